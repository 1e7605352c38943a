//! The formal properties of a core, as assertions that a solver can prove.
//!
//! Two ghost modules, which exist only for the assertions, are placed in the top module. `promises`
//! asserts the core's behaviour at its ports, and reads only those ports. `schedule` asserts lemmas
//! that let a solver prove a long pipeline one block at a time. `strategy.rs` gives the order of those
//! proofs.

mod frame_size;
mod input_frames;
mod monitor_signals;
mod output_frames;
mod promises;
mod schedule;
mod steps;
mod strategy;
mod value_log;

pub use steps::{Proof, ProofMethod, ProofStep};

use pipefft_plan::{FrameValue, Plan, Runtime};
use pipefft_rtl::Signal;
use strum::{Display, VariantArray};

use crate::clocked::Clocked;
use crate::context::PrefixedLabels;
use crate::lanes::Lanes;
use crate::shell::{BeatLabels, HalfRate, InputBeat, InputCopy, PlacedQueue, Ports};
use crate::stages::BuiltStage;

/// A property is a group of assertions that are reported together. [`Property::meaning`] describes
/// each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Property {
    OutputHolds,
    QuietInReset,
    /// The labels of an output beat are its bin index, its channel and its last-of-frame flag.
    Labels,
    NoSurplus,
    Latency,
    Memories,
    Queues,
    /// No internal sum or product overflows its word.
    NoWrap,
}

impl Property {
    /// Whether the property is asserted on the top-level ports alone. The other properties watch
    /// internal nets, which an edit of the Verilog can bypass.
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
            Property::Memories => "no word from a read-during-write collision is used",
            Property::Queues => "no queue or buffer overflows or runs dry",
            Property::NoWrap => "nothing wraps",
        }
    }
}

/// The design under test: the finished top module, and the facts about it that the properties need.
pub(crate) struct Dut<'m, 'a> {
    pub plan: &'a Plan,
    /// The top module's ports.
    pub ports: &'a Ports<'m>,
    /// With an input FIFO: the beat that it offers, and the ready signal that it gets. The
    /// properties then count a frame from when it leaves the FIFO.
    pub behind_fifo: Option<(InputBeat<'m>, Signal<'m>)>,
    /// A copy of the logic ahead of the first block, if the lemmas need one.
    pub input_copy: Option<InputCopy<'m>>,
    /// The reset, and the clock enable of the first block.
    pub c: Clocked<'m>,
    /// The enable of the later blocks, if a stage halves the rate by packing two real samples into
    /// one complex sample.
    pub halved: Option<HalfRate<'m>>,
    /// The enable of the last block, if it doubles the rate by unpacking real samples.
    pub doubled: Option<Signal<'m>>,
    /// With AXI4-Stream: whether the skid buffer can take a beat.
    pub has_room: Option<Signal<'m>>,
    /// The input of each block, and then the output of the last block.
    pub streams: &'a [Lanes<'m>],
    /// The labels of the last block's output.
    pub labels: &'a BeatLabels<'m>,
    /// The same as they come from a block that inserts a cyclic prefix.
    pub prefixed: Option<PrefixedLabels<'m>>,
    /// With a run-time size: the size minus one, and a flag for a frame's last beat leaving the
    /// last block.
    pub last_position: Option<Signal<'m>>,
    pub frame_leaves: Option<Signal<'m>>,
    /// With run-time settings: the framer's flag for taking a frame's first beat.
    pub starts: Option<Signal<'m>>,
    /// The queues that carry a value for each frame to a block.
    pub queues: &'a [PlacedQueue<'m>],
    /// The blocks' own copies of the enable, if they have any.
    pub enable_copies: &'a [Signal<'m>],
    /// The instance name and the latency of each block.
    pub stages: &'a [BuiltStage],
    /// `(frame size, latency in clocks)` for each size. The latency counts from the end of a dropped
    /// prefix, and with an accumulator from the last of the accumulated frames.
    pub latencies: &'a [(usize, usize)],
    /// The enabled clocks from a beat at the ports to that beat at the first block.
    pub steps_before_chain: usize,
    /// An upper bound on the number of frames inside the core.
    pub most_frames: usize,
}

impl<'m> Dut<'m, '_> {
    /// The queue of the frames' values, if the lemmas must follow those. See `value_log.rs`.
    fn value_queue(&self) -> Option<&PlacedQueue<'m>> {
        self.queues
            .iter()
            .find(|queue| matches!(queue.what, FrameValue::Prefix | FrameValue::EndsSum))
    }

    /// Whether each sum chooses its number of frames.
    fn sums_vary(&self) -> bool {
        self.plan.spec.is_runtime(Runtime::Accumulate)
    }

    /// Whether the labels get lemmas. Otherwise they come from one plain counter, and a solver proves
    /// them by itself.
    fn has_label_lemmas(&self) -> bool {
        let frame = self.plan.chain.output().frame;
        frame.is_sized || frame.prefix.exists()
    }
}

/// Adds the two ghost modules to the top module, and returns the solver runs that prove their
/// assertions.
pub(crate) fn place(dut: &Dut) -> Proof {
    dut.c.m.ghost(|_| {
        let monitor = promises::place(dut);
        let schedule = schedule::fits(dut.plan).then(|| schedule::place(dut, &monitor));
        steps::proof(dut, schedule.as_ref())
    })
}
