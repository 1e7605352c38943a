//! Roots of unity, exactly symmetric and the same on every platform.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4};

use num_complex::Complex;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::Angles;
use crate::transform::Multiplying;

/// `e^(+j2π·exponent/length)`.
///
/// Only the first octant is computed, so mirrored angles give exactly mirrored values. Hardware
/// that stores one octant depends on that.
pub fn unit_root(exponent: usize, length: usize) -> Complex<f64> {
    let eighths = 8 * (exponent % length);
    let (octant, past) = (eighths / length, eighths % length);
    let from_axis = if octant % 2 == 0 { past } else { length - past };
    let (sin, cos) = if from_axis == length {
        (FRAC_1_SQRT_2, FRAC_1_SQRT_2)
    } else {
        libm::sincos(FRAC_PI_4 * from_axis as f64 / length as f64)
    };
    let (re, im) = if matches!(octant, 1 | 2 | 5 | 6) { (sin, cos) } else { (cos, sin) };
    Complex::new(
        if (2..6).contains(&octant) { -re } else { re },
        if octant >= 4 { -im } else { im },
    )
}

/// [`unit_root`] rounded to `fraction` fraction bits.
pub fn quantized_root(exponent: usize, length: usize, fraction: u32) -> Complex<i64> {
    let scaled = unit_root(exponent, length) * (1_u64 << fraction) as f64;
    Complex::new(scaled.re.round() as i64, scaled.im.round() as i64)
}

/// A root for a radix-3 or radix-5 butterfly. The cosines sum to exactly -1/2, as the true ones do
/// and as Winograd's forms assume.
pub fn small_root(exponent: usize, radix: usize, fraction: u32) -> Complex<i64> {
    let root = quantized_root(exponent, radix, fraction);
    match (radix, exponent % radix) {
        (5, 2 | 3) => {
            Complex::new(-(1 << fraction) / 2 - quantized_root(1, 5, fraction).re, root.im)
        }
        _ => root,
    }
}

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
        Multiplying::Window | Multiplying::Untangle | Multiplying::Constants(_) => {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_lie_where_the_exponential_puts_them() {
        for length in [1, 2, 3, 8, 20, 1024] {
            for exponent in 0..2 * length {
                let wanted = Complex::cis(std::f64::consts::TAU * exponent as f64 / length as f64);
                assert!((unit_root(exponent, length) - wanted).norm() < 1e-14);
            }
        }
    }
}
