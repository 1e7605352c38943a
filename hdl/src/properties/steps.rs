//! The proof strategy: the order in which the lemmas are proved, and which logic each step may
//! ignore.
//!
//! A *block* is the Verilog module of one pipeline stage. A *beat* is one clock's worth of samples.
//! `Dut` is the core under test. Its `c.en` is the pipeline's clock enable, and `halved` has the
//! half-rate enable, if there is one. Its `streams[i]` is the input of block `i`, and its last
//! stream is the last block's output. Two verification modules hold most assertions: `promises` has
//! the properties at the ports, and `schedule` has the lemmas, which compare each stream with a
//! reference timer. The wire `triggers[i]` starts the timer of stream `i`.
//!
//! The properties: `OutputHolds` (a stalled output keeps its value), `QuietInReset` (no handshake
//! in reset), `Labels` (index, channel and last are right), `NoSurplus` (no more frames leave than
//! enter), `Latency`, `Memories` (no word from a read-during-write collision is used) and `Queues`
//! (no buffer overflows or runs dry).
//!
//! The lemmas: `Stream(i)` (stream `i` matches its timer), `Entry` (each input frame starts the
//! first timer), `Running` (the pipeline runs at its full rate if nothing stalls), `Room` (the
//! pipeline advances only if the output's skid buffer has room), `Enables` (a half-rate enable is
//! high on every second enabled clock, and each block's copy of the enable equals the original),
//! `Exit` (every beat that the last timer counts leaves), `Count` (the timers account for all
//! frames) and `Place` (the frame whose latency is checked is on time).

use pipefft_plan::{Kind, Pin};
use pipefft_rtl::Signal;

use super::schedule::{self, Lemma, Schedule};
use super::{Dut, Property, promises};
use crate::shell::input_fifo;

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
    /// The steps in order. There are none for a core with a run-time size, which has no lemmas.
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

/// A list of the names of the given properties and lemmas.
macro_rules! topics {
    ($($topic:expr),*) => { vec![$($topic.to_string()),*] };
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
        steps: schedule.map_or(Vec::new(), |schedule| steps(dut, schedule)),
    }
}

/// First each block is proved alone, with its input stream and the enable unconstrained, assuming
/// only `Enables` and the lemma about that stream. Induction then combines the lemmas into the
/// properties at the ports.
fn steps(dut: &Dut, schedule: &Schedule) -> Vec<ProofStep> {
    use {Lemma::*, ProofMethod::*, Property::*};
    let end = dut.stages.len();
    let step = |goals, given, free: &[Vec<String>], method| ProofStep {
        goals,
        within: None,
        given,
        free: free.concat(),
        method,
    };
    let timing = |index: usize| {
        let timing = dut.streams[index].timing;
        names([timing.valid].into_iter().chain(timing.position))
    };
    let stream = |index: usize| {
        let mut wires = timing(index);
        wires.push(format!("{}.{}", schedule::INSTANCE, schedule.triggers[index]));
        wires
    };
    let of_promises = |wires: &[&str]| {
        Vec::from_iter(wires.iter().map(|wire| format!("{}.{wire}", promises::INSTANCE)))
    };
    let enable = names(
        [dut.c.en]
            .into_iter()
            .chain(dut.halved.map(|half| half.c.en))
            .chain(dut.enable_copies.iter().copied()),
    );
    let within = |instance: &str, step| ProofStep { within: Some(instance.to_owned()), ..step };
    // The wires to leave free in the proofs about the input side and about the output side. In
    // `promises`, `ends` marks an output frame's last beat, and `ahead` counts the frames in front
    // of the one whose latency is checked.
    let fifo = dut.behind_fifo.iter();
    let offered =
        names(fifo.clone().flat_map(|(beat, _)| [beat.valid].into_iter().chain(beat.last)));
    let (entry, exit) =
        ([stream(end), of_promises(&["ends", "ahead"]), offered], [stream(end), enable.clone()]);

    let mut steps = vec![
        step(topics![Stream(0), Entry, Running, Room, Enables], topics![], &entry, Reachability),
        step(topics![OutputHolds, QuietInReset], topics![], &[], Pdr),
        // The output's skid buffer, and the divider of a core with several clocks per sample.
        within("skid", step(topics![Queues], topics![], &[stream(end)], Pdr)),
        within("enable_divider", step(topics![Queues], topics![], &[stream(end)], Pdr)),
    ];
    for &(_, ready) in fifo {
        let of_fifo = step(topics![Memories], topics![], &[names([ready])], Reachability);
        steps.push(within(input_fifo::INSTANCE, of_fifo));
    }
    for (index, stage) in dut.stages.iter().enumerate() {
        let (given, free) = (topics![Stream(index), Enables], [stream(index), enable.clone()]);
        steps.push(step(topics![Stream(index + 1)], given.clone(), &free, Reachability));
        let is_in_place = matches!(dut.plan.chain.stages[index].kind, Kind::InPlace(_));
        let method = if is_in_place { ScrambledReachability } else { Reachability };
        steps.push(within(&stage.name, step(topics![Memories], given, &free, method)));
        // A time-multiplexed multiplier relies on the spacing of the enable's pulses, so the enable
        // stays connected here.
        steps.push(within(&stage.name, step(topics![Queues], topics![], &[stream(end)], Pdr)));
    }
    steps.push(step(topics![Labels], topics![Room, Enables], &exit, Pdr));
    steps.push(step(topics![Exit], topics![Stream(end), Room, Enables], &exit, Reachability));
    let known = [
        (0..=end).map(|index| Stream(index).to_string()).collect(),
        topics![Entry, Room, Enables, Exit],
    ]
    .concat();
    let blocks = [(0..=end).flat_map(timing).collect(), enable];
    steps.push(step(topics![Count, NoSurplus], known.clone(), &blocks, Induction));
    steps.push(step(
        topics![Place, Latency],
        [known, topics![Running, Count]].concat(),
        &blocks,
        Induction,
    ));
    steps
}

/// The Verilog names of `signals`. Constants and unnamed expressions are skipped.
fn names<'m>(signals: impl IntoIterator<Item = Signal<'m>>) -> Vec<String> {
    signals.into_iter().filter_map(Signal::name).collect()
}
