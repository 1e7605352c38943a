//! [`Reference`], which computes in floating point what a core would output without rounding or
//! saturation.

use num_complex::Complex;
use pipefft_design::stream::ExactStream;

use super::frame::{each_frame, output_order};
use crate::{Component, Core, Error, FrameOptions};

/// The floating-point reference of a core, from [`Core::reference`]. It takes the same input as a
/// [`Model`](crate::Model) and gives its bins in the same order, but neither rounds nor saturates.
/// A FIR or polyphase filter remembers its earlier frames.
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
    /// Transforms one frame of one channel at a time, and keeps the running sums.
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
    /// The channel number, as on `out_channel`. It is 0 in a core with one channel.
    pub channel: usize,
    /// The exact bin, in output LSBs. With block floating point it is scaled by the exponent that
    /// the core gives this frame. It is zero if the core outputs powers.
    pub value: Complex<f64>,
    /// re² + im², in output LSBs squared. If the core outputs powers, this is the exact value that
    /// `out_power` approximates, or whose level `out_db` does.
    pub power: f64,
}

impl Reference {
    pub(super) fn new(core: &Core) -> Reference {
        Reference { core: core.clone(), stream: ExactStream::new(&core.0.plan) }
    }

    /// Returns the exact result for one frame, or for all frames of one sum.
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

    /// Like [`Reference::transform`], with the frame's own run-time settings.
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
        // `each_frame` checks the samples, and passes on each frame of each channel with its size,
        // direction and shift. `push` appends an output frame, unless a sum is still incomplete.
        let setting = each_frame(plan, samples, options, |channel, input, setting| {
            self.stream.push(channel, input, setting, &mut outputs[channel]);
        })?;
        // `position` is the sample's place in its channel's output frame, and `index` its bin
        // number.
        let bin = |(channel, position, index): (usize, usize, usize)| {
            let value = outputs[channel][position];
            // `ExactStream` returns a power as the real part of a complex value.
            match plan.spec.power {
                true => ExactBin { index, channel, value: Complex::ZERO, power: value.re },
                false => ExactBin { index, channel, value, power: value.norm_sqr() },
            }
        };
        Ok(output_order(plan, setting).map(bin).collect())
    }
}
