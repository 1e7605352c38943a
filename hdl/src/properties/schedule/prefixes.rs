//! The lemmas for a core whose frames get cyclic prefixes of different lengths. The next frame must leave
//! the last block the time to send a frame's prefix.
//!
//! Each timer therefore counts the *rest* after its latest frame, which is as long as that frame's prefix.
//! The prefix is the timer's `value`.

use pipefft_rtl::{Shape, Signal};

use super::Lemma;
use super::backlog::Backlog;
use crate::properties::input_frames::{longest_prefix, times};

/// Asserts that no frame starts a timer before the frame ahead of it has had its rest. Returns the
/// steps until the next frame may start the first timer.
pub fn assert_rests<'m>(backlog: &Backlog<'m, '_>, size_changes: Signal<'m>) -> Signal<'m> {
    let Backlog { dut, chain, c, .. } = *backlog;
    let (m, output) = (c.m, dut.plan.chain.output());
    m.paragraph("rest<i> counts down the rest after a frame, once timer i has stopped.");
    let shape = Shape::counting(longest_prefix(output, 0) * output.channels + 1);
    let (has_rests, period) = (dut.plan.chain.rests_for_prefix(), chain.timers[0].period());
    // For each timer, the steps until the next frame may start it.
    let mut waits = Vec::new();
    for (number, timer) in chain.timers.iter().enumerate() {
        let (is_idle, lemma) = (timer.at.is(0), Lemma::Rests(chain.stream_of(number)));
        let mut wait = is_idle.select(0, timer.period() - timer.at.beat());
        // Only these timers need a counter for the rest. The periods of the others include it.
        if has_rests && Some(number) < chain.reading {
            let rest = m.declare(&format!("rest{number}"), shape);
            let whole = times(timer.arriving_value, output.channels);
            let next = timer.trigger.select(whole, rest - !rest.is(0));
            timer.enable.c.when(is_idle).control(rest, 0, next.wrap(shape));
            let is_whole = is_idle | rest.equals(times(timer.value, output.channels));
            m.assert(lemma, is_whole, "a rest begins too soon");
            let stream = chain.of_stream.binary_search(&number);
            let holds = !timer.starts() | rest.is(0);
            m.assert(stream.map_or(lemma, Lemma::Rested), holds, "a rest is too short");
            let holds = !size_changes | rest.is(0);
            m.assert(
                Lemma::RestsOver(chain.stream_of(number)),
                holds,
                "the size changes in a rest",
            );
            wait = wait + rest;
        }
        // The same as a counter, on which the invariants below are much easier to prove.
        let counter = m.declare(&format!("wait{number}"), Shape::unsigned(period.width() + 1));
        let rest =
            if has_rests { times(timer.arriving_value, output.channels) } else { m.constant(0) };
        let next = timer.starts().select(period + rest - 1, counter - !counter.is(0));
        timer.enable.c.control(counter, 0, next.wrap(counter.shape()));
        m.assert(lemma, counter.equals(wait), "a wait has lost count");
        waits.push(counter);
    }
    for (number, segment) in chain.segments.iter().enumerate() {
        let (before, after) = (waits[number], waits[number + 1]);
        // A frame in the segment reaches the later timer in `delay - at` steps.
        let is_in_time = !segment.delay.less_than(after + chain.timers[number].at.beat());
        let is_same_frame = after.equals(before + segment.delay);
        let follows = before.is(0).select(!segment.delay.less_than(after), is_same_frame);
        let holds = segment.has_frame.select(is_in_time, follows);
        m.assert(
            Lemma::Rests(chain.stream_of(number + 1)),
            holds,
            "a rest gets shorter in the pipeline",
        );
    }
    waits[0]
}
