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

mod frame_counts;
mod timer;

use pipefft_plan::{Kind, Plan, Stage};
use pipefft_rtl::Signal;
use strum::Display;

use super::Dut;
use super::input_frames::beats;
use super::promises::MonitorSignals;
use crate::clocked::Clocked;
use crate::shell::HalfRate;
use frame_counts::FrameCounts;
use timer::{Segment, StepEnable, Timer};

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
    /// Each input frame starts the first timer, and the timed frame does so by its deadline.
    Entry,
    /// While there is a timed frame, steps come at the core's full rate.
    Running,
    /// The pipeline advances only while the skid buffer has room.
    Room,
    /// The half-rate enable is high on every second step. That enable drives the blocks after a
    /// stage that packs two real samples into one complex sample. Each block's own copy of
    /// the enable, if it has one, equals the enable.
    Enables,
    /// Every beat that the last timer has counted has left the core, or waits in the skid buffer.
    Exit,
    /// The number of frames inside the core equals the number that the timers account for.
    Count,
    /// The timed frame is at least as far down the pipeline as its age requires.
    Place,
}

/// What the proof steps need to know about the module `schedule`.
pub struct Schedule {
    /// For each stream, the name of the wire that starts its timer.
    pub triggers: Vec<String>,
}

/// Whether the lemmas apply. They need every frame to pass through every block, which rules out a
/// run-time size.
pub fn fits(plan: &Plan) -> bool {
    !plan.chain.input().frame.is_sized
}

/// Places the module `schedule` in the top module.
pub fn place(dut: &Dut, monitor: &MonitorSignals) -> Schedule {
    let (outer, plan) = (dut.c.m, dut.plan);
    let m = &outer.inner(INSTANCE, DOC);
    let (c, input) = (dut.c.inside(m), plan.chain.input());
    let monitor = monitor.map(|name, signal| m.import(name, signal));
    let has_room = dut.has_room.map(|has_room| m.import("has_room", has_room));
    has_room.iter().for_each(|&has_room| {
        m.assert(Lemma::Room, !c.en | has_room, "the pipeline moves without room")
    });
    for (index, &copy) in dut.enable_copies.iter().enumerate() {
        let copy = m.import(&format!("en{index}"), copy);
        m.assert(Lemma::Enables, copy.equals(c.en), "a block's enable differs from the pipeline's");
    }

    let enable =
        StepEnable::new(c, "idle", (input.clocks, plan.steps_per_frame()), monitor.watching);
    let mut chain = TimerChain {
        timers: Vec::new(),
        segments: Vec::new(),
        channels: input.channels,
        watching: monitor.watching,
    };
    let mut triggers = Vec::new();
    for (index, stream) in dut.streams.iter().enumerate() {
        m.paragraph(format!("Stream {index} must match its timer."));
        let valid = m.import(&format!("valid{index}"), stream.timing.valid);
        match index.checked_sub(1) {
            // The first deadline is the time from the input ports to the first block.
            None => chain.add(enable, valid, dut.steps_before_chain * input.clocks),
            Some(block) => chain.pass(dut, block),
        }
        let (timer, format) = (
            chain.last(),
            plan.chain.stages.get(index).map_or(plan.chain.output(), |stage| &stage.input),
        );
        let (steps, is_due) = (timer.enable.c.en, timer.is_within(beats(format, 0)));
        m.assert(
            Lemma::Stream(index),
            !steps | valid.equals(is_due),
            "a stream's valid is out of step",
        );
        if let Some(position) = stream.timing.position {
            let position = m.import(&format!("position{index}"), position);
            let due = is_due.select(timer.at.position.wrap(position.shape()), 0);
            m.assert(
                Lemma::Stream(index),
                !steps | position.equals(due),
                "a stream's position is out of step",
            );
        }
        triggers.extend(timer.trigger.name());
    }
    let counts = FrameCounts {
        timers: &chain.timers,
        segments: &chain.segments,
        monitor,
        frames_in: plan.chain.frames_in(),
    };
    counts.assert_invariants(has_room, beats(plan.chain.output(), 0));
    outer.place(INSTANCE, m);
    Schedule { triggers }
}

