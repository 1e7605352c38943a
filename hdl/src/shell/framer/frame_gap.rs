//! A part of the framer that enforces a gap after each input frame. The gap is needed if a later
//! stage lengthens the frames, for a cyclic prefix or for a convolution.

use pipefft_rtl::{Shape, Signal};

use super::InputState;

/// Returns a flag that holds the source off. The flag rises after the last beat of a frame, and
/// falls once `idles` has been high `length` times. `idles` marks the clocks on which the pipeline
/// advances without a sample.
pub fn place<'m>(at: InputState<'m>, idles: Signal<'m>, length: usize) -> Signal<'m> {
    let (c, m) = (at.c, at.c.m);
    m.paragraph(format!(
        "A later stage adds {length} samples to each frame, so the source is held off for that \
         many sample times after each frame."
    ));
    let gap = m.declare("gap", Shape::BIT);
    let gap_count = c.when(idles & gap).counter("gap_count", length, 0);
    c.control(gap, 0, gap.select(!(idles & gap_count.is(length - 1)), at.steps & at.is_last));
    gap
}
