//! What is promised of a core, as assertions that can be proved.
//!
//! Two ghost modules stand in the top one. `promises` sees only the ports. `schedule` has the lemmas that
//! lead a solver through a long pipeline, one block at a time, in the `steps`.

mod input_frames;
mod output_frames;
mod promises;
mod schedule;
mod steps;

pub use steps::{Proof, ProofMethod, ProofStep};

use pipefft_plan::Plan;
use pipefft_rtl::Signal;
use strum::{Display, VariantArray};

use crate::clocked::Clocked;
use crate::lanes::Lanes;
use crate::shell::{HalfRate, Ports};
use crate::stages::BuiltStage;

/// The topics of the assertions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Property {
    OutputHolds,
    QuietInReset,
    Labels,
    NoSurplus,
    Latency,
    Memories,
    Queues,
    NoWrap,
}

impl Property {
    /// The others watch nets inside, which an edit of the Verilog can go round.
    pub fn is_seen_at_ports(self) -> bool {
        !matches!(self, Property::Memories | Property::Queues | Property::NoWrap)
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Property::OutputHolds => "valid and payload hold until they are taken",
            Property::QuietInReset => "nothing is acknowledged in reset, or valid after it",
            Property::Labels => "index, channel and last are right",
            Property::NoSurplus => "no more frames leave than have entered",
            Property::Latency => "a frame that nothing stalls leaves whole and in time",
            Property::Memories => "no word is used whose read met a write",
            Property::Queues => "no queue or buffer overflows or runs dry",
            Property::NoWrap => "nothing wraps",
        }
    }
}

/// The top module, once it is whole.
pub(crate) struct Dut<'m, 'a> {
    pub plan: &'a Plan,
    pub ports: &'a Ports<'m>,
    /// With the enable of the first block.
    pub c: Clocked<'m>,
    /// The same behind a stage that halves the rate, and whether the first step counts for it.
    pub halved: Option<HalfRate<'m>>,
    /// On AXI4-Stream.
    pub has_room: Option<Signal<'m>>,
    /// Before the first block, and after each.
    pub streams: &'a [Lanes<'m>],
    pub stages: &'a [BuiltStage],
    /// For each size, from the first sample of the frame that completes a sum.
    pub latencies: &'a [(usize, usize)],
    pub steps_before_chain: usize,
    pub most_frames: usize,
}

pub(crate) fn place(dut: &Dut) -> Proof {
    dut.c.m.ghost(|_| {
        let monitor = promises::place(dut);
        let schedule = schedule::fits(dut.plan).then(|| schedule::place(dut, &monitor));
        steps::proof(dut, schedule.as_ref())
    })
}
