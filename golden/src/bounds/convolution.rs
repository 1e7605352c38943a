//! A tighter bound on the values in the second transform of a fast convolution. These do not double
//! at each butterfly, as the general bound of the parent module assumes.
//!
//! With exact twiddles and no rounding, each value in the second transform is a mean of the
//! convolution's results, each rotated by a root of unity. So no value exceeds the largest result.
//! The hardware's value differs from the exact one by at most the errors so far, which this file
//! adds up stage by stage.
//!
//! Only two things are computed in floating point: the exact twiddles, and the kernel (the impulse
//! response) that belongs to the stored spectrum. Each gets a margin for its error.
//!
//! A stored constant is an integer whose last bit weighs `2^constants.lsb(fraction)`.

use std::f64::consts::TAU;

use num_bigint::BigUint;
use num_complex::Complex64;
use pipefft_plan::{Chain, Factor, Kind, Multiply, Order, Rotator, Stage};

use super::upper_bound::{UpperBound, sqrt};
use super::{largest, round_to_odd_error, rounding_error};
use crate::codes::{squared, to_float};
use crate::float::{DftAlgorithm, Operations};

/// An absolute margin, well above the error of a sine in `f64`.
const TWIDDLE_MARGIN: f64 = 1.0 / (1_u64 << 49) as f64;
/// A relative margin, well above the error of an FFT and a sum of 2^20 terms in `f64`.
const KERNEL_MARGIN: f64 = 1.0 / (1_u64 << 31) as f64;

/// Follows a frame through the stages of a convolution. Unless a field says otherwise, it is in the
/// LSBs of the stream at the current stage.
pub struct ConvolutionBounds {
    /// How many samples of a frame are not zero padding.
    filled: usize,
    /// Bounds on the input of the first transform, in the core's input LSBs: on the magnitude of
    /// one sample, and on the 2-norm of the frame.
    entered: Option<[UpperBound; 2]>,
    /// A bound on the values. Before the product with the kernel's spectrum it bounds the 2-norm of
    /// the frame. After that product it bounds the sum of the magnitudes of the `points` values
    /// that go into one result.
    size: UpperBound,
    /// A bound on the accumulated errors of the values, in the same norm as `size`.
    error: UpperBound,
    /// After the product with the spectrum, how many of the current values go into one result. Each
    /// butterfly halves the count.
    points: usize,
    /// A bound on every result of the exact convolution, in the core's input LSBs. It is set only
    /// from the product with the spectrum to the end of the second transform.
    ceiling: Option<UpperBound>,
}

impl ConvolutionBounds {
    /// `magnitude` bounds each input sample of the core.
    pub fn new(chain: &Chain, magnitude: &UpperBound) -> ConvolutionBounds {
        let filled = chain.input().frame.length;
        let size = magnitude.clone() * sqrt(filled);
        ConvolutionBounds {
            filled,
            entered: None,
            size,
            error: UpperBound::default(),
            points: 0,
            ceiling: None,
        }
    }

