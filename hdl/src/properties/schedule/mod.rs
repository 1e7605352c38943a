//! The lemmas that make a long pipeline provable, in the ghost module `schedule`, which exists only
//! for verification.
//!
//! No solver proves a long pipeline as a whole, because too many of its counters depend on each
//! other. So a chain of reference timers predicts where each frame should be, and each block is
//! proved alone against the timers at its input and output. Induction over the timers then gives
//! the properties at the ports.
//!
//! A *step* is a clock on which the pipeline's enable is high. The *timed frame* is the one frame
//! whose latency is being checked.
//!
//! The timed frame's *age* is the number of clocks since it entered the core.

mod backlog;
mod exit;
mod frame_counts;
mod input_side;
mod prefixes;
mod replicas;
mod timer;
mod timer_chain;
mod values;

pub use timer_chain::arriving_value;

use pipefft_plan::Plan;
use strum::Display;

use super::Dut;
use super::frame_size::FrameSize;
use super::monitor_signals::MonitorSignals;
use crate::frames::FrameCounters;
use backlog::Backlog;
use frame_counts::FrameCounts;
use input_side::FirstRest;
use timer_chain::TimerChain;

pub const INSTANCE: &str = "schedule";

const DOC: &str = "Lemmas for proving the assertions in the module promises. For each stream \
    between two blocks, a reference timer predicts where its frames are.";

#[derive(Clone, Copy, Display)]
#[strum(serialize_all = "snake_case")]
pub enum Lemma {
    /// The valid flag and the position of stream `i` match its timer. Stream `i` is the input of
    /// block `i`, and the last stream is the last block's output.
    #[strum(to_string = "stream{0}")]
    Stream(usize),
    /// The further timers that cover the latency of block `i` are in range, and miss no frame.
    #[strum(to_string = "within{0}")]
    Within(usize),
    /// Each input frame starts the first timer, and the timed frame does so by its deadline.
    Entry,
    /// While there is a timed frame, steps come at the core's full rate.
    Running,
    /// The beats of the timed frame's prefix are taken as they come.
    PrefixTaken,
    /// The pipeline advances only while the skid buffer has room.
    Room,
    /// The half-rate enable is high on every second step. That enable drives the blocks after a
    /// stage that packs two real samples into one complex sample. Likewise the pipeline steps on every
    /// second clock of a doubled enable. Each block's own copy of
    /// the enable, if it has one, equals the enable.
    Enables,
    /// Every beat that the last timer has counted has left the core, or waits in the skid buffer.
    Exit,
    /// The number of frames inside the core equals the number that the timers account for.
    Count,
    /// The timed frame is at least as far down the pipeline as its age requires.
    Place,
    /// The labels of the last block's output match the last timer.
    Labelled,
    /// The skid buffer shows the labels that it was given.
    Shown,
    /// The framer and the monitor of the ports agree on when a frame starts, and on its value.
    Starts,
    /// The framer and the input stage equal their ghost copies.
    InputCopied,
    /// Those copies match the monitor of the input and the first timer.
    InputSide,
    /// The run-time size is a valid one.
    Size,
    /// The size changes only while the framer counts no frame in the pipeline.
    Empty,
    /// The size changes only while no frame is on its way to the first timer.
    NoneEntering,
    /// The size changes only while the timer of stream `i` is idle.
    #[strum(to_string = "idle{0}")]
    Idle(usize),
    /// The size changes only while the further timers of block `i` are idle.
    #[strum(to_string = "idle_within{0}")]
    IdleWithin(usize),
    /// This and the next four are about the timers that lead up to stream `i`. Each timer's backlog equals
    /// the frames in the segments before it.
    #[strum(to_string = "backlog{0}")]
    Backlog(usize),
    /// Each timer follows the one before by the delay between them.
    #[strum(to_string = "follows{0}")]
    Follows(usize),
    /// Each timer has the value that the monitor has logged for its latest frame.
    #[strum(to_string = "values{0}")]
    Values(usize),
    /// The rest after a frame keeps its length from timer to timer.
    #[strum(to_string = "rests{0}")]
    Rests(usize),
    /// Frames are a period apart, which limits how many can be on their way to each timer.
    #[strum(to_string = "spacing{0}")]
    Spacing(usize),
    /// The framer's and the monitor's counts of the frames match the last timer's backlog.
    Owed,
    /// The framer's count of the frames in the pipeline stays in its range.
    Held,
    /// The queue that serves block `i` is neither full when a frame starts, nor empty when one passes.
    #[strum(to_string = "queued{0}")]
    Queued(usize),
    /// No frame reaches stream `i` before the rest after the previous frame has ended.
    #[strum(to_string = "rested{0}")]
    Rested(usize),
    /// The size changes only once the rests of the timers that lead up to stream `i` have ended.
    #[strum(to_string = "rests_over{0}")]
    RestsOver(usize),
    /// The values' queue gives what the monitor has logged, at the address of a copy of its counters.
    Stored,
    /// That copy of the queue's counters matches the timers.
    Popped,
    /// The queue gives its block the value of the frame that enters it.
    Head,
    /// The last block's read-out equals a copy of it.
    Copied,
    /// That copy of the read-out matches the timers.
    ReadOut,
}

