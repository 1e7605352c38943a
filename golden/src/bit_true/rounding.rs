//! Integer rounding.

use std::ops::{Add, BitAnd, Mul, Shr, Sub};

use pipefft_plan::Rounding;

/// `value / 2^dropped`, with the lowest bit set if the division leaves a remainder.
#[inline(always)]
pub fn to_odd(value: i64, dropped: u32) -> i64 {
    value >> dropped | i64::from(value & ((1 << dropped) - 1) != 0)
}

/// `value / 2^dropped`, rounded.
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

/// `i64` where products fit it, `i128` otherwise.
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