/// The timers so far. `segments[i]` is the part of the pipeline between timers `i` and `i + 1`.
struct TimerChain<'m> {
    timers: Vec<Timer<'m>>,
    segments: Vec<Segment<'m>>,
    channels: usize,
    /// High while there is a timed frame.
    watching: Signal<'m>,
}

impl<'m> TimerChain<'m> {
    fn last(&self) -> Timer<'m> {
        self.timers[self.timers.len() - 1]
    }

    fn add(&mut self, enable: StepEnable<'m>, trigger: Signal<'m>, deadline: usize) {
        self.timers.push(Timer::new(enable, self.timers.len(), trigger, self.channels, deadline));
    }

    /// Adds the timers that cover the latency of block number `block`. A long latency takes several
    /// timers, because each segment must be shorter than a frame period and so hold at most one
    /// frame start.
    fn pass(&mut self, dut: &Dut, block: usize) {
        let Stage { kind, input, output, .. } = &dut.plan.chain.stages[block];
        let halved = dut.halved.filter(|half| half.stage == block);
        // `sums` is how many input frames the stage sums into one output frame.
        let (halves, sums) = (halved.is_some(), output.frame.sources / input.frame.sources);
        // The steps that remain to be covered. `latencies[0]` is the block's latency, as there is
        // only one frame size. A sample may wait one more step for the half-rate enable.
        let mut left = dut.stages[block].latencies[0] + usize::from(halves);
        while left > 0 {
            let (before, number) = (self.last(), self.segments.len());
            let (mut enable, delay) = (before.enable, left.min(before.enable.period - 1));
            // If the stage halves the rate, its last segment needs at least two steps, because the
            // half-rate stream may start on either of two steps.
            let delay = delay - usize::from(halves && left - delay == 1);
            left -= delay;
            let (m, mut trigger) = (enable.c.m, before.at.is(delay));
            // No block behind a memory-based transform relies on the rest between frames, and shorter
            // timers make the BDDs much smaller.
            if left == 0 && matches!(kind, Kind::InPlace(_)) {
                enable.period = beats(input, 0);
            }
            let mut segment = Segment { has_frame: before.is_between(1, delay), summed: None };
            if let Some(HalfRate { c, starts_high, .. }) = halved.filter(|_| left == 0) {
                let phase = enable.c.counter("phase", 2, starts_high.into());
                let en = m.import("halved_en", c.en);
                m.assert(
                    Lemma::Enables,
                    en.equals(enable.c.en & phase),
                    "the second enable is out of step",
                );
                enable = StepEnable::new(
                    Clocked { en, ..enable.c },
                    "halved_idle",
                    (output.clocks, enable.period / 2),
                    self.watching,
                );
                segment.has_frame = before.is_between(1, delay - 1) | (trigger & phase);
                trigger = before.is_between(delay - 1, delay);
            } else if left == 0 && sums > 1 {
                let summed = enable.c.when(trigger).counter(&format!("summed{number}"), sums, 0);
                m.assert(
                    Lemma::Stream(block + 1),
                    summed.less_than(sums as i128),
                    "a sum has too many frames",
                );
                (trigger, segment.summed) = (trigger & summed.is(sums - 1), Some(summed));
            }
            self.segments.push(segment);
            self.add(enable, trigger, before.deadline + delay * before.enable.clocks);
            let (timer, lemma) = (self.last(), Lemma::Stream(block + 1));
            m.assert(
                lemma,
                !(timer.trigger & enable.c.en) | timer.at.is(0),
                "a timer misses a frame",
            );
            m.assert(
                lemma,
                before.is_in_range() & timer.is_in_range(),
                "a timer is beyond its end",
            );
        }
    }
}
