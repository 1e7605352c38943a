//! The frame-count invariants. Every frame inside the core is before the first reference timer,
//! between two timers, or past the last.
//!
//! The invariants also locate the *timed frame*, the one frame whose latency is being checked. Its
//! *age* is the number of clocks since it entered the core.

use pipefft_rtl::{Shape, Signal};

use super::Lemma;
use super::exit::EXITING;
use super::timer_chain::TimerChain;
use crate::clocked::Clocked;
use crate::properties::Dut;
use crate::properties::monitor_signals::{MonitorSignals, TimedFrame};

/// Fewer frames than this are ever between the input ports and the first timer.
const ENTERING: usize = 2;
/// An allowance, in a frame count's range, for the frames before the first timer and after the
/// last.
const BESIDE_TIMERS: usize = ENTERING + EXITING - 1;

/// The frames that have entered the core and not yet started the first timer.
#[derive(Clone, Copy)]
pub struct Entering<'m> {
    pub frames: Signal<'m>,
    /// The timed frame is one of them, and has this age.
    pub is_timed: Signal<'m>,
    pub early_age: Signal<'m>,
    /// Beside them: the frames that have started the last timer and not yet left the core.
    pub exiting: Signal<'m>,
}

pub struct FrameCounts<'m, 'a> {
    pub dut: &'a Dut<'a, 'a>,
    pub chain: &'a TimerChain<'m>,
    pub monitor: MonitorSignals<'m>,
    /// High while the output's skid buffer, if there is one, can take a beat.
    pub has_room: Option<Signal<'m>>,
}

