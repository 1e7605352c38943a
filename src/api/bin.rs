//! [`Bin`], one output sample of a core with its sideband fields.

use num_complex::Complex;
use pipefft_plan::Decibels;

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
    /// The channel number, as on `out_channel`. It is 0 in a core with one channel.
    pub channel: usize,
    /// The output sample, in LSBs. It is zero if the core outputs [powers](Bin::power).
    pub value: Complex<i64>,
    /// Whether the sample was saturated.
    pub overflow: bool,
    /// Whether this is the last sample of the last channel's frame. With real input, the model sets
    /// it on bin N/2. The simulator sets it on the last bin before N/2, as `out_last` does. The two
    /// differ because the ports give bin N/2 beside bin 0, while the model puts it at the end.
    pub last: bool,
    /// With block floating point, the frame's shift: the value is the DFT divided by `2^exponent`.
    pub exponent: Option<u32>,
    /// The value of `out_db`, if the core has that port: 10·log10 of the power, in steps of 1/16 dB.
    pub db: Option<u32>,
    /// The core's output bits per component.
    pub(super) width: u32,
    /// The value of `out_power`, if the core outputs powers.
    pub(super) power: Option<u128>,
}

impl Bin {
    /// Converts the value to another [`Component`] type. An integer counts LSBs. A float or a
    /// fixed-point type has the output's full scale at ±1. The exponent is not applied.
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

    /// Returns re² + im², in output LSBs squared. If the core outputs powers, returns the value of
    /// `out_power`. If it outputs decibels, returns the power that [`Bin::db`] stands for, which is at
    /// least 1.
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
        let of_level = self.db.map(|level| Decibels::power_of(level).round() as u128);
        of_level.or(self.power).unwrap_or(squares[0] + squares[1])
    }
}
