//! [`Model`], which computes a core's output bit for bit, a frame at a time and without clocks.

use num_complex::Complex;
use pipefft_design::stream::BitTrueStream;
use pipefft_golden::bit_true::Frame;

use super::frame::{each_frame, output_order};
use crate::{Bin, Component, Core, Error, FrameOptions};

/// The bit-true model of a core, from [`Core::model`].
///
/// ```
/// # use pipefft::*;
/// let mut model = Config::new(4).unscaled(true).build()?.model();
/// let bins = model.transform(&[1, 2, 3, 4].map(|re| Complex::new(re, 0)))?;
/// assert_eq!(bins[1].value, Complex::new(-2, 2));
/// # Ok::<(), Error>(())
/// ```
pub struct Model {
    core: Core,
    /// Transforms one frame of one channel at a time, and keeps the running sums.
    stream: BitTrueStream,
    /// Each channel's latest output frame.
    outputs: Vec<Frame>,
}

impl Model {
    pub(super) fn new(core: &Core) -> Model {
        let outputs = vec![Frame::default(); core.0.plan.spec.channels];
        Model { core: core.clone(), stream: BitTrueStream::new(&core.0.plan), outputs }
    }

    /// Clears the earlier frames that a FIR or polyphase filter remembers, as a reset of the core does.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut delay = Config::new(4).filter(&[0.0, 1.0].map(Complex::from)).build()?.model();
    /// assert_eq!(delay.transform(&[Complex::new(5, 0); 3])?[0].value.re, 0);
    /// assert_eq!(delay.transform(&[Complex::new(5, 0); 3])?[0].value.re, 5);
    /// delay.reset();
    /// assert_eq!(delay.transform(&[Complex::new(5, 0); 3])?[0].value.re, 0);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn reset(&mut self) {
        self.stream.reset();
    }

    /// Returns the core's output for one frame, or for all frames of one sum. Input and output are
    /// as at the core's ports: in the ports' order, with the channels interleaved, and with the
    /// cyclic prefix on the side that has one. Among the bins of real samples, bin N/2 of each channel
    /// comes at the end.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut model = Config::new(8).inverse(true).cyclic_prefix(2).build()?.model();
    /// assert_eq!(model.transform(&[Complex::new(0, 0); 8])?.len(), 10);
    /// assert!(model.transform(&[Complex::new(0, 0); 7]).is_err());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn transform<T: Component>(&mut self, samples: &[Complex<T>]) -> Result<Vec<Bin>, Error> {
        self.transform_with(samples, FrameOptions::default())
    }

    /// Like [`Model::transform`], with the frame's own run-time settings.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut model = Config::new(64).runtime_size(true).build()?.model();
    /// assert_eq!(model.transform_with(&[Complex::new(7, 0); 16], FrameOptions::default())?[0].value.re, 7);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn transform_with<T: Component>(
        &mut self,
        samples: &[Complex<T>],
        options: FrameOptions,
    ) -> Result<Vec<Bin>, Error> {
        let (plan, mut result) = (&self.core.0.plan, Frame::default());
        // `each_frame` checks the samples, and passes on each frame of each channel with its size,
        // direction and shift. `push` returns an output frame, unless a sum is still incomplete.
        let setting = each_frame(plan, samples, options, |channel, input, setting| {
            if let Some(output) = self.stream.push(channel, input, setting, &mut result) {
                self.outputs[channel].copy_from(output);
            }
        })?;
        let (spec, width) = (&plan.spec, plan.out_width());
        // `position` is the sample's place in its channel's output frame, and `index` its bin
        // number.
        let bin = |(channel, position, index): (usize, usize, usize)| {
            let output = &self.outputs[channel];
            Bin {
                index,
                channel,
                value: if spec.power { Complex::ZERO } else { output.sample(position) },
                power: output.power.get(position).copied().filter(|_| !spec.decibels),
                db: output.decibels.get(position).copied(),
                overflow: output.overflow[position],
                last: position + 1 == output.len() && channel + 1 == spec.channels,
                exponent: spec.block_float.then_some(output.shift),
                width,
            }
        };
        Ok(output_order(plan, setting).map(bin).collect())
    }
}