impl<'m> FrameCounts<'m, '_> {
    /// Adds the invariants. They count in input frames, of which an accumulator sums several into one
    /// output frame. If sums vary in length, only the frames that end a sum count, each as one.
    pub fn assert_invariants(&self) -> Entering<'m> {
        let MonitorSignals { inside, in_sum, timed, .. } = self.monitor;
        let TimedFrame { watching, age, ahead, .. } = timed;
        let TimerChain { timers, segments, size, .. } = self.chain;
        let (m, sums) = (age.builder(), self.dut.plan.chain.frames_in());
        let frames_in = if self.dut.sums_vary() { 1 } else { sums as i128 };
        // Whether a frame with this value counts.
        let counts = |value: Signal<'m>| if self.dut.sums_vary() { value } else { m.constant(1) };
        m.paragraph(
            "passed<i> is high once the frame whose latency is checked has started timer i.",
        );
        // `passed[0]` is `watching`, and `passed[i + 1]` says that the timed frame has started
        // timer `i`.
        let (mut passed, mut will_pass) = (vec![watching], watching);
        for (number, timer) in timers.iter().enumerate() {
            let (flag, before) =
                (m.declare(&format!("passed{number}"), Shape::BIT), passed[number]);
            // A frame starts both timers of a segment that it skips on the same step.
            let skips = number.checked_sub(1).map_or(m.constant(0), |it| segments[it].delay.is(0));
            will_pass = skips.select(will_pass, before) & (flag | timer.starts());
            self.clocks().control(flag, 0, will_pass);
            m.assert(
                Lemma::Place,
                !(watching & flag) | before,
                "the frame that is timed skips a timer",
            );
            passed.push(watching & flag);
        }
        if let Some(has_stepped) = self.chain.has_stepped {
            m.assert(
                Lemma::Place,
                !passed[1] | has_stepped,
                "the frame that is timed moves without a step",
            );
        }
        // The timed frame has yet to start this timer, and has started all earlier ones.
        let is_before = |timer: usize| passed[timer] & !passed[timer + 1];
        // Exactly `later` input frames are ahead of the timed frame, which is the last of its sum.
        let is_behind = |later: Signal<'m>| (ahead * frames_in + (frames_in - 1)).equals(later);

        // `later` counts the frames that are further down the pipeline than the segment in
        // question.
        let exiting = self.exit(passed[timers.len()]);
        let mut later = exiting * frames_in;
        m.paragraph("Count the frames between the timers, from the last timer backwards.");
        // `is_summed` is true after the accumulator, where a frame stands for `frames_in` input
        // frames.
        let (mut is_summed, count_shape) =
            (sums > 1, Shape::counting((timers.len() + BESIDE_TIMERS) * sums));
        for (number, (timer, segment)) in timers.iter().zip(segments).enumerate().rev() {
            later = segment.summed.map_or(later, |summed| later + summed);
            is_summed &= segment.summed.is_none();
            let is_in_line =
                if is_summed { (ahead * frames_in).equals(later) } else { is_behind(later) };
            let has_frame =
                if is_summed { segment.has_frame } else { segment.has_frame & counts(timer.value) };
            let is_placed = has_frame & is_in_line & timer.is_in_time(age, timer.at.beat());
            m.assert(
                Lemma::Place,
                !is_before(number + 1) | is_placed,
                "the frame that is timed is out of place",
            );
            let frames = has_frame.select(if is_summed { frames_in } else { 1 }, 0);
            later = m.wire(&format!("frames_from{number}"), (later + frames).wrap(count_shape));
        }
        let newest_counts = counts(timers[0].arriving_value);
        m.assert(
            Lemma::Place,
            !is_before(0) | (is_behind(later) & newest_counts),
            "the frame that is timed is out of place",
        );
        let is_in_pipeline = watching & !passed[timers.len()];
        let has_size = timed.size.equals(*size);
        m.assert(Lemma::Place, !is_in_pipeline | has_size, "the timed frame has another size");
        let entering = self.entry(is_before(0), exiting);
        let is_counted =
            (inside * frames_in + in_sum).equals(later + newest_counts.select(entering.frames, 0));
        m.assert(
            Lemma::Count,
            is_counted & in_sum.less_than(frames_in),
            "the timers have lost count of the frames",
        );
        entering
    }

    /// The reset, with an enable that is always high.
    pub fn clocks(&self) -> Clocked<'m> {
        let c = self.chain.timers[0].enable.c;
        Clocked::always(c.m, c.rst)
    }

    /// Counts the frames that have entered the core and not yet started the first timer. `is_timed`
    /// is high while the timed frame is one of them.
    fn entry(&self, is_timed: Signal<'m>, exiting: Signal<'m>) -> Entering<'m> {
        let MonitorSignals { starts, timed: TimedFrame { watching, age, is_age_held, .. }, .. } =
            self.monitor;
        let (first, c) = (self.chain.timers[0], self.clocks());
        let (m, enters) = (c.m, first.starts());
        m.paragraph(
            "Count the frames before the first timer. early_age is a narrow copy of age, which \
             keeps the BDDs small.",
        );
        let entering = c.up_down_counter("entering", ENTERING, [starts, enters]);
        m.assert(
            Lemma::Entry,
            entering.is(0).select(!enters, entering.is(1) & (!starts | enters)),
            "a frame is lost or made on its way in",
        );
        let deadline = self.dut.steps_before_chain * first.enable.clocks;
        let early_age = m.declare("early_age", Shape::counting(deadline + 2));
        let older = is_timed.select(early_age, 0) + !is_age_held;
        c.control(early_age, 1, older.wrap(early_age.shape()));
        let is_in_time = early_age.less_than(deadline as i128) | (early_age.is(deadline) & enters);
        m.assert(
            Lemma::Entry,
            !is_timed | (is_in_time & entering.is(1)),
            "a frame is late on its way in",
        );
        m.assert(Lemma::PrefixTaken, !self.monitor.timed.is_prefix_late, "a prefix has to wait");
        let is_early = is_timed | (starts & !watching);
        m.assert(
            Lemma::Entry,
            !is_age_held | (is_early & !(is_timed & enters)),
            "a prefix outlasts its frame",
        );
        m.assert(
            Lemma::Place,
            (!is_timed | early_age.equals(age)) & (watching | age.is(0)),
            "the two ages differ",
        );
        Entering { frames: entering, is_timed, early_age, exiting }
    }
}
