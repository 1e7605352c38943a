//! Turns a user's samples into a core's input codes.

use num_complex::{Complex, Complex64};
use pipefft_plan::{OptionError, Spec};

/// A sample that has not yet been fitted to a core's input width.
#[derive(Clone, Copy, Debug)]
pub struct Unquantized {
    pub sample: Complex64,
    /// Whether 1.0 is one LSB, so that the parts must be whole. Otherwise 1.0 is full scale, and
    /// they are rounded.
    pub is_in_codes: bool,
}

/// Why a sample is no input for a core.
pub enum SampleError {
    /// The core takes real samples.
    Imaginary(OptionError),
    /// A part with this value is not whole where it must be, or does not fit the input's width.
    NoCode(f64),
}

impl Unquantized {
    /// The sample as the core's input takes it.
    #[inline]
    pub fn codes(self, spec: &Spec) -> Result<Complex<i64>, SampleError> {
        spec.check_imaginary(self.sample.im).map_err(SampleError::Imaginary)?;
        // Full scale, in LSBs.
        let rail = 1_i64 << (spec.width - 1);
        let code = |part: f64| {
            let scaled =
                if self.is_in_codes { part } else { (part * rail as f64).round_ties_even() };
            let is_code = |code: &i64| *code as f64 == scaled && (-rail..rail).contains(code);
            Some(scaled as i64).filter(is_code).ok_or(SampleError::NoCode(part))
        };
        Ok(Complex::new(code(self.sample.re)?, code(self.sample.im)?))
    }
}
