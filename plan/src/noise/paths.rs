//! The errors of the twiddles that a sample meets on its way to a bin.

use num_complex::Complex;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::Angles;
use crate::transform::Multiplying;
use crate::twiddle::{quantized_root, small_root, unit_root};

/// The mean of `|quantized - exact|²` over the roots of half a turn, or over an even choice of them.
pub fn mean_square_error(length: usize, fraction: u32) -> f64 {
    let exponents = (0..length / 2).step_by((length / 2 / PATHS) | 1);
    let error = |exponent| {
        let root = quantized_root(exponent, length, fraction);
        (Complex::new(root.re as f64, root.im as f64) / (1_u64 << fraction) as f64
            - unit_root(exponent, length))
        .norm_sqr()
    };
    exponents.clone().map(error).sum::<f64>() / exponents.count() as f64
}

/// A path from an input sample to a bin meets one twiddle in each stage. Their errors are partly
/// alike, as all take their angle from the same time index, so they are summed path by path.
pub const PATHS: usize = 2048;

/// A prime beyond every length, so that the paths start evenly from all samples.
pub const TIME_STRIDE: usize = 1_299_709;

/// `quantized / exact - 1` of the twiddle that each of a fixed set of paths meets in this step.
pub fn path_errors(step: Multiplying, fraction: u32) -> Vec<Complex<f64>> {
    let Angles { length, radix, stride } = match step {
        Multiplying::Window | Multiplying::RealSplit | Multiplying::Constants(_) => {
            return Vec::new();
        }
        Multiplying::Rotator(angles) => angles,
        Multiplying::OddButterfly { radix, span } => Angles::new(radix * span, radix),
    };
    let (span, mut digits) = (length / radix, SplitMix64::seed_from_u64((length * stride) as u64));
    // The rotators of one group draw alike. Its first pair of butterflies decides the two low bits of
    // the result's number, which is all that the inner rotator knows.
    let later_bits = radix.ilog2().saturating_sub(2);
    let error = |path: usize| {
        let (time, drawn) =
            (path * TIME_STRIDE / stride % length, digits.random_range(0..radix as u32) as usize);
        let digit = (drawn >> later_bits) + 4 * (drawn % (1 << later_bits));
        let (root, exact) = match step {
            Multiplying::OddButterfly { .. } => (
                small_root(time / span * digit, radix, fraction),
                unit_root(time / span * digit, radix),
            ),
            _ => (
                quantized_root(time % span * digit, length, fraction),
                unit_root(time % span * digit, length),
            ),
        };
        (Complex::new(root.re as f64, root.im as f64) / (1_u64 << fraction) as f64 - exact)
            * exact.conj()
    };
    (0..PATHS).map(error).collect()
}

/// Of the [`path_errors`] of a step, and the conjugates of those of another on the same paths.
pub fn covariance(first: &[Complex<f64>], second: &[Complex<f64>]) -> f64 {
    let mean = |errors: &[Complex<f64>]| errors.iter().map(|it| it.re).sum::<f64>() / PATHS as f64;
    let together = first.iter().zip(second).map(|(a, b)| (a * b).re).sum::<f64>() / PATHS as f64;
    together - mean(first) * mean(second)
}
