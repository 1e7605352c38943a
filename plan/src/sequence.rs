//! The settings of the successive frames of a run, from a list that repeats.
//!
//! Frame f has entry f of the list. Only `accumulate` belongs to a whole sum of frames, so sum s takes
//! that field from entry s.

use crate::setting::Setting;

/// Yields each frame's setting without end, and whether the frame begins a sum. `settings` must not be
/// empty.
pub fn frames(settings: &[Setting]) -> impl Iterator<Item = (Setting, bool)> {
    let in_sums =
        sum_lengths(settings).flat_map(|length| (0..length).map(move |at| (length, at == 0)));
    let with_sum =
        |(&setting, (accumulate, is_first))| (Setting { accumulate, ..setting }, is_first);
    settings.iter().cycle().zip(in_sums).map(with_sum)
}

/// Yields, for each sum, the number of frames from the start of the run to the end of that sum.
pub fn sum_ends(settings: &[Setting]) -> impl Iterator<Item = u64> {
    sum_lengths(settings).scan(0, |end, length| {
        *end += length as u64;
        Some(*end)
    })
}

fn sum_lengths(settings: &[Setting]) -> impl Iterator<Item = usize> {
    settings.iter().cycle().map(|setting| setting.accumulate)
}
