//! Drops the low bits of an integer, in each of the rounding modes that the hardware uses.

use std::ops::{Add, BitAnd, Mul, Shr, Sub};

use pipefft_plan::Rounding;

/// Returns `value / 2^dropped`, rounded to odd: truncated, with the lowest bit set if any dropped
/// bit was set.
#[inline(always)]
pub fn to_odd(value: i64, dropped: u32) -> i64 {
    value >> dropped | i64::from(value & ((1 << dropped) - 1) != 0)
}

/// Returns `value / 2^dropped`, rounded in the given mode. The result must fit an `i64`. The modes
/// are `Convergent` (to nearest, ties to even), `HalfUp` (to nearest, ties towards plus infinity)
/// and `Truncate` (towards minus infinity).
#[inline(always)]
pub fn round<T: Integer>(value: T, dropped: u32, rounding: Rounding) -> i64 {
    let (one, half) = (T::from(1), T::power_of_two(dropped) >> 1);
    let offset = match rounding {
        Rounding::Convergent if dropped > 0 => half - one + ((value >> dropped) & one),
        Rounding::HalfUp => half,
        _ => T::from(0),
    };
    ((value + offset) >> dropped).narrow()
}

/// The type in which a stage forms its products: `i64` where they fit, which is faster, and
/// otherwise `i128`.
pub trait Integer:
    Copy
    + From<i64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + Shr<u32, Output = Self>
{
    fn power_of_two(exponent: u32) -> Self;
    /// Keeps the low 64 bits.
    fn narrow(self) -> i64;
}

macro_rules! integer {
    ($($type:ty),*) => {$(
        impl Integer for $type {
            fn power_of_two(exponent: u32) -> Self {
                1 << exponent
            }

            fn narrow(self) -> i64 {
                self as i64
            }
        }
    )*};
}

integer!(i64, i128);
