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

/// The power of the `length`-th root that belongs to `position` of a block.
pub fn exponent_at(position: usize, length: usize, radix: usize) -> usize {
    let span = length / radix;
    let digit = position / span % radix;
    // A pair of radix-2 butterflies leaves its four results in bit-reversed order.
    (position % span) * if radix == 4 { [0, 2, 1, 3][digit] } else { digit }
}

/// The share of a block's twiddles that are 1 or ±j, and so carry no error.
pub fn trivial_share(length: usize, radix: usize) -> f64 {
    // The first part of the block, the first of each other part, and after a pair one ±j.
    (length / radix + radix - 1 + usize::from(radix == 4)) as f64 / length as f64
}

/// What rounding does to a block's twiddles, as `quantized / exact - 1`.
///
/// All rotators on a sample's path take their angle from the same time index, so their errors are
/// partly alike. That part adds up in amplitude, the rest in power.
#[derive(Clone)]
pub struct Error {
    /// The mean squared magnitude.
    pub power: f64,
    /// The mean for each remainder of the time index.
    pub shared: [Complex<f64>; REMAINDERS],
}

const REMAINDERS: usize = 64;

impl Error {
    pub fn of_rotator(length: usize, radix: usize, fraction: u32) -> Error {
        /// Longer tables have errors like this one's, if coarse, and uniform ones if not.
        const LONGEST_MEASURED: usize = 1024;
        const COARSE_FRACTION: u32 = 8;
        let one = (1_u64 << fraction) as f64;
        let mut total = Error { power: 0.0, shared: [Complex::ZERO; REMAINDERS] };
        if length > LONGEST_MEASURED && fraction > COARSE_FRACTION {
            return Error {
                power: (1.0 - trivial_share(length, radix)) / (6.0 * one * one),
                ..total
            };
        }
        let span = length.min(LONGEST_MEASURED) / radix;
        let times = if span.is_power_of_two() { span.max(REMAINDERS) } else { span };
        for (time, bin) in (0..times).flat_map(|time| (1..radix).map(move |bin| (time, bin))) {
            let exact = unit_root(bin * (time % span), span * radix);
            let error =
                Complex::new((exact.re * one).round(), (exact.im * one).round()) / one - exact;
            total.power += error.norm_sqr() / (radix * times) as f64;
            if times.is_multiple_of(REMAINDERS) {
                total.shared[time % REMAINDERS] +=
                    error * exact.conj() / (radix * times / REMAINDERS) as f64;
            }
        }
        total
    }

    pub fn of_odd_butterfly(radix: usize, fraction: u32) -> Error {
        let mut total = Error { power: 0.0, shared: [Complex::ZERO; REMAINDERS] };
        for exponent in (0..radix).flat_map(|time| (0..radix).map(move |bin| time * bin)) {
            let (root, exact) = (small_root(exponent, radix, fraction), unit_root(exponent, radix));
            let error =
                Complex::new(root.re as f64, root.im as f64) / (1_u64 << fraction) as f64 - exact;
            total.power += error.norm_sqr() / (radix * radix) as f64;
        }
        total
    }

    /// The error of this rotator and another in a row.
    pub fn and(mut self, other: &Error) -> Error {
        self.power += other.power;
        for (own, other) in self.shared.iter_mut().zip(&other.shared) {
            self.power += 2.0 * (*own * other.conj()).re / REMAINDERS as f64;
            *own += other;
        }
        self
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

    #[test]
    fn trivial_share_matches_a_count() {
        for length in [8, 16, 32, 1024] {
            let count = (0..length)
                .filter(|&p| exponent_at(p, length, 4).is_multiple_of(length / 4))
                .count();
            assert_eq!(trivial_share(length, 4), count as f64 / length as f64);
        }
    }
}
