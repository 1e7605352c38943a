//! Compares output beats with the bit-true model's frame, one pin at a time.

use std::collections::BTreeMap;
use std::ops::Range;

use pipefft_golden::bit_true::Frame;
use pipefft_plan::Spec;

use super::port_samples::PortSamples;

/// Consecutive output samples of one channel, and the frame that they should be a part of.
pub struct Beats<'a> {
    pub spec: &'a Spec,
    pub given: &'a PortSamples,
    /// Where the arrays of `given` have the samples.
    pub entries: Range<usize>,
    pub channel: usize,
    /// The position in the frame of the first sample.
    pub first_position: usize,
    /// The number of samples in a beat.
    pub lanes: usize,
    /// The bit-true model's frame, and the bin number of each of its samples.
    pub due: &'a Frame,
    pub bins: &'a [u32],
}

/// The samples that differ, by their index among the compared ones. Each has what the core gives and
/// what the model gives, for the first field that differs.
pub type Differences = BTreeMap<usize, [String; 2]>;

impl Beats<'_> {
    /// Returns `None` if all samples are right.
    #[inline]
    pub fn differences(&self) -> Option<Differences> {
        let &Beats { spec, given, due, bins, channel, lanes, first_position, .. } = self;
        let positions = first_position..first_position + self.entries.len();
        let mut found = None;
        if spec.power {
            self.compare(&mut found, "power", &given.power, &due.power);
        } else {
            let [re, im] = [&given.re, &given.im].map(|it| &it[self.entries.clone()]);
            let [due_re, due_im] = [&due.re, &due.im].map(|it| &it[positions.clone()]);
            if differ(re, due_re) || differ(im, due_im) {
                let pairs = (0..re.len()).map(|at| [(re[at], im[at]), (due_re[at], due_im[at])]);
                note(&mut found, pairs, |(re, im)| format!("({re}, {im})"));
            }
        }
        self.compare(&mut found, "index", &given.index, bins);
        if spec.channels > 1 {
            self.expect(&mut found, "channel", &given.channel, [channel as u32; 2], 0);
        }
        // Bin N/2 of a real-input core has no beat of its own.
        let last_beat = due.len() - usize::from(spec.real) - lanes;
        let levels = [false, channel + 1 == spec.channels];
        self.expect(&mut found, "last", &given.last, levels, last_beat);
        self.compare(&mut found, "overflow", &given.overflow, &due.overflow);
        if spec.block_float {
            self.expect(&mut found, "exponent", &given.exponent, [due.shift; 2], 0);
        }
        found
    }

    /// Compares the samples' entries in the array of the pin `name` with their entries in `frame`.
    #[inline(always)]
    fn compare<T: Value>(
        &self,
        found: &mut Option<Differences>,
        name: &str,
        array: &[T],
        frame: &[T],
    ) {
        let got = &array[self.entries.clone()];
        let wanted = &frame[self.first_position..][..got.len()];
        if differ(got, wanted) {
            let pairs = got.iter().zip(wanted).map(|(&got, &wanted)| [got, wanted].map(T::into));
            note(found, pairs, |value: u128| format!("{name} {value}"));
        }
    }

    /// Like [`Self::compare`], for a pin that must be `early` before the position `change` in the
    /// frame, and `late` from there on.
    #[inline(always)]
    fn expect<T: Value>(
        &self,
        found: &mut Option<Differences>,
        name: &str,
        array: &[T],
        [early, late]: [T; 2],
        change: usize,
    ) {
        let got = &array[self.entries.clone()];
        let change = change.saturating_sub(self.first_position).min(got.len());
        // A loop without an early exit vectorizes.
        let has_other = |got: &[T], value| got.iter().fold(false, |any, &got| any | (got != value));
        if has_other(&got[..change], early) || has_other(&got[change..], late) {
            let wanted = |at| if at < change { early } else { late };
            let pairs = (0..got.len()).map(|at| [got[at], wanted(at)].map(T::into));
            note(found, pairs, |value: u128| format!("{name} {value}"));
        }
    }
}

/// The value of a pin other than re and im.
trait Value: Copy + PartialEq + Into<u128> {}

impl<T: Copy + PartialEq + Into<u128>> Value for T {}

/// Slices are compared by a call, which a single sample is not worth.
#[inline(always)]
fn differ<T: PartialEq>(got: &[T], wanted: &[T]) -> bool {
    if let ([got], [wanted]) = (got, wanted) { got != wanted } else { got != wanted }
}

#[cold]
#[inline(never)]
fn note<T: PartialEq>(
    found: &mut Option<Differences>,
    pairs: impl Iterator<Item = [T; 2]>,
    show: impl Fn(T) -> String,
) {
    for (index, pair) in pairs.enumerate().filter(|(_, pair)| pair[0] != pair[1]) {
        found.get_or_insert_default().entry(index).or_insert_with(|| pair.map(&show));
    }
}
