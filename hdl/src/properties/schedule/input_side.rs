//! The invariants that tie the ghost copy of the framer and the input stage to the monitor of the input
//! ports, and to the first timer. They let induction prove the path from the ports to the first
//! block, for a core whose prefix varies.

use pipefft_rtl::Signal;

use super::Lemma;
use super::frame_counts::{Entering, FrameCounts};
use crate::properties::input_frames::times;
use crate::shell::InputCopy;

/// For a core that inserts prefixes: the prefix of the newest frame, and the steps until the next frame
/// may start the first timer.
pub struct FirstRest<'m> {
    pub newest: Signal<'m>,
    pub wait: Signal<'m>,
}

pub fn assert_invariants<'m>(
    counts: &FrameCounts<'m, '_>,
    copy: &InputCopy,
    entering: Entering<'m>,
    rest: Option<FirstRest<'m>>,
) {
    let FrameCounts { dut, chain, monitor, has_room } = *counts;
    let (timer, valid, format) = (chain.timers[0], chain.valids[0], dut.plan.chain.input());
    let (m, channels) = (valid.builder(), format.channels);
    m.paragraph(
        "The framer and the input stage equal their copies, whose registers are visible here.",
    );
    for (number, &(own, copied)) in copy.outputs.iter().enumerate() {
        let own = m.import(&format!("own_output{number}"), own);
        let is_same = own.equals(m.import(&format!("copied_output{number}"), copied));
        m.assert(Lemma::InputCopied, is_same, "the input logic differs from its copy");
    }
    let framer = copy.framer.map(|name, signal| m.import(name, signal));
    let assert = |holds, fault| m.assert(Lemma::InputSide, holds, fault);
    let at_most = |value: Signal<'m>, most: Signal<'m>| !most.less_than(value);

    let is_first = framer.position.is(0) & framer.channel.is(0) & framer.dropped.is(0);
    let to_drop = framer.is_inverse.select(0, framer.prefix);
    let in_prefix = !is_first & !framer.dropped.equals(to_drop);
    // The beats of the current frame that have passed the framer.
    let passed =
        m.wire("framed", times(framer.position, channels) + in_prefix.select(0, framer.channel));
    let longest = m.constant((dut.plan.spec.cyclic_prefix / format.lanes) as i128);
    let is_in_range =
        framer.position.less_than(timer.positions) & framer.channel.less_than(channels as i128);
    let has_dropped = at_most(framer.dropped, to_drop) & (framer.position.is(0) | !in_prefix);
    assert(
        is_in_range & at_most(framer.prefix, longest) & (is_first | has_dropped),
        "the framer is out of range",
    );

    let [beat, dropped, prefix] = monitor.counters;
    let is_alike = prefix.equals(to_drop) & monitor.earlier_size.equals(chain.size);
    let is_in_step = beat.equals(passed)
        & dropped.equals(times(framer.dropped, channels) + in_prefix.select(framer.channel, 0))
        & (is_first | is_alike);
    // The monitor's frame ends with an early `tlast`, and the framer's only after the padding.
    let is_ahead = beat.is(0) & dropped.is(0) & !is_first;
    assert(framer.padding.select(is_ahead, is_in_step), "the framer and the monitor disagree");

    let [position, channel, running] =
        [0, 1, 2].map(|it| m.import(&format!("input_stage{it}"), copy.input_stage[it]));
    let (is_idle, counted) = (timer.at.is(0), timer.at.beat() + valid);
    let has_last_beat = is_first & valid & counted.equals(timer.period());
    assert(
        passed.is(0).select(counted.is(0) | has_last_beat, counted.equals(passed))
            & position.equals(timer.at.position)
            & channel.equals(timer.at.channel.index)
            & running.equals(valid | is_idle)
            & timer.enable.c.en.equals(running & has_room.unwrap_or(m.constant(1))),
        "the input stage does not match the first timer",
    );

    let (has_only_prefix, has_first_beat) = (!is_first & passed.is(0), valid & is_idle);
    let Entering { frames, is_timed, early_age, .. } = entering;
    let is_placed = monitor.timed.is_early.select(
        is_timed & has_only_prefix & !framer.padding & early_age.is(0),
        !is_timed | (has_first_beat & early_age.is(1)),
    );
    assert(
        frames.equals(has_only_prefix | has_first_beat) & is_placed,
        "a frame is out of place on its way in",
    );

    let Some(FirstRest { newest, wait }) = rest else { return };
    let [gap, count, channel] = framer.gap;
    let is_counting = is_first
        & !count.is(0)
        & at_most(count, framer.prefix)
        & channel.less_than(channels as i128);
    assert(
        gap.select(is_counting, count.is(1) & channel.is(0)),
        "the gap's counters are out of range",
    );
    let left = gap.select(times(framer.prefix + 1 - count, channels) - channel, 0);
    let whole = times(newest, channels);
    let is_waiting = is_idle.select(
        is_first.select(at_most(wait, left + 1), wait.is(0)),
        (wait + timer.at.beat()).equals(timer.period() + whole) & (!is_first | left.equals(whole)),
    );
    let is_newest = is_first | newest.equals(framer.is_inverse.select(framer.prefix, 0));
    assert(is_waiting & is_newest, "the gap does not cover the rest");
}
