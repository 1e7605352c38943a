//! Converts between the number types of a user's samples and a core's integer codes.

use fixed::types::extra::{LeEqU8, LeEqU16, LeEqU32, LeEqU64};
use fixed::{FixedI8, FixedI16, FixedI32, FixedI64};
use num_complex::Complex;
use pipefft_design::{SampleError, Unquantized};
use pipefft_plan::Spec;

use crate::Error;

/// A type that can be the real or the imaginary part of a sample.
///
/// Integers are codes: 1 is one LSB. Floats and the signed types of the `fixed` crate have full
/// scale ±1, and are rounded to the nearest code. A value that does not fit is an error.
///
/// ```
/// use fixed::types::I1F15;
/// use pipefft::{Complex, Config};
///
/// let mut model = Config::new(2).build()?.model();
/// let from_codes = model.transform(&[Complex::new(16384, 0); 2])?;
/// assert_eq!(model.transform(&[Complex::new(0.5, 0.0); 2])?, from_codes);
/// assert_eq!(model.transform(&[Complex::new(I1F15::lit("0.5"), I1F15::ZERO); 2])?, from_codes);
/// assert!(model.transform(&[Complex::new(40000, 0); 2]).is_err());
/// # Ok::<(), pipefft::Error>(())
/// ```
pub trait Component: Convert {}

/// The conversions behind [`Component`]. This trait is not exported, so no other crate can
/// implement `Component` or call these methods.
pub trait Convert: Copy {
    /// The size of the type in bits, for error messages.
    const BITS: u32;
    /// Whether 1 means one LSB. Otherwise 1 means full scale.
    const IS_CODE: bool;
    fn to_f64(self) -> f64;
    /// Converts a code, or returns `None` if it does not fit this type. `full_scale` is the code
    /// for 1.0.
    fn from_code(code: i64, full_scale: f64) -> Option<Self>;
}

/// Implements [`Component`] for each entry `[generic parameters] type, IS_CODE, to_f64,
/// from_code;`.
macro_rules! components {
    ($([$($parameter:tt)*] $type:ty, $is_code:literal, $to_f64:expr, $from_code:expr;)*) => {$(
        impl<$($parameter)*> Component for $type {}

        impl<$($parameter)*> Convert for $type {
            const BITS: u32 = 8 * size_of::<$type>() as u32;
            const IS_CODE: bool = $is_code;

            fn to_f64(self) -> f64 {
                $to_f64(self)
            }

            fn from_code(code: i64, full_scale: f64) -> Option<Self> {
                $from_code(code, full_scale)
            }
        }
    )*};
}

/// The `from_code` of the integer types.
fn integer<T: TryFrom<i64>>(code: i64, _: f64) -> Option<T> {
    code.try_into().ok()
}

/// The `from_code` of the fixed-point types.
fn fraction<T: fixed::traits::Fixed>(code: i64, full_scale: f64) -> Option<T> {
    T::checked_from_num(code as f64 / full_scale)
}

components! {
    [] i8, true, f64::from, integer;
    [] i16, true, f64::from, integer;
    [] i32, true, f64::from, integer;
    [] i64, true, |code| code as f64, integer;
    [] f32, false, f64::from, |code, full_scale| Some((code as f64 / full_scale) as f32);
    [] f64, false, f64::from, |code, full_scale| Some(code as f64 / full_scale);
    [F: LeEqU8] FixedI8<F>, false, Self::to_num, fraction;
    [F: LeEqU16] FixedI16<F>, false, Self::to_num, fraction;
    [F: LeEqU32] FixedI32<F>, false, Self::to_num, fraction;
    [F: LeEqU64] FixedI64<F>, false, Self::to_num, fraction;
}

/// Converts a sample to `f64`, and notes whether it is in LSBs or in fractions of full scale.
pub fn unquantized<T: Component>(sample: Complex<T>) -> Unquantized {
    Unquantized {
        sample: Complex::new(sample.re.to_f64(), sample.im.to_f64()),
        is_in_codes: T::IS_CODE,
    }
}

/// Quantizes a sample to the core's input width. `spec` holds the core's options. Refuses a part
/// that no code of that width represents (`NoCode`), and an imaginary part if the core takes real
/// samples.
pub fn to_codes(sample: Unquantized, spec: &Spec) -> Result<Complex<i64>, Error> {
    sample.codes(spec).map_err(|error| match error {
        SampleError::Imaginary(error) => Error::of_options(error),
        SampleError::NoCode(value) => Error::Range { value, width: spec.width },
    })
}

/// Converts an output sample of `width` bits per component to `T`.
pub fn from_codes<T: Component>(codes: Complex<i64>, width: u32) -> Result<Complex<T>, Error> {
    let part = |code: i64| {
        T::from_code(code, (1_u64 << (width - 1)) as f64)
            .ok_or(Error::Range { value: code as f64, width: T::BITS })
    };
    Ok(Complex::new(part(codes.re)?, part(codes.im)?))
}
