//! A monitor that tracks the frames at the input ports, for the assertions. It follows the
//! documented protocol and uses none of the core's own counters, so that a bug in those counters
//! does not affect the monitor.

use pipefft_plan::{Format, Pin, Plan};
use pipefft_rtl::{Shape, Signal};

use super::frame_size::FrameSize;
use crate::clocked::Clocked;

/// The beats in one frame of all channels, without a cyclic prefix, after `halvings` halvings of the
/// size.
pub fn beats(format: &Format, halvings: usize) -> usize {
    (format.beats() >> halvings) * format.channels
}

/// The beats in one channel's longest prefix, after `halvings` halvings of the size.
pub fn longest_prefix(format: &Format, halvings: usize) -> usize {
    format.prefix_beats(format.frame.length >> halvings)
}

/// What the monitor reports about the input.
pub struct InputFrames<'m> {
    /// The first beat of a frame is accepted on this clock.
    pub starts: Signal<'m>,
    /// With sums of a fixed length: how many frames of the current sum started before this clock. Else 0.
    pub in_sum: Signal<'m>,
    /// Like `starts`, but only for a frame that produces an output frame. With an accumulator, that
    /// is the last frame of each sum.
    pub begins: Signal<'m>,
    /// A beat is accepted that is not part of a prefix.
    pub takes_sample: Signal<'m>,
    /// The size of the frame to which the current beat belongs.
    pub size: FrameSize<'m>,
    /// The size of the latest frame that started before this clock.
    pub earlier_size: FrameSize<'m>,
    /// With `starts`: the frame's value, as `value_log.rs` defines it.
    pub value: Signal<'m>,
    /// The beats of the current frame that have been accepted after its prefix and in it, and the length
    /// of that prefix in one channel.
    pub counters: [Signal<'m>; 3],
    /// The source pauses: inside a frame, the next beat is due and is not offered. A frame that ends
    /// inside its prefix counts as a pause too.
    pub pauses: Signal<'m>,
    /// A beat is offered that is due, and is not accepted.
    pub refuses: Signal<'m>,
}

/// Builds the monitor. `c` is enabled on every clock. `taken` is `valid & ready`, and `pin` gives each
/// input pin that the core has.
pub fn monitor<'m>(
    c: Clocked<'m>,
    plan: &Plan,
    [valid, taken]: [Signal<'m>; 2],
    pin: impl Fn(Pin) -> Option<Signal<'m>>,
) -> InputFrames<'m> {
    let (m, format) = (c.m, plan.chain.input());
    m.paragraph("Track the input frames.");
    let beat = m.declare("in_beat", Shape::counting(beats(format, 0)));
    let dropped = match longest_prefix(format, 0) * format.channels {
        0 => m.constant(0),
        most => m.declare("in_dropped", Shape::counting(most + 1)),
    };
    let is_first = beat.is(0) & dropped.is(0);
    let starts = m.wire("starts", taken & is_first);
    let sizes = format.frame.sizes();
    let wanted =
        pin(Pin::InSize).map_or(FrameSize::fixed(beat), |it| FrameSize::of_port(it, &sizes));
    let earlier_size = wanted.held(c.when(starts), "halvings");
    let size = wanted.or_else(is_first, earlier_size);

    let longest =
        size.number(|halvings| plan.spec.cyclic_prefix.min(sizes[halvings]) / format.lanes);
    let prefix = pin(Pin::InPrefix).map_or(longest, |port| {
        let chosen = port.shift_right(format.lane_bits());
        chosen.less_than(longest).select(chosen, longest)
    });
    let is_inverse = pin(Pin::InInverse).unwrap_or(m.constant(plan.spec.inverse.into()));
    let mut to_drop = is_inverse.select(0, prefix);
    let mut held = m.constant(0);
    if format.frame.prefix.varies {
        held = m.declare("to_drop", to_drop.shape());
        c.when(starts).control(held, 0, to_drop);
        to_drop = is_first.select(to_drop, held);
    }
    let in_prefix = match format.frame.prefix.exists() {
        true => m.wire("is_in_prefix", !dropped.equals(times(to_drop, format.channels))),
        false => m.constant(0),
    };

    let is_full = beat.equals(size.number(|halvings| beats(format, halvings) - 1));
    let last = pin(Pin::InLast).unwrap_or(m.constant(0));
    let count =
        |counter: Signal<'m>, by| (last | is_full).select(0, counter + by).wrap(counter.shape());
    c.when(taken).control(beat, 0, count(beat, !in_prefix));
    if format.frame.prefix.exists() {
        c.when(taken).control(dropped, 0, count(dropped, in_prefix));
    }
    // The input frames per output frame, which is more than 1 only with an accumulator.
    let ends_sum =
        pin(Pin::InAccumulate).map(|wanted| ends_sum(c.when(starts), wanted, plan.spec.accumulate));
    let frames_in = if ends_sum.is_some() { 1 } else { plan.chain.frames_in() };
    let in_sum = match frames_in {
        1 => m.wire("in_sum", m.constant(0)),
        frames => c.when(starts).counter("in_sum", frames, 0),
    };
    let is_due = is_due(c, taken, format.clocks);
    InputFrames {
        begins: m.wire("begins", starts & ends_sum.unwrap_or(in_sum.is(frames_in - 1))),
        starts,
        in_sum,
        takes_sample: taken & !in_prefix,
        size,
        earlier_size,
        counters: [beat, dropped, held],
        value: ends_sum.unwrap_or(is_inverse.select(prefix, 0)),
        pauses: m.wire("pauses", (!is_first & is_due & !valid) | (taken & last & in_prefix)),
        refuses: is_due & valid & !taken,
    }
}

/// Whether the frame that starts is the last of its sum. `c` is enabled when a frame starts, and the first
/// frame of a sum asks for `wanted` frames, of which it gets from 1 to `most`.
fn ends_sum<'m>(c: Clocked<'m>, wanted: Signal<'m>, most: usize) -> Signal<'m> {
    let lacking = c.m.declare("frames_lacking", Shape::counting(most));
    let length =
        wanted.is(0).select(1, wanted.less_than(most as i128).select(wanted, most as i128));
    let next = (lacking.is(0).select(length, lacking) - 1).wrap(lacking.shape());
    c.control(lacking, 0, next);
    next.is(0)
}

/// `value * factor`, without a multiplier if the factor is a power of two.
pub fn times(value: Signal, factor: usize) -> Signal {
    if factor.is_power_of_two() { value.shift_left(factor.ilog2()) } else { value * factor as i128 }
}

/// Whether the next beat is due, which it is `clocks` clocks after the previous beat was `taken`.
fn is_due<'m>(c: Clocked<'m>, taken: Signal<'m>, clocks: usize) -> Signal<'m> {
    if clocks == 1 {
        return c.m.constant(1);
    }
    let waited = c.m.declare("waited", Shape::counting(clocks));
    let is_due = waited.is(clocks - 1);
    c.when(taken | !is_due).control(waited, 0, taken.select(0, waited + 1).wrap(waited.shape()));
    is_due
}
