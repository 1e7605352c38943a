//! Helpers for a code, which is a complex fixed-point value held as two integers.

use num_complex::{Complex, Complex64};

/// Converts a code to floating point, with one LSB as 1.0.
#[inline(always)]
pub fn to_float(code: Complex<i64>) -> Complex64 {
    Complex64::new(code.re as f64, code.im as f64)
}

/// Returns re² + im², exactly.
#[inline(always)]
pub fn squared(code: Complex<i64>) -> u128 {
    u128::from(code.re.unsigned_abs()).pow(2) + u128::from(code.im.unsigned_abs()).pow(2)
}
