//! The real-FFT split, which follows the transform in a real-input core. Its inverse, the *join*, comes
//! before the transform in a core with real output.
//!
//! W is `e^(-j2π/n)`.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use num_complex::Complex;

use super::rules::{Label, Multiplies, Rules, SAFETY, StageNeeds};
use crate::format::{Format, Framing, Word};
use crate::order::Order;
use crate::twiddle;

/// Computes the spectrum X of `n` real samples from the transform Z of the n/2 complex samples that
/// they were packed into. Z comes in digit-reversed order. With `S = Z[k] + conj(Z[-k])`, and
/// `T = W^k · (Z[k] - conj(Z[-k]))` rounded with ties to even:
///
/// ```text
/// X[k] = (S - jT) / 2        X[n/2 - k] = conj(S + jT) / 2
/// ```
///
/// The join takes X in natural order, and gives the Z whose inverse transform is the packed samples. It
/// forms S and T from X in place of Z, and with `W^-k`:
///
/// ```text
/// Z[k] = S + jT
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RealSplit {
    pub n: usize,
    /// Whether the stage is the join.
    pub inverse: bool,
    /// The fraction bits of the twiddles.
    pub fraction: u32,
    /// The last bit of the results weighs `2^lsb` input LSBs, but no more than the last bit of
    /// `S / 2`, or in the join of S.
    pub lsb: i32,
    /// Whether X[k] and X[n/2 - k] leave together in two lanes, which takes less memory. They leave
    /// when the later of Z[k] and Z[-k] arrives. The beat of the earlier one gives junk, which the
    /// next reorder stage drops.
    pub gives_pairs: bool,
    /// Whether `S / 2` and `T / 2` are each rounded to the last bit of Z, whatever `lsb` is. A
    /// memory-based core does that, because its rotator rounds both.
    pub rounds_sum: bool,
}

impl RealSplit {
    /// `e^(+j2π·exponent/n)`, as integers with `fraction` fraction bits.
    pub fn root(&self, exponent: usize) -> Complex<i64> {
        twiddle::quantized_root(exponent, self.n, self.fraction)
    }

    /// The order in which the bins arrive.
    pub fn order(&self) -> Order {
        if self.inverse { Order::Natural } else { Order::DigitReversed }
    }

    /// The k of the bin that arrives at `position` of a frame.
    pub fn bin_at(&self, position: usize) -> usize {
        self.order().index_at(position, self.n / 2)
    }

    pub fn twiddle_at(&self, position: usize) -> Complex<i64> {
        let root = self.root(self.bin_at(position));
        if self.inverse { root } else { root.conj() }
    }

    /// Whether the twiddles are derived by symmetry from a table of one octant, in place of a whole
    /// table for each lane. That is done only for long tables, and where the octant is shorter.
    pub fn folds(&self, format: &Format) -> bool {
        self.n.is_power_of_two() && format.beats() > 1024 && self.n / 8 < format.beats()
    }
}

impl Rules for RealSplit {
    fn label(&self, _: &Format) -> Label {
        if self.inverse {
            return Label::new("real_join", format!("from {} real", self.n));
        }
        // "untangle" is the stage's kind in `info --json`, and "real_split" its Verilog instance.
        Label::new("untangle", format!("to {} real", self.n)).named("real_split")
    }

    fn needs(&self) -> StageNeeds {
        // Three real products make T. Their operand is a difference, which grows by one bit, and
        // the first takes its re - im, which grows by another. `lanes: None` means all lanes.
        let multiplies = Multiplies {
            fraction: self.fraction,
            odd_rounded_bits: 0,
            growth: &[2, 1, 1],
            lanes: None,
        };
        let position_bits = if self.gives_pairs { (self.n / 2).ilog2() } else { 0 };
        StageNeeds {
            position_bits,
            multiplies: Some(multiplies),
            // The split's division by 2.
            exponent: if self.inverse { 0 } else { -1 },
            ..StageNeeds::PLAIN
        }
    }

    /// With D = Z[k] - conj(Z[-k]), `|S|² + |D|² = 2·(|Z[k]|² + |Z[-k]|²)`. So `|X|` is at most √2
    /// times the bound on `|Z|`. The join does not halve, and so has twice that gain.
    fn output(&self, input: &Format) -> Format {
        // `of_sum` is the last bit of S, after any halving.
        let (exponent, fraction) = (self.needs().exponent, self.fraction as i32);
        let of_sum = input.word.lsb + exponent;
        let (lsb, rounding_error) = match self.rounds_sum {
            true => (input.word.lsb, 1.0),
            false => (self.lsb.clamp(of_sum - fraction + 1, of_sum), 0.5),
        };
        // A rounded twiddle is off by up to 1/√2 LSB. `SAFETY` covers floating-point error.
        let gain = SQRT_2 * (1.0 + libm::ldexp(FRAC_1_SQRT_2, -fraction)) * SAFETY;
        let exact = libm::ldexp(input.magnitude * gain, of_sum + 1 - lsb);
        let copies = if self.gives_pairs { 2 } else { 1 };
        Format {
            frame: Framing {
                length: copies * input.frame.length,
                // Bin n/2 is real like bin 0, and travels as its imaginary part.
                has_nyquist: !self.inverse,
                ..input.frame
            },
            // The join adds the noise of two bins, with weights whose squares add up to 4.
            gain: input.gain * if self.inverse { 4.0 } else { 1.0 },
            lanes: copies * input.lanes,
            order: input.order.filter(|_| !self.gives_pairs),
            ..input.in_word(Word::holding((exact + rounding_error) as u64, lsb))
        }
    }
}
