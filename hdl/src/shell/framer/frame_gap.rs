//! Keeps the input from outrunning a stream that has more samples.

use pipefft_rtl::{Shape, Signal};

use super::InputState;

/// High after each frame, until the pipeline has taken this many steps without a sample.
pub fn place<'m>(at: InputState<'m>, idles: Signal<'m>, steps: usize) -> Signal<'m> {
    let (c, m) = (at.c, at.c.m);
    m.paragraph(format!(
        "A frame grows by {steps} samples on its way, so the input rests that long."
    ));
    let gap = m.declare("gap", Shape::BIT);
    let gap_count = c.when(idles & gap).counter("gap_count", steps, 0);
    c.control(gap, 0, gap.select(!(idles & gap_count.is(steps - 1)), at.steps & at.is_last));
    gap
}
