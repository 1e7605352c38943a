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
            self.compare(
                &mut found,
                "power",
                &given.power,
                due.power[positions.clone()].iter().copied(),
            );
        } else {
            let [re, im] = [&given.re, &given.im].map(|it| &it[self.entries.clone()]);
            let [due_re, due_im] = [&due.re, &due.im].map(|it| &it[positions.clone()]);
            if differ(re, due_re.iter().copied()) || differ(im, due_im.iter().copied()) {
                let pairs = (0..re.len()).map(|at| [(re[at], im[at]), (due_re[at], due_im[at])]);
                note(&mut found, pairs, |(re, im)| format!("({re}, {im})"));
            }
        }
        self.compare(&mut found, "index", &given.index, bins[positions.clone()].iter().copied());
        if spec.channels > 1 {
            self.compare(
                &mut found,
                "channel",
                &given.channel,
                positions.clone().map(|_| channel as u32),
            );
        }
        // Bin N/2 of a real-input core has no beat of its own.
        let last_beat = due.len() - usize::from(spec.real) - lanes;
        let is_last = |position| (channel + 1 == spec.channels) & (position >= last_beat);
        self.compare(&mut found, "last", &given.last, positions.clone().map(is_last));
        self.compare(
            &mut found,
            "overflow",
            &given.overflow,
            due.overflow[positions.clone()].iter().copied(),
        );
        if spec.block_float {
            self.compare(&mut found, "exponent", &given.exponent, positions.map(|_| due.shift));
        }
        found
    }

    /// Compares the samples' entries in the array of the pin `name` with `wanted`.
    #[inline(always)]
    fn compare<T: Copy + PartialEq + Into<u128>>(
        &self,
        found: &mut Option<Differences>,
        name: &str,
        array: &[T],
        wanted: impl Iterator<Item = T> + Clone,
    ) {
        let got = &array[self.entries.clone()];
        if differ(got, wanted.clone()) {
            let pairs = got.iter().zip(wanted).map(|(&got, wanted)| [got, wanted].map(T::into));
            note(found, pairs, |value: u128| format!("{name} {value}"));
        }
    }
}

/// The loop has no early exit, so that it vectorizes.
#[inline(always)]
fn differ<T: Copy + PartialEq>(got: &[T], wanted: impl Iterator<Item = T>) -> bool {
    got.iter().zip(wanted).fold(false, |any, (&got, wanted)| any | (got != wanted))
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
