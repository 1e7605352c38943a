//! A part of the framer that enforces a gap after each input frame. The gap is needed if a later
//! stage lengthens the frames, for a cyclic prefix or for a convolution, or works on them in place.

use pipefft_rtl::{Shape, Signal};

use super::InputState;
use crate::frames::FrameCounters;

/// Returns a flag that holds the source off, and the gap's two counters. The flag rises after the last beat of a frame for which
/// `is_needed` is high, and falls once `idles` has been high `length` times for each channel. `idles`
/// marks the clocks on which the pipeline advances without a sample.
pub fn place<'m>(
    at: InputState<'m>,
    idles: Signal<'m>,
    frames: &FrameCounters<'m>,
    [is_needed, length]: [Signal<'m>; 2],
) -> [Signal<'m>; 3] {
    let (c, m) = (at.c, at.c.m);
    m.paragraph(
        "The later stages need more time for a frame than it takes to enter, so the source is held \
         off after it.",
    );
    let gap = m.declare("gap", Shape::BIT);
    let channel = frames.channel_counter(c.when(idles & gap), "gap_channel");
    let count = m.note(m.declare("gap_count", length.shape()), "counts from 1");
    let is_full = count.equals(length);
    channel.per_position.control(count, 1, is_full.select(1, count + 1).wrap(count.shape()));
    let (begins, ends) = (at.steps & at.is_last & is_needed, idles & is_full & channel.is_last);
    c.control(gap, 0, gap.select(!ends, begins));
    [gap, count, channel.index]
}