/// What the proof steps need to know about the module `schedule`.
pub struct Schedule {
    /// For each stream, the name of the wire that starts its timer, and that timer's number.
    pub triggers: Vec<String>,
    pub timers: Vec<usize>,
}

/// Whether the lemmas apply. A memory-based core may change its size while its first timer is still
/// counting the rest after a frame, which the lemmas on the size do not allow.
pub fn fits(plan: &Plan) -> bool {
    !(plan.chain.input().frame.is_sized && plan.chain.in_place().is_some())
}

/// Places the module `schedule` in the top module.
pub fn place(dut: &Dut, monitor: &MonitorSignals) -> Schedule {
    let (outer, plan) = (dut.c.m, dut.plan);
    let m = &outer.inner(INSTANCE, DOC);
    let (c, input) = (dut.c.inside(m), plan.chain.input());
    let monitor = monitor.map(|name, signal| m.import(name, signal));
    let has_room = dut.has_room.map(|has_room| m.import("has_room", has_room));
    for (index, &copy) in dut.enable_copies.iter().enumerate() {
        let copy = m.import(&format!("en{index}"), copy);
        m.assert(Lemma::Enables, copy.equals(c.en), "a block's enable differs from the pipeline's");
    }

    let sizes = input.frame.sizes();
    let mask = dut.last_position.map(|mask| m.import("last_position", mask));
    let size = mask.map_or(FrameSize::fixed(c.en), |mask| {
        let size = FrameSize::of_last_position(mask, sizes.len());
        let size = FrameSize { halvings: m.wire("halvings", size.halvings), ..size };
        let is_valid = mask.equals(size.number(|halvings| sizes[halvings] - 1));
        m.assert(Lemma::Size, is_valid, "the size is not one that the core has");
        size
    });
    let chain = TimerChain::new(dut, c, size, monitor.timed);
    // A doubled enable is high whenever the pipeline's is.
    let moves = if dut.doubled.is_some() { chain.last().enable.c.en } else { c.en };
    has_room.iter().for_each(|&has_room| {
        m.assert(Lemma::Room, !moves | has_room, "the pipeline moves without room")
    });
    let counts = FrameCounts { dut, chain: &chain, monitor, has_room };
    let entering = counts.assert_invariants();
    let mut rest = None;
    if let Some(starts) = dut.starts {
        let backlog =
            Backlog::new(dut, &chain, monitor, m.import("framer_starts", starts), entering);
        backlog.assert_queues();
        let size_changes = backlog.assert_size_changes();
        if let Some((queue, log)) = dut.value_queue().zip(monitor.log) {
            let frames = &FrameCounters::new(m, &plan.chain.stages[queue.block].input, mask);
            let newest = values::carry(&backlog, log, m.import("pushed_value", queue.pushed));
            values::assert_queue(
                &backlog,
                frames,
                log,
                (queue.block, m.import("queued_value", queue.head)),
            );
            if let Some((labels, reading)) = dut.prefixed.zip(chain.reading) {
                rest = Some(FirstRest {
                    newest,
                    wait: prefixes::assert_rests(&backlog, size_changes),
                });
                let labels = labels.map(|name, label| m.import(name, label));
                replicas::assert_read_out(&backlog, frames, labels, reading);
            }
        }
    }
    if let Some(copy) = &dut.input_copy {
        input_side::assert_invariants(&counts, copy, entering, rest);
    }
    let triggers = chain.of_stream.iter().filter_map(|&timer| chain.timers[timer].trigger.name());
    let schedule = Schedule { triggers: triggers.collect(), timers: chain.of_stream.clone() };
    outer.place(INSTANCE, m);
    schedule
}
