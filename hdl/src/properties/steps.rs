//! What a solver is told about a core: the steps of its proof, each of which proves some properties or
//! lemmas from others. `strategy.rs` chooses the steps.
//!
//! [`Lemma`] describes each lemma.

use pipefft_plan::Pin;
use pipefft_rtl::Signal;

use super::schedule::{Lemma, Schedule};
use super::{Dut, promises, strategy};

/// What a solver needs to know about a core. `free` and `steps` are only hints: if they are wrong,
/// a proof may fail, but a false property cannot be proved.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// A Verilog expression that is true during reset. The expression reads only a port, so an edit
    /// inside the core cannot change its value.
    pub reset: String,
    /// The path of a wire that is low when a frame's last beat leaves. A solver must be able to
    /// make it low, which shows that the proofs are not vacuous.
    pub no_frame_ends: String,
    /// The wires that are left unconstrained in every proof except the proof that no arithmetic
    /// overflows: the last block's output data, and the choice of the frame whose latency is
    /// checked.
    pub free: Vec<String>,
    /// The steps in order. There are none for a core that has no lemmas.
    pub steps: Vec<ProofStep>,
}

/// One run of the solver. A topic is the name of a property or of a lemma.
#[derive(Clone, Debug)]
pub struct ProofStep {
    /// The topics whose assertions this step proves.
    pub goals: Vec<String>,
    /// If given, only the assertions inside this instance of the top module are goals.
    pub within: Option<String>,
    /// The topics that this step assumes. Earlier steps must have proved them.
    pub given: Vec<String>,
    /// The topics that this step assumes only for earlier clocks. Any step may prove them, even one
    /// that assumes this step's goals, because the clocks then order the argument.
    pub given_earlier: Vec<String>,
    /// Wires that may take any value, which cuts off the logic that drives them.
    pub free: Vec<String>,
    pub method: ProofMethod,
}

impl ProofStep {
    /// Whether the step assumes a lemma about a stream between blocks.
    pub fn relies_on_blocks(&self) -> bool {
        let first = Lemma::Stream(0).to_string();
        self.given.iter().any(|topic| topic.starts_with(first.trim_end_matches('0')))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum ProofMethod {
    Induction,
    /// Enumerates all reachable states with BDDs, which cope well with counters that run for
    /// thousands of clocks.
    Reachability,
    /// The same with another engine. It is slower on plain counters, but copes with a register that
    /// holds a counter's bits in changing orders.
    #[strum(to_string = "reachability")]
    ScrambledReachability,
    /// Property-directed reachability, also known as IC3.
    Pdr,
}

/// Returns the hints for the core `dut`. `schedule` is `None` if the core has no lemmas.
pub fn proof(dut: &Dut, schedule: Option<&Schedule>) -> Proof {
    let last = &dut.streams[dut.streams.len() - 1];
    let samples = last
        .samples
        .iter()
        .flat_map(|(data, tags)| [Some(data.re), Some(data.im), tags.overflow, tags.exponent]);
    let mut free = names(samples.chain([last.nyquist]).flatten());
    free.dedup();
    free.push(format!("{}.{}", promises::INSTANCE, promises::PICK));
    Proof {
        reset: match dut.ports.fields.get(&Pin::RstN) {
            Some(field) => format!("!{}", field.port),
            None => Pin::Rst.name().to_owned(),
        },
        no_frame_ends: format!("{}.{}", promises::INSTANCE, promises::NO_FRAME_ENDS),
        free,
        steps: schedule.map_or(Vec::new(), |schedule| strategy::steps(dut, schedule)),
    }
}

/// The Verilog names of `signals`. Constants and unnamed expressions are skipped.
pub fn names<'m>(signals: impl IntoIterator<Item = Signal<'m>>) -> Vec<String> {
    signals.into_iter().filter_map(Signal::name).collect()
}
