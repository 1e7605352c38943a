//! One sample of a core's output.

use num_complex::Complex;

use super::sample;
use crate::{Component, Error};

/// One output sample.
///
/// ```
/// # use pipefft::*;
/// let core = Config::new(2).shift(0).build()?;
/// let bins = core.model().transform(&[Complex::new(30000, 1); 2])?;
/// assert_eq!((bins[0].value, bins[0].overflow, bins[1].last), (Complex::new(32767, 2), true, true));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bin {
    /// The bin number, as on `out_index`.
    pub index: usize,
    /// As on `out_channel`, or 0.
    pub channel: usize,
    /// The output codes. Zero from a core that gives [powers](Bin::power).
    pub value: Complex<i64>,
    /// Whether it was saturated.
    pub overflow: bool,
    /// Whether it is the last of its frame, in the last channel. With real input the model marks bin N/2, and the
    /// simulator the one before, as `out_last` does.
    pub last: bool,
    /// With block floating point, the frame's shift.
    pub exponent: Option<u32>,
    pub(super) width: u32,
    pub(super) power: Option<u128>,
}

impl Bin {
    /// The value as another type, at the levels of [`Component`]. The exponent is not applied.
    ///
    /// ```
    /// # use pipefft::*;
    /// let bins = Config::new(2).build()?.model().transform(&[Complex::new(0.25, -0.5); 2])?;
    /// assert_eq!(bins[0].to::<f64>()?, Complex::new(0.25, -0.5));
    /// assert_eq!(bins[0].to::<fixed::types::I1F15>()?.re, 0.25);
    /// assert!(bins[0].to::<i8>().is_err());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to<T: Component>(&self) -> Result<Complex<T>, Error> {
        sample::from_codes(self.value, self.width)
    }

    /// re² + im², in output LSBs squared. From a core that gives powers, `out_power`.
    ///
    /// ```
    /// # use pipefft::*;
    /// let bins = Config::new(2).build()?.model().transform(&[Complex::new(3, -4); 2])?;
    /// assert_eq!(bins[0].power(), 25);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn power(&self) -> u128 {
        let squares =
            [self.value.re, self.value.im].map(|part| u128::from(part.unsigned_abs()).pow(2));
        self.power.unwrap_or(squares[0] + squares[1])
    }
}
