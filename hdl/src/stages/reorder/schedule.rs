//! When a reorder memory is read.

use pipefft_plan::{Format, Reorder};
use pipefft_rtl::{Shape, Signal};

use crate::frames::Cursor;
use crate::site::Site;

/// How many beats of a block are in when reading starts, in a frame of `size`.
pub fn head_start(kind: &Reorder, format: &Format, size: usize) -> usize {
    let (permutation, Format { lanes, channels, .. }) = (kind.permutation.within(size), *format);
    let lead = |at: usize| (permutation.source(at) / lanes).saturating_sub(at / lanes);
    let overtaking = (0..permutation.block()).map(lead).max().unwrap_or(0) * channels;
    let all_but_one = permutation.block() / lanes * channels - 1;
    if kind.waits_for_all { (overtaking + 1).max(all_but_one) } else { overtaking + 1 }
}

/// Whether a block is being read, and where. `written` counts the beats that are `valid`.
pub fn reading<'m>(
    site: &Site<'m>,
    valid: Signal<'m>,
    written: Cursor<'m>,
    beats: usize,
    head_start: usize,
) -> (Signal<'m>, Cursor<'m>) {
    let (&Site { m, c, ref frames, .. }, channels) = (site, site.stage.input.channels);
    let reading = m.declare("reading", Shape::BIT);
    let read = frames.cursor(c.when(reading), "read_position", beats);
    // With a run-time size it is always the last beat but one.
    let is_due = match frames.mask() {
        Some(mask) if channels == 1 => written.position.equals(mask ^ 1),
        Some(mask) => written.position.equals(mask) & written.round.channel.is(channels - 2),
        None => written.is(head_start - 1),
    };
    c.control(reading, 0, (valid & is_due) | (reading & !frames.ends(read, beats)));
    (reading, read)
}
