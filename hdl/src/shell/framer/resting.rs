//! Keeps the input from outrunning a stream that has more samples.

use pipefft_rtl::{Shape, Signal};

use super::Progress;

/// High after each frame, until the pipeline has taken this many steps without a sample.
pub fn rest<'m>(at: Progress<'m>, idles: Signal<'m>, steps: usize) -> Signal<'m> {
    let (c, m) = (at.c, at.c.m);
    m.paragraph(format!(
        "A frame grows by {steps} samples on its way, so the input rests that long."
    ));
    let resting = m.declare("resting", Shape::BIT);
    let rested = c.when(idles & resting).counter("rested", steps, 0);
    c.control(resting, 0, resting.select(!(idles & rested.is(steps - 1)), at.steps & at.is_last));
    resting
}
