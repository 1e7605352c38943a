//! Compares output beats with the bit-true model's frame, one pin at a time.

use std::collections::BTreeMap;
use std::ops::Range;

use pipefft_golden::bit_true::Frame;
use pipefft_plan::Spec;

use super::port_samples::PortSamples;

/// Consecutive output samples of one channel, and the frame that they should be a part of.
pub struct Beats<'a> {
    pub spec: &'a Spec,
    pub actual: &'a PortSamples,
    /// The samples' range of indices in the arrays of `actual`.
    pub entries: Range<usize>,
    pub channel: usize,
    /// The position in the frame of the first sample.
    pub first_position: usize,
    /// The number of samples in a beat.
    pub lanes: usize,
    /// The bit-true model's frame, and the bin number of each of its samples.
    pub expected: &'a Frame,
    pub bins: &'a [u32],
}

/// Maps the offset of each wrong sample within `entries` to the actual and the expected value of its
/// first wrong field.
pub type Differences = BTreeMap<usize, [String; 2]>;

impl Beats<'_> {
    /// Returns `None` if all samples are right.
    #[inline]
    pub fn differences(&self) -> Option<Differences> {
        let &Beats { spec, actual, expected, bins, channel, lanes, first_position, .. } = self;
        let positions = first_position..first_position + self.entries.len();
        let mut found = None;
        if spec.decibels {
            self.check_each(&mut found, "level", &actual.decibels, &expected.decibels);
        } else if spec.power {
            self.check_each(&mut found, "power", &actual.power, &expected.power);
        } else {
            let [re, im] = [&actual.re, &actual.im].map(|it| &it[self.entries.clone()]);
            let [expected_re, expected_im] =
                [&expected.re, &expected.im].map(|it| &it[positions.clone()]);
            if differ(re, expected_re) || differ(im, expected_im) {
                let pairs =
                    (0..re.len()).map(|at| [(re[at], im[at]), (expected_re[at], expected_im[at])]);
                record_differences(&mut found, pairs, |(re, im)| format!("({re}, {im})"));
            }
        }
        self.check_each(&mut found, "index", &actual.index, bins);
        if spec.channels > 1 {
            self.check_step(&mut found, "channel", &actual.channel, [channel as u32; 2], 0);
        }
        // `last` is high only on the last channel's last beat. Bin N/2 of a real-input core does not
        // count, because it leaves beside bin 0.
        let last_beat = expected.len() - usize::from(spec.has_real_input()) - lanes;
        let levels = [false, channel + 1 == spec.channels];
        self.check_step(&mut found, "last", &actual.last, levels, last_beat);
        self.check_each(&mut found, "overflow", &actual.overflow, &expected.overflow);
        if spec.block_float {
            self.check_step(&mut found, "exponent", &actual.exponent, [expected.shift; 2], 0);
        }
        found
    }

    /// Compares the samples' entries in the array of the pin `name` with their entries in `frame`.
    #[inline(always)]
    fn check_each<T: Value>(
        &self,
        found: &mut Option<Differences>,
        name: &str,
        array: &[T],
        frame: &[T],
    ) {
        let actual = &array[self.entries.clone()];
        let expected = &frame[self.first_position..][..actual.len()];
        if differ(actual, expected) {
            let pairs = actual
                .iter()
                .zip(expected)
                .map(|(&actual, &expected)| [actual, expected].map(T::into));
            record_differences(found, pairs, |value: u128| format!("{name} {value}"));
        }
    }

    /// Like [`Self::check_each`], for a pin that must be `early` before the position `change` in the
    /// frame, and `late` from there on.
    #[inline(always)]
    fn check_step<T: Value>(
        &self,
        found: &mut Option<Differences>,
        name: &str,
        array: &[T],
        [early, late]: [T; 2],
        change: usize,
    ) {
        let actual = &array[self.entries.clone()];
        let change = change.saturating_sub(self.first_position).min(actual.len());
        // A loop without an early exit vectorizes.
        let has_other =
            |actual: &[T], value| actual.iter().fold(false, |any, &actual| any | (actual != value));
        if has_other(&actual[..change], early) || has_other(&actual[change..], late) {
            let expected = |at| if at < change { early } else { late };
            let pairs = (0..actual.len()).map(|at| [actual[at], expected(at)].map(T::into));
            record_differences(found, pairs, |value: u128| format!("{name} {value}"));
        }
    }
}

/// The value of a pin other than re and im.
trait Value: Copy + PartialEq + Into<u128> {}

impl<T: Copy + PartialEq + Into<u128>> Value for T {}

/// Compares a single entry directly, to avoid a call to `memcmp`.
#[inline(always)]
fn differ<T: PartialEq>(actual: &[T], expected: &[T]) -> bool {
    if let ([actual], [expected]) = (actual, expected) {
        actual != expected
    } else {
        actual != expected
    }
}

#[cold]
#[inline(never)]
fn record_differences<T: PartialEq>(
    found: &mut Option<Differences>,
    pairs: impl Iterator<Item = [T; 2]>,
    show: impl Fn(T) -> String,
) {
    for (index, pair) in pairs.enumerate().filter(|(_, pair)| pair[0] != pair[1]) {
        found.get_or_insert_default().entry(index).or_insert_with(|| pair.map(&show));
    }
}
