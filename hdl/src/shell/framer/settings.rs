//! The part of the framer that takes the run-time size, direction and shift. Each is sampled with
//! the first beat of a frame.

use std::ops::RangeInclusive;

use pipefft_plan::SMALLEST_RUNTIME_SIZE;
use pipefft_rtl::{Shape, Signal};

use super::InputState;
use crate::Property;

/// What [`resize`] needs to know about the frames that enter and leave the core.
pub struct FrameEvents<'m> {
    /// The source offers a beat.
    pub offered: Signal<'m>,
    /// The first beat of a frame is accepted.
    pub starts: Signal<'m>,
    /// The last beat of a frame leaves the pipeline. This signal belongs to the top module.
    pub leaves: Signal<'m>,
    /// The core rests after a frame, for a time that depends on the size.
    pub rests: Signal<'m>,
    /// The largest number of frames that can be inside the core at once.
    pub most: usize,
}

/// Drives the register `last_position` with `2^size - 1`, and changes the register only while the
/// pipeline is empty and has rested. Returns a flag that is high while the offered beat must wait for such a
/// change.
pub fn resize<'m>(
    at: InputState<'m>,
    size: Signal<'m>,
    last_position: Signal<'m>,
    events: FrameEvents<'m>,
) -> Signal<'m> {
    let (c, m) = (at.c, at.c.m);
    m.paragraph(
        "A frame of a new size waits until all earlier frames have left. in_size is log2 of the \
         size.",
    );
    let inside = m.declare("frames_inside", Shape::counting(events.most + 1));
    let counted = inside + events.starts - m.import("frame_leaves", events.leaves);
    c.control(inside, 0, counted.wrap(inside.shape()));
    let is_counted = counted.wrap(inside.shape()).equals(counted);
    m.assert(
        Property::Queues,
        is_counted,
        "the count of frames inside the core overflows or underflows",
    );
    let wanted = m.wire("wanted_last_position", last_position_for(size, last_position.width()));
    let must_wait =
        m.wire("resizing", events.offered & at.is_first & !wanted.equals(last_position));
    // A reset loads all ones, which is the largest size.
    c.when(must_wait & inside.is(0) & !events.rests).control(
        last_position,
        last_position.shape().wrap(-1),
        wanted,
    );
    must_wait
}

/// `2^size - 1` in `bits` bits, with the size clamped to the supported range.
pub fn last_position_for(size: Signal, bits: u32) -> Signal {
    let smallest = size.constant(SMALLEST_RUNTIME_SIZE as i128 - 1);
    // Bit `i` of `2^size - 1` is `i < size`. The low bits are always set and the width is fixed,
    // which clamps the size.
    (smallest.width()..bits)
        .fold(smallest, |low, bit| size.constant(bit.into()).less_than(size).concat(low))
}

/// Returns the direction (1 for inverse) of the offered beat's frame, and the register that holds the
/// direction of the latest frame that has started. They differ only on a frame's first beat.
pub fn direction<'m>(
    at: InputState<'m>,
    starts: Signal<'m>,
    inverse: Signal<'m>,
) -> [Signal<'m>; 2] {
    let m = at.c.m;
    m.paragraph(
        "An inverse transform is a forward one with re and im swapped, here and at the output.",
    );
    let held = m.declare("inverse_held", Shape::BIT);
    at.c.when(starts).control(held, 0, inverse);
    [m.wire("inverse", at.is_first.select(inverse, held)), held]
}

/// Clamps `shift` to `range`, and subtracts the start of the range. The result is an output port.
pub fn extra_shift(shift: Signal, range: RangeInclusive<u32>) -> Signal {
    let (m, least, most) = (shift.builder(), i128::from(*range.start()), i128::from(*range.end()));
    m.paragraph(
        "Clamp the shift to its range. extra_shift is the amount above the smallest shift.",
    );
    let mut extra =
        if least == 0 { shift } else { shift.less_than(least).select(0, shift - least) };
    // `wrap(-1)` is the largest value that the unsigned `shift` can hold.
    if most < shift.shape().wrap(-1) {
        extra = m.constant(most).less_than(shift).select(most - least, extra);
    }
    m.output(m.wire("extra_shift", extra.wrap(Shape::of(most - least))))
}