    /// Moves the bounds across `stage`, whose input samples are at most `magnitude`. Returns a
    /// bound on the magnitude of the stage's output samples, or `None` for a stage at which this
    /// analysis gives none.
    pub fn pass(&mut self, stage: &Stage, magnitude: &UpperBound) -> Option<UpperBound> {
        let (lsb, length) = (stage.input.word.lsb, stage.input.frame.length);
        // Scaling by this exponent converts from the LSBs of the stage's input to those of its
        // output.
        let to_output_lsbs = lsb - stage.output.word.lsb;
        match &stage.kind {
            Kind::Extend(kind) if kind.overlaps => {
                (self.filled, self.size) = (kind.length, magnitude.clone() * sqrt(kind.length))
            }
            Kind::Windowing(_) | Kind::Extend(_) => {}
            Kind::Multiply(kind) if kind.factor == Factor::FirstChirp => {
                let exact =
                    (magnitude.clone() + round_to_odd_error(kind.odd_rounded_bits)) * norm(kind);
                self.size = exact.scaled(to_output_lsbs) + rounding_error() * sqrt(length);
            }
            // A butterfly of the second transform. The next arm is one of the first transform,
            // which multiplies a 2-norm by √2.
            Kind::Butterfly(_) if self.ceiling.is_some() => self.points /= 2,
            Kind::Butterfly(_) => {
                self.entered
                    .get_or_insert_with(|| [magnitude, &self.size].map(|bound| bound.scaled(lsb)));
                (self.size, self.error) =
                    (self.size.clone() * sqrt(2_u8), self.error.clone() * sqrt(2_u8));
            }
            Kind::Rotator(kind) => {
                // The norm of an error of 1 in every value, in the norm that `size` now has.
                let count =
                    if self.ceiling.is_some() { UpperBound::of(self.points) } else { sqrt(length) };
                let odd_rounded = count.clone() * round_to_odd_error(kind.odd_rounded_bits);
                let added = (self.size.clone() + &odd_rounded) * twiddle_error(kind) + odd_rounded;
                let added = added.scaled(to_output_lsbs) + count * rounding_error();
                self.size = self.size.scaled(to_output_lsbs) + &added;
                self.error = self.error.scaled(to_output_lsbs) + added;
            }
            Kind::Multiply(kind) if kind.factor == Factor::Spectrum => {
                let odd_rounded = sqrt(length) * round_to_odd_error(kind.odd_rounded_bits);
                // By the Cauchy-Schwarz inequality, Σ|x·h| ≤ ‖x‖·‖h‖.
                let summed = |bound: &UpperBound| {
                    ((bound.clone() + &odd_rounded) * norm(kind)).scaled(to_output_lsbs)
                        + UpperBound::of(length) * rounding_error()
                };
                (self.size, self.error, self.points) =
                    (summed(&self.size), summed(&self.error), length);
                self.ceiling = Some(self.largest_result(kind)?);
            }
            Kind::Discard(_) => return None,
            // The last chirp. `largest` bounds the magnitude of its constants.
            Kind::Multiply(kind) => {
                let limit = self.limit(lsb)? + round_to_odd_error(kind.odd_rounded_bits);
                let exact = (limit * largest(kind.constants.quantized(kind.fraction)))
                    .scaled(to_output_lsbs + kind.constants.lsb(kind.fraction));
                self.ceiling = None;
                return Some(exact + rounding_error());
            }
            _ => self.ceiling = None,
        }
        self.limit(stage.output.word.lsb)
    }

    /// Returns the bound on one value, including its error, in a word whose last bit weighs `2^lsb`
    /// input LSBs.
    fn limit(&self, lsb: i32) -> Option<UpperBound> {
        Some(self.ceiling.as_ref()?.scaled(-lsb) + &self.error)
    }

    /// Returns a bound on the results of the exact convolution, in input LSBs. A result is a sum of
    /// only `filled` products, so only the `filled` largest values of the kernel count.
    fn largest_result(&self, spectrum: &Multiply) -> Option<UpperBound> {
        let codes = Vec::from_iter(spectrum.constants.quantized(spectrum.fraction));
        let positions = Order::BitReversed.positions(codes.len());
        let mut kernel = Vec::from_iter(positions.iter().map(|&at| to_float(codes[at as usize])));
        DftAlgorithm::Dit.plan(kernel.len())?.forward(&mut kernel, &mut Operations::default());
        let mut sizes = Vec::from_iter(kernel.iter().map(|value| value.norm()));
        sizes.sort_by(|a, b| b.total_cmp(a));
        let strongest = &sizes[..self.filled];
        let lsb = spectrum.constants.lsb(spectrum.fraction);
        let bound = |value: f64| UpperBound::of_float(value * (1.0 + KERNEL_MARGIN)).scaled(lsb);
        let sum = bound(strongest.iter().sum());
        let norm = bound(strongest.iter().map(|size| size * size).sum::<f64>().sqrt());
        let [magnitude, size] = self.entered.clone()?;
        // Both Σ|x·h| ≤ max|x|·Σ|h| and Σ|x·h| ≤ ‖x‖·‖h‖ hold, so the smaller one is used.
        Some((magnitude * sum).min(size * norm))
    }
}

/// Returns a bound on the 2-norm of the stage's table of constants.
fn norm(kind: &Multiply) -> UpperBound {
    sqrt(kind.constants.quantized(kind.fraction).map(squared).sum::<BigUint>())
        .scaled(kind.constants.lsb(kind.fraction))
}

/// Returns a bound on the distance of any stored twiddle from its exact root of unity.
fn twiddle_error(kind: &Rotator) -> UpperBound {
    let (one, length) = (2_f64.powi(kind.fraction as i32), kind.angles.length);
    let error = |exponent: usize| {
        let exact = Complex64::cis(TAU * exponent as f64 / length as f64);
        (to_float(kind.root(exponent)) / one - exact).norm()
    };
    // `of_lane(0, 1)` lists the exponents of all twiddles, as for hardware with one sample per
    // clock.
    UpperBound::of_float(kind.angles.of_lane(0, 1).map(error).fold(0.0, f64::max) + TWIDDLE_MARGIN)
}
