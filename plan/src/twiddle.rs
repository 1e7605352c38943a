//! Roots of unity, exactly symmetric and the same on every platform.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4};

use num_complex::Complex;

/// `e^(+j2π·exponent/length)`.
///
/// Only the first octant is computed, so mirrored angles give exactly mirrored values. Hardware
/// that stores one octant depends on that.
pub fn unit_root(exponent: usize, length: usize) -> Complex<f64> {
    // An octant is `length` of these units. `past` counts them from the octant's start, and
    // `from_axis` from the nearest axis.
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

/// [`unit_root`] times `2^fraction`, rounded to integers.
pub fn quantized_root(exponent: usize, length: usize, fraction: u32) -> Complex<i64> {
    let scaled = unit_root(exponent, length) * (1_u64 << fraction) as f64;
    Complex::new(scaled.re.round() as i64, scaled.im.round() as i64)
}

/// A [`quantized_root`] for a radix-3 or radix-5 butterfly. Winograd's radix-5 form assumes that
/// cos 72° + cos 144° is exactly -1/2, so the second cosine is derived from the first.
pub fn small_root(exponent: usize, radix: usize, fraction: u32) -> Complex<i64> {
    let root = quantized_root(exponent, radix, fraction);
    match (radix, exponent % radix) {
        (5, 2 | 3) => {
            Complex::new(-(1 << fraction) / 2 - quantized_root(1, 5, fraction).re, root.im)
        }
        _ => root,
    }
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
