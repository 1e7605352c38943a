//! The frame-count invariants. Every frame inside the core is before the first reference timer,
//! between two timers, or past the last.
//!
//! The invariants also locate the *timed frame*, the one frame whose latency is being checked. Its
//! *age* is the number of clocks since it entered the core.

use pipefft_rtl::{Shape, Signal};

use super::Lemma;
use super::timer::{Segment, Timer};
use crate::clocked::Clocked;

use crate::properties::promises::MonitorSignals;

/// Fewer frames than this are ever between the input ports and the first timer.
const ENTERING: usize = 3;
/// Fewer frames than this are ever between the last timer and the output ports.
const EXITING: usize = 7;
/// An allowance, in a frame count's range, for the frames before the first timer and after the
/// last.
const BESIDE_TIMERS: usize = ENTERING + EXITING - 1;

pub struct FrameCounts<'m, 'a> {
    pub timers: &'a [Timer<'m>],
    pub segments: &'a [Segment<'m>],
    pub monitor: MonitorSignals<'m>,
    /// The input frames per output frame, which is more than 1 with an accumulator. The invariants
    /// count in input frames.
    pub frames_in: usize,
}

impl<'m> FrameCounts<'m, '_> {
    /// Adds the invariants. An output frame has `beats` beats. `has_room` is high while the
    /// output's skid buffer, if there is one, can take a beat.
    pub fn assert_invariants(&self, has_room: Option<Signal<'m>>, beats: usize) {
        let MonitorSignals { inside, in_sum, watching, age, ahead, .. } = self.monitor;
        let (m, frames_in) = (age.builder(), self.frames_in as i128);
        m.paragraph(
            "passed<i> is high once the frame whose latency is checked has started timer i.",
        );
        // `passed[0]` is `watching`, and `passed[i + 1]` says that the timed frame has started
        // timer `i`.
        let mut passed = vec![watching];
        for (number, timer) in self.timers.iter().enumerate() {
            let (flag, before) =
                (m.declare(&format!("passed{number}"), Shape::BIT), passed[number]);
            self.clocks().control(flag, 0, before & (flag | timer.starts()));
            m.assert(
                Lemma::Place,
                !(watching & flag) | before,
                "the frame that is timed skips a timer",
            );
            passed.push(watching & flag);
        }
        // The timed frame has yet to start this timer, and has started all earlier ones.
        let is_before = |timer: usize| passed[timer] & !passed[timer + 1];
        // Exactly `later` input frames are ahead of the timed frame, which is the last of its sum.
        let is_behind = |later: Signal<'m>| (ahead * frames_in + (frames_in - 1)).equals(later);

        // `later` counts the frames that are further down the pipeline than the segment in
        // question.
        let mut later = self.exit(has_room, beats, passed[self.timers.len()]) * frames_in;
        m.paragraph("Count the frames between the timers, from the last timer backwards.");
        // `is_summed` is true after the accumulator, where a frame stands for `frames_in` input
        // frames.
        let (mut is_summed, count_shape) = (
            self.frames_in > 1,
            Shape::counting((self.timers.len() + BESIDE_TIMERS) * self.frames_in),
        );
        for (number, (timer, segment)) in self.timers.iter().zip(self.segments).enumerate().rev() {
            later = segment.summed.map_or(later, |summed| later + summed);
            is_summed &= segment.summed.is_none();
            let is_in_line =
                if is_summed { (ahead * frames_in).equals(later) } else { is_behind(later) };
            let is_placed = segment.has_frame & is_in_line & timer.is_in_time(age, timer.at.beat());
            m.assert(
                Lemma::Place,
                !is_before(number + 1) | is_placed,
                "the frame that is timed is out of place",
            );
            let frames = segment.has_frame.select(if is_summed { frames_in } else { 1 }, 0);
            later = m.wire(&format!("frames_from{number}"), (later + frames).wrap(count_shape));
        }
        m.assert(
            Lemma::Place,
            !is_before(0) | is_behind(later),
            "the frame that is timed is out of place",
        );
        let is_counted = (inside * frames_in + in_sum).equals(later + self.entry(is_before(0)));
        m.assert(
            Lemma::Count,
            is_counted & in_sum.less_than(frames_in),
            "the timers have lost count of the frames",
        );
    }

    /// The reset, with an enable that is always high.
    fn clocks(&self) -> Clocked<'m> {
        let c = self.timers[0].enable.c;
        Clocked::always(c.m, c.rst)
    }

    /// Counts the frames that have entered the core and not yet started the first timer. `is_timed`
    /// is high while the timed frame is one of them.
    fn entry(&self, is_timed: Signal<'m>) -> Signal<'m> {
        let (MonitorSignals { starts, watching, age, .. }, first, c) =
            (self.monitor, self.timers[0], self.clocks());
        let (m, enters) = (c.m, first.starts());
        m.paragraph(
            "Count the frames before the first timer. early_age is a narrow copy of age, which \
             keeps the BDDs small.",
        );
        let entering = c.up_down_counter("entering", ENTERING, [starts, enters]);
        m.assert(
            Lemma::Entry,
            !(enters & entering.is(0)) & !entering.is(ENTERING),
            "a frame is lost or made on its way in",
        );
        let early_age = m.declare("early_age", Shape::counting(first.deadline + 2));
        c.control(early_age, 1, is_timed.select(early_age + 1, 1).wrap(early_age.shape()));
        let is_in_time =
            early_age.less_than(first.deadline as i128) | (early_age.is(first.deadline) & enters);
        let is_alone = entering.is(1) & (!starts | enters);
        m.assert(
            Lemma::Entry,
            !is_timed | (is_in_time & is_alone),
            "a frame is late on its way in",
        );
        m.assert(
            Lemma::Place,
            (!is_timed | early_age.equals(age)) & (watching | age.is(0)),
            "the two ages differ",
        );
        entering
    }

    /// Counts the frames that have started the last timer and not yet left the core. `is_timed` is
    /// high while the timed frame is one of them.
    fn exit(&self, has_room: Option<Signal<'m>>, beats: usize, is_timed: Signal<'m>) -> Signal<'m> {
        let MonitorSignals { output_valid, out_beat, ends, age, ahead, .. } = self.monitor;
        let (c, last, all) = (self.clocks(), self.timers[self.timers.len() - 1], beats as i128);
        let m = c.m;
        m.paragraph(
            "Count the frames from the last timer on. Each of their beats has left, waits in the \
             skid buffer, or is still to be sent.",
        );
        let exiting = c.up_down_counter("exiting", EXITING, [last.starts(), ends]);
        let unsent = last.is_between(1, beats - 1).select(m.constant(all) - last.at.beat(), 0);
        // The skid buffer holds one beat while the output is valid, and a second while it has no
        // room.
        let waiting = has_room.map_or(m.constant(0), |has_room| output_valid + !has_room);
        let is_counted =
            (exiting * all).equals(out_beat + waiting + unsent) & self.monitor.is_out_beat_in_range;
        let is_shown = has_room
            .map_or(output_valid.equals(last.enable.c.en & last.is_within(beats)), |has_room| {
                has_room | output_valid
            });
        m.assert(Lemma::Exit, is_counted & is_shown, "a sample is lost or made on its way out");
        let sent = out_beat + waiting;
        let is_sending =
            sent.equals(all) | (last.is_between(1, beats - 1) & sent.equals(last.at.beat()));
        let is_taken_at_once = waiting.is(0) | (waiting.is(1) & last.enable.idle.is(0));
        let is_placed = ahead.is(0) & is_sending & is_taken_at_once & last.is_in_time(age, sent);
        m.assert(Lemma::Place, !is_timed | is_placed, "the frame that is timed leaves out of step");
        exiting
    }
}
