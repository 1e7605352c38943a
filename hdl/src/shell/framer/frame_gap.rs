//! A part of the framer that enforces a gap after each input frame. The gap is needed if a later
//! stage lengthens the frames, for a cyclic prefix or for a convolution, or works on them in place.

use pipefft_rtl::{Shape, Signal};

use super::InputState;
use crate::frames::FrameCounters;

/// Returns a flag that holds the source off. The flag rises after the last beat of a frame, and
/// falls once `idles` has been high as often as `rests` says for the frame's size. `idles` marks the
/// clocks on which the pipeline advances without a sample.
pub fn place<'m>(
    at: InputState<'m>,
    idles: Signal<'m>,
    frames: &FrameCounters<'m>,
    rests: &[usize],
) -> Signal<'m> {
    let (c, m, longest) = (at.c, at.c.m, rests[0] * frames.channels);
    let up_to = if rests.len() > 1 { "up to " } else { "" };
    m.paragraph(format!(
        "The later stages need {up_to}{longest} more sample times for each frame, so the source is \
         held off for that long after it."
    ));
    let (gap, count) =
        (m.declare("gap", Shape::BIT), m.declare("gap_count", Shape::counting(longest)));
    let ends = count
        .equals(frames.by_size(|size| m.constant((rests[size] * frames.channels) as i128 - 1)));
    c.when(idles & gap).control(count, 0, ends.select(0, count + 1).wrap(count.shape()));
    c.control(gap, 0, gap.select(!(idles & ends), at.steps & at.is_last));
    gap
}
