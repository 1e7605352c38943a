//! The order in which the lemmas are proved, and what each step may leave out.

use pipefft_plan::Pin;
use pipefft_rtl::Signal;

use super::schedule::{self, Lemma, Schedule};
use super::{Dut, Property, promises};

/// What a solver needs to know of a core. `free` and `steps` are only hints: wrong ones cannot make a proof succeed.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// High during reset. It is an expression of a port, which no edit of the Verilog can change.
    pub reset: String,
    /// Low when a frame's last sample leaves.
    pub no_frame_ends: String,
    /// Left free in every proof but that of the arithmetic: the last block's data, and the choice of a frame.
    pub free: Vec<String>,
    /// None for a core without a schedule.
    pub steps: Vec<ProofStep>,
}

#[derive(Clone, Debug)]
pub struct ProofStep {
    /// The assertions with these topics, in the instance `within` or else anywhere.
    pub goals: Vec<String>,
    pub within: Option<String>,
    /// Topics whose assertions earlier steps have proved.
    pub given: Vec<String>,
    /// Wires that may take any value, which cuts off the logic that drives them.
    pub free: Vec<String>,
    pub method: ProofMethod,
}

impl ProofStep {
    pub fn relies_on_blocks(&self) -> bool {
        let first = Lemma::Stream(0).to_string();
        self.given.iter().any(|topic| topic.starts_with(first.trim_end_matches('0')))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum ProofMethod {
    Induction,
    /// Visits all states, as BDDs. It takes a counter's thousands of steps in its stride.
    Reachability,
    Pdr,
}

macro_rules! topics {
    ($($topic:expr),*) => { vec![$($topic.to_string()),*] };
}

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
    let enable = names([dut.c.en].into_iter().chain(dut.halved.map(|half| half.c.en)));
    let within = |instance: &str, step| ProofStep { within: Some(instance.to_owned()), ..step };
    let (entry, exit) =
        ([stream(end), of_promises(&["ends", "ahead"])], [stream(end), enable.clone()]);

    let mut steps = vec![
        step(topics![Stream(0), Entry, Running, Room, Halves], topics![], &entry, Reachability),
        step(topics![OutputHolds, QuietInReset], topics![], &[], Pdr),
        within("skid", step(topics![Queues], topics![], &[stream(end)], Pdr)),
        within("pacer", step(topics![Queues], topics![], &[stream(end)], Pdr)),
    ];
    for (index, stage) in dut.stages.iter().enumerate() {
        let (given, free) = (topics![Stream(index), Halves], [stream(index), enable.clone()]);
        steps.push(step(topics![Stream(index + 1)], given.clone(), &free, Reachability));
        steps.push(within(&stage.name, step(topics![Memories], given, &free, Reachability)));
        // A shared multiplier relies on the pace of the enable.
        steps.push(within(&stage.name, step(topics![Queues], topics![], &[stream(end)], Pdr)));
    }
    steps.push(step(topics![Labels], topics![Room, Halves], &exit, Pdr));
    steps.push(step(topics![Exit], topics![Stream(end), Room, Halves], &exit, Reachability));
    let known = [
        (0..=end).map(|index| Stream(index).to_string()).collect(),
        topics![Entry, Room, Halves, Exit],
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

fn names<'m>(signals: impl IntoIterator<Item = Signal<'m>>) -> Vec<String> {
    signals.into_iter().filter_map(Signal::name).collect()
}
