//! Fixed-point numbers of unlimited size whose operations all round up. A formula of sums, products
//! and square roots therefore never gives less than its exact value.

use std::ops::{Add, Mul};

use num_bigint::BigUint;

/// The fraction bits of an [`UpperBound`].
const FRACTION: u32 = 128;

/// An upper bound on a real number that is not negative, stored as a multiple of `2^-FRACTION`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct UpperBound(BigUint);

impl UpperBound {
    pub fn of(whole: impl Into<BigUint>) -> UpperBound {
        UpperBound(whole.into() << FRACTION)
    }

    /// Converts a finite value that is not negative, and rounds up.
    pub fn of_float(value: f64) -> UpperBound {
        // Scales the value to an integer of about 60 bits, which holds all 53 bits of an `f64`. The
        // floor of -200 keeps the scale factor finite for zero and for tiny values.
        let exponent = value.max(f64::MIN_POSITIVE).log2().max(-200.0) as i32 - 60;
        UpperBound::of((value * 2_f64.powi(-exponent)).ceil() as u128).scaled(exponent)
    }

    /// Returns the bound multiplied by `2^exponent`.
    pub fn scaled(&self, exponent: i32) -> UpperBound {
        let bits = exponent.unsigned_abs();
        UpperBound(if exponent >= 0 {
            &self.0 << bits
        } else {
            (&self.0 + (BigUint::from(1_u8) << bits) - 1_u8) >> bits
        })
    }

    pub fn sqrt(&self) -> UpperBound {
        let square = &self.0 << FRACTION;
        let root = square.sqrt();
        UpperBound(if &root * &root == square { root } else { root + 1_u8 })
    }

    /// Returns the largest integer that is not above the bound. The result saturates 8 bits below
    /// the top of an `i128`, so that callers can still add to it.
    pub fn floor(&self) -> i128 {
        i128::try_from(&self.0 >> FRACTION).unwrap_or(i128::MAX).min(i128::MAX >> 8)
    }
}

/// Returns an upper bound on the square root of an integer.
pub fn sqrt(whole: impl Into<BigUint>) -> UpperBound {
    UpperBound::of(whole).sqrt()
}

impl<T: std::borrow::Borrow<UpperBound>> Add<T> for UpperBound {
    type Output = UpperBound;

    fn add(self, other: T) -> UpperBound {
        UpperBound(self.0 + &other.borrow().0)
    }
}

impl<T: std::borrow::Borrow<UpperBound>> Mul<T> for UpperBound {
    type Output = UpperBound;

    fn mul(self, other: T) -> UpperBound {
        UpperBound(self.0 * &other.borrow().0).scaled(-(FRACTION as i32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_and_products_round_up_and_stay_close() {
        assert_eq!(sqrt(49_u8), UpperBound::of(7_u8));
        let square = sqrt(2_u8) * sqrt(2_u8);
        assert!(
            UpperBound::of(2_u8) < square
                && square < UpperBound::of(2_u8) + UpperBound::of(1_u8).scaled(-120)
        );
        assert_eq!(
            [0.0, 2.5, 3.0, 1e30].map(|x| UpperBound::of_float(x).floor()),
            [0, 2, 3, 1e30 as i128]
        );
        assert!(UpperBound::of(1_u8).scaled(-500) > UpperBound::default());
    }
}
