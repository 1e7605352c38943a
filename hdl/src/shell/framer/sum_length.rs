//! The part of the framer that counts the frames of a sum whose length is chosen at run time. The
//! accumulator then needs only one flag for each frame, which says whether the frame ends its sum.

use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

/// Returns an output port that says whether the frame that starts is the last of its sum. `c` is enabled
/// when a frame starts. `wanted` is read with the first frame of a sum, and is clamped to the range from 1
/// to `most`.
pub fn ends_sum<'m>(c: Clocked<'m>, wanted: Signal<'m>, most: usize) -> Signal<'m> {
    let m = c.m;
    m.paragraph("Count the frames of a sum. Its first frame gives its length.");
    let frame = m.note(m.declare("frame_in_sum", Shape::counting(most + 1)), "counts from 1");
    let is_first = m.declare("begins_sum", Shape::BIT);
    let length = c.when(is_first).register("sum_length", wanted);
    let is_single = wanted.shift_right(1).equals(0);
    let ends =
        m.wire("ends_sum", is_first.select(is_single, frame.equals(length) | frame.is(most)));
    c.control(frame, 1, ends.select(1, frame + 1).wrap(frame.shape()));
    c.control(is_first, 1, ends);
    m.output(ends)
}
