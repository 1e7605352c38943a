//! The reference timers of the pipeline lemmas. A timer starts with a frame, counts steps for one
//! frame period, and is 0 between frames.
//!
//! A *step* is a clock on which the pipeline's enable is high. The *timed frame* is the one frame
//! whose latency is being checked, and its *age* is the number of clocks since that frame entered
//! the core.
//!
//! A timer predicts when each frame passes one point of the pipeline.

use pipefft_rtl::{Shape, Signal};

use super::Lemma;
use crate::channels::ChannelCounter;
use crate::clocked::Clocked;
use crate::frames::Cursor;

/// A clock enable of the pipeline. A second one, at half the rate, drives the stages after a stage
/// that packs two real samples into one complex sample.
#[derive(Clone, Copy)]
pub struct StepEnable<'m> {
    pub c: Clocked<'m>,
    /// The clocks from one step to the next, while nothing stalls.
    pub clocks: usize,
    /// The fewest steps from the start of one frame to the start of the next.
    pub period: usize,
    /// While there is a timed frame, the clocks since the last step.
    pub idle: Signal<'m>,
}

impl<'m> StepEnable<'m> {
    /// Adds the `idle` counter under `name`, and asserts that steps are at most `clocks` apart
    /// while `watching` says that there is a timed frame.
    pub fn new(
        c: Clocked<'m>,
        name: &str,
        (clocks, period): (usize, usize),
        watching: Signal<'m>,
    ) -> StepEnable<'m> {
        let idle = c.m.declare(name, Shape::counting(clocks + 1));
        Clocked::always(c.m, c.rst).control(
            idle,
            0,
            (watching & !c.en).select(idle + 1, 0).wrap(idle.shape()),
        );
        let is_in_time = idle.less_than(clocks as i128 - 1) | (idle.is(clocks - 1) & c.en);
        c.m.assert(
            Lemma::Running,
            !watching | is_in_time,
            "the pipeline waits though nothing stalls",
        );
        StepEnable { c, clocks, period, idle }
    }
}

#[derive(Clone, Copy)]
pub struct Timer<'m> {
    pub enable: StepEnable<'m>,
    /// Starts the timer, on a step on which the timer is 0.
    pub trigger: Signal<'m>,
    /// The steps since the timer started.
    pub at: Cursor<'m>,
    /// The age by which a frame must start this timer, if nothing stalls.
    pub deadline: usize,
}

/// The part of the pipeline between two consecutive timers.
#[derive(Clone, Copy)]
pub struct Segment<'m> {
    /// A frame has started the earlier timer, and has not yet reached the later one.
    pub has_frame: Signal<'m>,
    /// If the segment ends in an accumulator: how many frames are in the incomplete sum.
    pub summed: Option<Signal<'m>>,
}

impl<'m> Timer<'m> {
    /// Builds a timer. `number` is the suffix of its signals' names.
    pub fn new(
        enable: StepEnable<'m>,
        number: usize,
        trigger: Signal<'m>,
        channels: usize,
        deadline: usize,
    ) -> Timer<'m> {
        let m = enable.c.m;
        let trigger = m.wire(&format!("trigger{number}"), trigger);
        let runs = m.declare(&format!("runs{number}"), Shape::BIT);
        let channel =
            ChannelCounter::new(enable.c.when(runs), &format!("channel{number}"), channels);
        let (name, positions) = (format!("timer{number}"), enable.period / channels);
        let at = Cursor { position: channel.per_position.counter(&name, positions, 0), channel };
        m.assign(runs, trigger | !at.is(0));
        Timer { enable, trigger, at, deadline }
    }

    /// Whether the counters are within their ranges. A proof by induction needs this invariant.
    pub fn is_in_range(&self) -> Signal<'m> {
        self.at.is_in_range(self.enable.period / self.at.channel.count)
    }

    /// High on the clock on which a frame starts the timer.
    pub fn starts(&self) -> Signal<'m> {
        self.trigger & self.at.is(0) & self.enable.c.en
    }

    /// `first <= count <= last`, where the count is the steps since the timer started.
    pub fn is_between(&self, first: usize, last: usize) -> Signal<'m> {
        !self.at.beat().less_than(first as i128) & self.at.beat().less_than(last as i128 + 1)
    }

    /// Whether this step is one of the first `beats` of a frame.
    pub fn is_within(&self, beats: usize) -> Signal<'m> {
        self.at.is(0).select(self.trigger, self.is_between(1, beats - 1))
    }

    /// Whether a frame of this `age`, which started the timer `steps` steps ago, met the deadline.
    pub fn is_in_time(&self, age: Signal<'m>, steps: Signal<'m>) -> Signal<'m> {
        let StepEnable { clocks, idle, .. } = self.enable;
        // The start lies `(steps - 1) * clocks + idle + 1` clocks back, and at that start the age
        // must have been at most `deadline`. The terms are rearranged to avoid a subtraction.
        (age + clocks as i128)
            .less_than(steps * clocks as i128 + idle + (self.deadline as i128 + 2))
    }
}
