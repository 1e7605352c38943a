//! The words of a convolution's second transform do not grow as far as butterflies could take them.
//!
//! With exact twiddles and no rounding, each value there is a mean of turned results of a convolution with the
//! kernel whose spectrum is stored. So it is no larger than they, and the real one differs by the errors so far.
//! Only the exact twiddles and that kernel are floating-point numbers, each with a margin for its error.

use std::f64::consts::TAU;

use num_bigint::BigUint;
use num_complex::Complex64;
use pipefft_plan::{Chain, Factor, Kind, Multiply, Order, Rotator, Stage};

use super::upper_bound::{UpperBound, sqrt};
use super::{largest, round_to_odd_error, rounding_error};
use crate::codes::{squared, to_float};
use crate::float::{Algorithm, Operations};

/// Far more than a sine, or a transform and a sum of 2^20 terms, errs by in `f64`.
const TWIDDLE_MARGIN: f64 = 1.0 / (1_u64 << 49) as f64;
const KERNEL_MARGIN: f64 = 1.0 / (1_u64 << 31) as f64;

/// All figures are in the LSBs of the stream.
pub struct ConvolutionBounds {
    /// The samples of a frame that are not padding.
    filled: usize,
    /// The largest magnitude and the norm of what enters the first transform, in input LSBs.
    entered: Option<[UpperBound; 2]>,
    /// Before the product with the spectrum, these are norms of a frame: of the values, and of their errors. After
    /// it they are sums of magnitudes, over the `points` values that go into one result.
    size: UpperBound,
    error: UpperBound,
    points: usize,
    /// After that product: no result of the exact convolution is larger, in input LSBs.
    ceiling: Option<UpperBound>,
}

impl ConvolutionBounds {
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

    /// `magnitude` bounds the stage's input. Returns a bound on its output, if there is one to give.
    pub fn pass(&mut self, stage: &Stage, magnitude: &UpperBound) -> Option<UpperBound> {
        let (lsb, length) = (stage.input.word.lsb, stage.input.frame.length);
        let coarser = lsb - stage.output.word.lsb;
        match &stage.kind {
            Kind::Extend(kind) if kind.overlaps => {
                (self.filled, self.size) = (kind.length, magnitude.clone() * sqrt(kind.length))
            }
            Kind::Windowing(_) | Kind::Extend(_) => {}
            Kind::Multiply(kind) if kind.factor == Factor::FirstChirp => {
                let exact =
                    (magnitude.clone() + round_to_odd_error(kind.odd_rounded_bits)) * norm(kind);
                self.size = exact.scaled(coarser) + rounding_error() * sqrt(length);
            }
            Kind::Butterfly(_) if self.ceiling.is_some() => self.points /= 2,
            Kind::Butterfly(_) => {
                self.entered
                    .get_or_insert_with(|| [magnitude, &self.size].map(|bound| bound.scaled(lsb)));
                (self.size, self.error) =
                    (self.size.clone() * sqrt(2_u8), self.error.clone() * sqrt(2_u8));
            }
            Kind::Rotator(kind) => {
                let count =
                    if self.ceiling.is_some() { UpperBound::of(self.points) } else { sqrt(length) };
                let odd_rounded = count.clone() * round_to_odd_error(kind.odd_rounded_bits);
                let added = (self.size.clone() + &odd_rounded) * twiddle_error(kind) + odd_rounded;
                let added = added.scaled(coarser) + count * rounding_error();
                self.size = self.size.scaled(coarser) + &added;
                self.error = self.error.scaled(coarser) + added;
            }
            Kind::Multiply(kind) if kind.factor == Factor::Spectrum => {
                let odd_rounded = sqrt(length) * round_to_odd_error(kind.odd_rounded_bits);
                // By Cauchy and Schwarz.
                let summed = |bound: &UpperBound| {
                    ((bound.clone() + &odd_rounded) * norm(kind)).scaled(coarser)
                        + UpperBound::of(length) * rounding_error()
                };
                (self.size, self.error, self.points) =
                    (summed(&self.size), summed(&self.error), length);
                self.ceiling = Some(self.largest_result(kind)?);
            }
            Kind::Discard(_) => return None,
            Kind::Multiply(kind) => {
                let limit = self.limit(lsb)? + round_to_odd_error(kind.odd_rounded_bits);
                let exact = (limit * largest(kind.constants.quantized(kind.fraction)))
                    .scaled(coarser + kind.constants.lsb(kind.fraction));
                self.ceiling = None;
                return Some(exact + rounding_error());
            }
            _ => self.ceiling = None,
        }
        self.limit(stage.output.word.lsb)
    }

    fn limit(&self, lsb: i32) -> Option<UpperBound> {
        Some(self.ceiling.as_ref()?.scaled(-lsb) + &self.error)
    }

    /// A result meets as many values of the kernel as a frame has samples that are not padding.
    fn largest_result(&self, spectrum: &Multiply) -> Option<UpperBound> {
        let codes = Vec::from_iter(spectrum.constants.quantized(spectrum.fraction));
        let positions = Order::BitReversed.positions(codes.len());
        let mut kernel = Vec::from_iter(positions.iter().map(|&at| to_float(codes[at as usize])));
        Algorithm::Dit.plan(kernel.len())?.forward(&mut kernel, &mut Operations::default());
        let mut sizes = Vec::from_iter(kernel.iter().map(|value| value.norm()));
        sizes.sort_by(|a, b| b.total_cmp(a));
        let strongest = &sizes[..self.filled];
        let lsb = spectrum.constants.lsb(spectrum.fraction);
        let bound = |value: f64| UpperBound::of_float(value * (1.0 + KERNEL_MARGIN)).scaled(lsb);
        let sum = bound(strongest.iter().sum());
        let norm = bound(strongest.iter().map(|size| size * size).sum::<f64>().sqrt());
        let [magnitude, size] = self.entered.clone()?;
        Some((magnitude * sum).min(size * norm))
    }
}

fn norm(kind: &Multiply) -> UpperBound {
    sqrt(kind.constants.quantized(kind.fraction).map(squared).sum::<BigUint>())
        .scaled(kind.constants.lsb(kind.fraction))
}

/// The largest distance of a stored twiddle from its root of unity.
fn twiddle_error(kind: &Rotator) -> UpperBound {
    let (one, length) = (2_f64.powi(kind.fraction as i32), kind.angles.length);
    let error = |exponent: usize| {
        let exact = Complex64::cis(TAU * exponent as f64 / length as f64);
        (to_float(kind.root(exponent)) / one - exact).norm()
    };
    UpperBound::of_float(kind.angles.of_lane(0, 1).map(error).fold(0.0, f64::max) + TWIDDLE_MARGIN)
}
