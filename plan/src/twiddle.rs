//! Roots of unity, exactly symmetric and the same on every platform.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4};

use num_complex::Complex;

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
    Complex::new(if (2..6).contains(&octant) { -re } else { re }, if octant >= 4 { -im } else { im })
}

/// [`unit_root`] rounded to `fraction` fraction bits.
pub fn quantized_root(exponent: usize, length: usize, fraction: u32) -> Complex<i64> {
    let scaled = unit_root(exponent, length) * (1_u64 << fraction) as f64;
    Complex::new(scaled.re.round() as i64, scaled.im.round() as i64)
}

/// The power of the `length`-th root that belongs to `position` of a radix-2² block.
pub fn exponent_at(position: usize, length: usize) -> usize {
    let quarter = length / 4;
    [0, 2, 1, 3][position / quarter % 4] * (position % quarter)
}

/// The share of a block's twiddles that are 1 or ±j, and so carry no error.
pub fn trivial_share(length: usize) -> f64 {
    // The first quarter, the first of each other quarter, and one ±j.
    (length / 4 + 4) as f64 / length as f64
}

/// The mean of `|quantized - exact|²` over a block.
pub fn error_power(length: usize, fraction: u32) -> f64 {
    /// Longer tables have enough distinct values to follow the uniform-error law.
    const LONGEST_MEASURED: usize = 128;
    let one = (1_u64 << fraction) as f64;
    let in_steps = if length > LONGEST_MEASURED {
        (1.0 - trivial_share(length)) / 6.0
    } else {
        let error = |position: usize| {
            let exact = unit_root(exponent_at(position, length), length) * one;
            (Complex::new(exact.re.round(), exact.im.round()) - exact).norm_sqr()
        };
        (0..length).map(error).sum::<f64>() / length as f64
    };
    in_steps / (one * one)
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

    #[test]
    fn trivial_share_matches_a_count() {
        for length in [8, 16, 32, 1024] {
            let count = (0..length).filter(|&p| exponent_at(p, length).is_multiple_of(length / 4)).count();
            assert_eq!(trivial_share(length), count as f64 / length as f64);
        }
    }
}
