//! The floating-point reference.

use num_complex::Complex;
use pipefft_design::stream::ExactStream;

use super::frame::{each_frame, output_order};
use crate::{Component, Core, Error, FrameOptions};

/// What a core would give without rounding and saturation, from [`Core::reference`]. It takes the same input as
/// a [`Model`](crate::Model), and gives its bins in the same order. A filter remembers its earlier frames.
///
/// ```
/// # use pipefft::*;
/// let core = Config::new(4).build()?;
/// let frame = [1, 2, 3, 4].map(|re| Complex::new(re, 0));
/// assert_eq!(core.reference().transform(&frame)?[0].value.re, 2.5);
/// assert_eq!(core.model().transform(&frame)?[0].value.re, 2);
/// # Ok::<(), Error>(())
/// ```
pub struct Reference {
    core: Core,
    stream: ExactStream,
}

/// One output sample of a [`Reference`].
///
/// ```
/// # use pipefft::*;
/// let bins = Config::new(2).build()?.reference().transform(&[Complex::new(3, 0), Complex::new(0, 0)])?;
/// assert_eq!((bins[1].index, bins[1].value.re, bins[1].power), (1, 1.5, 2.25));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExactBin {
    /// The bin number, as on `out_index`.
    pub index: usize,
    /// As on `out_channel`, or 0.
    pub channel: usize,
    /// In output LSBs; with block floating point, at the exponent that the core gives the frame. Zero from a
    /// core that gives powers.
    pub value: Complex<f64>,
    /// re² + im², in output LSBs squared. From a core that gives powers, the exact value of `out_power`.
    pub power: f64,
}

impl Reference {
    pub(super) fn new(core: &Core) -> Reference {
        Reference { core: core.clone(), stream: ExactStream::new(&core.0.plan) }
    }

    /// The exact result for one frame, or for all frames of one sum.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut reference = Config::new(2).shift(0).build()?.reference();
    /// assert_eq!(reference.transform(&[Complex::new(30000, 0); 2])?[0].value.re, 60000.0);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn transform<T: Component>(
        &mut self,
        samples: &[Complex<T>],
    ) -> Result<Vec<ExactBin>, Error> {
        self.transform_with(samples, FrameOptions::default())
    }

    /// Like [`Reference::transform`], with the frame's own size, direction or shift.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut reference = Config::new(8).runtime_shift(true).build()?.reference();
    /// let bins = reference.transform_with(&[Complex::new(5, 0); 8], FrameOptions::default().shift(4))?;
    /// assert_eq!(bins[0].value.re, 2.5);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn transform_with<T: Component>(
        &mut self,
        samples: &[Complex<T>],
        options: FrameOptions,
    ) -> Result<Vec<ExactBin>, Error> {
        let plan = &self.core.0.plan;
        let mut outputs = vec![Vec::new(); plan.spec.channels];
        let size = each_frame(plan, samples, options, |channel, input, setting| {
            self.stream.push(channel, input, setting, &mut outputs[channel]);
        })?;
        let bin = |(channel, position, index): (usize, usize, usize)| {
            let value = outputs[channel][position];
            // The stream gives a power as a real part.
            match plan.spec.power {
                true => ExactBin { index, channel, value: Complex::ZERO, power: value.re },
                false => ExactBin { index, channel, value, power: value.norm_sqr() },
            }
        };
        Ok(output_order(plan, size).map(bin).collect())
    }
}
