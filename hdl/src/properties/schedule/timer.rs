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
use crate::properties::input_frames::times;

/// A clock enable of the pipeline. A second one, at half the rate, drives the stages after a stage
/// that packs two real samples into one complex sample.
#[derive(Clone, Copy)]
pub struct StepEnable<'m> {
    pub c: Clocked<'m>,
    /// The clocks from one step to the next, while nothing stalls.
    pub clocks: usize,
    /// While there is a timed frame, the clocks since the last step.
    pub idle: Signal<'m>,
    /// For a half-rate enable: whether it is high on the pipeline's next step.
    pub phase: Option<Signal<'m>>,
}

impl<'m> StepEnable<'m> {
    /// Adds the `idle` counter under `name`, and asserts that steps are at most `clocks` apart
    /// while `watching` says that there is a timed frame.
    pub fn new(c: Clocked<'m>, name: &str, clocks: usize, watching: Signal<'m>) -> StepEnable<'m> {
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
        StepEnable { c, clocks, idle, phase: None }
    }
}

#[derive(Clone, Copy)]
pub struct Timer<'m> {
    pub enable: StepEnable<'m>,
    /// Starts the timer, on a step on which the timer is 0.
    pub trigger: Signal<'m>,
    /// The steps since the timer started.
    pub at: Cursor<'m>,
    /// The positions that the timer counts for each frame, in each channel.
    pub positions: Signal<'m>,
    /// The value of the timer's latest frame, as `value_log.rs` defines it, and that of its next frame. If
    /// values vary, `values.rs` drives these.
    pub value: Signal<'m>,
    pub arriving_value: Signal<'m>,
    /// The age by which the timed frame must start this timer, if nothing stalls.
    pub deadline: Signal<'m>,
}

/// The part of the pipeline between two consecutive timers.
#[derive(Clone, Copy)]
pub struct Segment<'m> {
    /// The steps from one timer to the next. It is 0 for frames that skip this part.
    pub delay: Signal<'m>,
    /// The steps from the first timer to the end of this part, at most.
    pub offset: Signal<'m>,
    /// A frame has started the earlier timer, and has not yet reached the later one.
    pub has_frame: Signal<'m>,
    /// If the segment ends in an accumulator: how many frames are in the incomplete sum, or 0 if sums vary
    /// in length.
    pub summed: Option<Signal<'m>>,
}

impl<'m> Timer<'m> {
    /// Builds a timer. `number` is the suffix of its signals' names.
    pub fn new(
        enable: StepEnable<'m>,
        number: usize,
        trigger: Signal<'m>,
        (positions, channels): (Signal<'m>, usize),
        [value, arriving_value]: [Signal<'m>; 2],
        deadline: Signal<'m>,
    ) -> Timer<'m> {
        let m = enable.c.m;
        let trigger = m.wire(&format!("trigger{number}"), trigger);
        let runs = m.declare(&format!("runs{number}"), Shape::BIT);
        let channel =
            ChannelCounter::new(enable.c.when(runs), &format!("channel{number}"), channels);
        let position = m.declare(&format!("timer{number}"), positions.shape());
        let next = (position + 1).equals(positions).select(0, position + 1);
        channel.per_position.control(position, 0, next.wrap(position.shape()));
        let at = Cursor { position, channel };
        m.assign(runs, trigger | !at.is(0));
        Timer { enable, trigger, at, positions, value, arriving_value, deadline }
    }

    /// Whether the counters are within their ranges. A proof by induction needs this invariant.
    pub fn is_in_range(&self) -> Signal<'m> {
        let Cursor { position, channel } = self.at;
        position.less_than(self.positions) & channel.index.less_than(channel.count as i128)
    }

    /// The value of the frame that is passing on this step.
    pub fn passing_value(&self) -> Signal<'m> {
        match self.value.is_constant() {
            true => self.value,
            false => self.at.is(0).select(self.arriving_value, self.value),
        }
    }

    /// The steps that the timer counts for each frame.
    pub fn period(&self) -> Signal<'m> {
        times(self.positions, self.at.channel.count)
    }

    /// High on the clock on which a frame starts the timer.
    pub fn starts(&self) -> Signal<'m> {
        self.trigger & self.at.is(0) & self.enable.c.en
    }

    /// Whether the timer has started, and has counted fewer than `end` steps.
    pub fn is_running_before(&self, end: Signal<'m>) -> Signal<'m> {
        !self.at.is(0) & self.at.beat().less_than(end)
    }

    /// Whether this step is one of the first `beats` of a frame.
    pub fn is_within(&self, beats: Signal<'m>) -> Signal<'m> {
        self.at.is(0).select(self.trigger, self.at.beat().less_than(beats))
    }

    /// Whether a frame of this `age`, which started the timer `steps` steps ago, met the deadline.
    pub fn is_in_time(&self, age: Signal<'m>, steps: Signal<'m>) -> Signal<'m> {
        let StepEnable { clocks, idle, .. } = self.enable;
        // The start lies `(steps - 1) * clocks + idle + 1` clocks back, and at that start the age
        // must have been at most `deadline`. The terms are rearranged to avoid a subtraction.
        (age + clocks as i128).less_than(steps * clocks as i128 + idle + self.deadline + 2)
    }
}
