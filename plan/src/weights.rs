//! A window's exact values, and the figures that follow from them.
//!
//! The window of a polyphase filter spans several frames. A *branch* is the values that belong to one
//! position of a frame, and its *taps* are `values[position + t·N]`, with the oldest sample's first.

use std::sync::Arc;

use sha2::{Digest, Sha256};

#[derive(Debug, PartialEq)]
pub struct Weights {
    pub values: Arc<[f64]>,
    /// The taps per branch. A plain window has 1.
    pub taps: usize,
    /// The factor by which the window scales a tone that lies on a bin.
    pub coherent_gain: f64,
    /// The factor by which the window multiplies the power of white noise.
    pub mean_square: f64,
    /// The smallest and the largest value.
    extremes: [f64; 2],
    /// The largest sum of the magnitudes of a branch's taps.
    pub branch_gain: f64,
    /// If the window is symmetric: value `t` equals value `mirror - t`, wherever both exist.
    pub mirror: Option<usize>,
    /// If fewer than 16 fraction bits hold every value exactly, that number of bits.
    pub exact_bits: Option<u32>,
}

impl Weights {
    /// `frame` is the length of a frame.
    pub(crate) fn new(values: Arc<[f64]>, frame: usize) -> Weights {
        /// Values that should be equal may differ by this much, from floating-point rounding.
        const NEGLIGIBLE: f64 = 1e-15;
        let (n, taps) = (values.len(), values.len() / frame);
        // `sum` is the sum of two mirrored indices: n - 1 in a symmetric window, n in a periodic
        // one. A polyphase filter uses only the first kind.
        let is_mirror = |&sum: &usize| {
            (sum + 1 - n..n).all(|at| (values[at] - values[sum - at]).abs() <= NEGLIGIBLE)
        };
        let is_exact = |&bits: &u32| {
            values.iter().all(|&value| {
                (libm::ldexp(quantized(value, bits) as f64, -(bits as i32)) - value).abs()
                    <= NEGLIGIBLE
            })
        };
        let mean =
            |of: fn(f64) -> f64| values.iter().map(|&value| of(value)).sum::<f64>() / frame as f64;
        let of_branch = |at: usize| values[at..].iter().step_by(frame).map(|tap| tap.abs()).sum();
        // A mean that is only floating-point error counts as 0.
        let cancels = mean(|value| value).abs() <= 1e-12 * mean(f64::abs);
        Weights {
            coherent_gain: if cancels { 0.0 } else { mean(|value| value) },
            mean_square: mean(|value| value * value),
            extremes: [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick)),
            branch_gain: (0..frame).map(of_branch).fold(0.0, f64::max),
            mirror: [n - 1].into_iter().chain((taps == 1).then_some(n)).find(is_mirror),
            exact_bits: (0..16).find(is_exact),
            values,
            taps,
        }
    }

    /// The samples from before a frame that the window covers.
    pub fn history(&self) -> usize {
        self.values.len() - self.values.len() / self.taps
    }

    /// The factor by which the window can make a sample larger, or 1 if it cannot.
    pub fn growth(&self) -> f64 {
        if self.taps == 1 { 1.0 } else { self.branch_gain.max(1.0) }
    }

    /// The bits that a sample needs in addition, for [`Weights::growth`].
    pub fn growth_bits(&self) -> u32 {
        (self.growth().ceil() as u32).next_power_of_two().ilog2()
    }

    /// Two coefficients with `fraction` fraction bits. The window's results lie between the extremes of
    /// their products with a sample.
    pub(crate) fn extreme_coefficients(&self, fraction: u32) -> [i64; 2] {
        if self.taps == 1 {
            return self.extremes.map(|value| quantized(value, fraction));
        }
        // One LSB for each tap covers its rounding.
        let sum = quantized(self.branch_gain, fraction) + self.taps as i64;
        [-sum, sum]
    }

    /// The window for a frame of `n` samples. A shorter frame takes evenly spaced values, which for a
    /// built-in window such as Hann gives that window's own values for `n`.
    pub fn of_size(&self, n: usize) -> impl Iterator<Item = f64> {
        self.values.iter().copied().step_by(self.values.len() / (n * self.taps))
    }

    /// The equivalent noise bandwidth, in bins. Infinite if the coherent gain is 0.
    pub fn noise_bandwidth(&self) -> f64 {
        self.mean_square / (self.coherent_gain * self.coherent_gain)
    }

    /// Value number `time`, as an integer with `fraction` fraction bits. The two halves of a
    /// symmetric window are exactly equal.
    pub fn coefficient(&self, time: usize, fraction: u32) -> i64 {
        quantized(self.values[self.mirror.map_or(time, |sum| time.min(sum - time))], fraction)
    }

    /// A checksum that identifies the values, in hexadecimal.
    pub fn digest(&self) -> String {
        digest(self.values.iter().copied())
    }
}

/// SHA-256 of the values as little-endian doubles.
pub(crate) fn digest(values: impl Iterator<Item = f64>) -> String {
    let hash = values.fold(Sha256::new(), |hash, value| hash.chain_update(value.to_le_bytes()));
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// `value` as an integer with `fraction` fraction bits, rounded to nearest.
pub(crate) fn quantized(value: f64, fraction: u32) -> i64 {
    libm::ldexp(value, fraction as i32).round() as i64
}
