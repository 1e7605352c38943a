use num_complex::Complex;
use pipefft_golden::bit_true;
use pipefft_plan::{Setting, Spec};

use super::sample::{self, Loose};
use crate::{Component, Core, Error};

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

/// What a frame chooses, on a core that can change it at run time.
///
/// ```
/// # use pipefft::*;
/// let core = Config::new(8).runtime_shift(true).build()?;
/// let bins = core.model().transform_with(&[Complex::new(5, 0); 8], FrameOptions::default().shift(1))?;
/// assert_eq!(bins[0].value.re, 20);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct FrameOptions {
    size: Option<usize>,
    inverse: Option<bool>,
    shift: Option<u32>,
}

impl FrameOptions {
    /// The number of samples in each channel. By default the core's length, or for a model that of the slice.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut simulator = Config::new(64).runtime_size(true).build()?.simulator();
    /// let first = Inputs::sample(Complex::new(1, 0));
    /// assert!(simulator.step(first.frame(FrameOptions::default().size(16))).is_ok());
    /// assert!(simulator.step(first.frame(FrameOptions::default().size(12))).is_err());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn size(self, samples: usize) -> FrameOptions {
        FrameOptions { size: Some(samples), ..self }
    }

    /// The direction. By default forward.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut model = Config::new(4).runtime_direction(true).build()?.model();
    /// let tone = [0, 4, 0, 0].map(|re| Complex::new(re, 0));
    /// assert_eq!(model.transform_with(&tone, FrameOptions::default().inverse(true))?[1].value.im, 1);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn inverse(self, on: bool) -> FrameOptions {
        FrameOptions { inverse: Some(on), ..self }
    }

    /// The shift. By default log2 of the size.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut fixed_shift = Config::new(2).build()?.model();
    /// assert!(fixed_shift.transform_with(&[Complex::new(1, 0); 2], FrameOptions::default().shift(0)).is_err());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn shift(self, bits: u32) -> FrameOptions {
        FrameOptions { shift: Some(bits), ..self }
    }

    pub(super) fn setting(self, spec: &Spec) -> Result<Setting, Error> {
        spec.setting(self.size, self.inverse, self.shift).map_err(Error::of_options)
    }
}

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
    model: bit_true::Model,
    /// One for each channel.
    outputs: Vec<bit_true::Frame>,
}

impl Model {
    pub(super) fn new(core: &Core) -> Model {
        Model {
            core: core.clone(),
            model: bit_true::Model::new(&core.0.plan.chain),
            outputs: vec![bit_true::Frame::default(); core.0.plan.spec.channels],
        }
    }

    /// A filter forgets its earlier frames, as at a reset of the core.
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
        self.model.reset();
    }

    /// What the core gives for one frame, or for all frames of one sum. Input and output are as at its ports:
    /// in their order, with the channels in turn, and with a cyclic prefix where they have one. With real input,
    /// bin N/2 of each channel comes at the end.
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

    /// The same, with the frame's own choices.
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
        let (spec, width) = (&self.core.0.plan.spec, self.core.0.plan.out_width());
        let (chain, dropped, channels) =
            (&self.core.0.plan.chain, spec.dropped_prefix(), spec.channels);
        let streams = channels * spec.accumulate;
        let is_told_by_slice = dropped == 0 && samples.len().is_multiple_of(streams);
        let size = options.size.unwrap_or(if is_told_by_slice {
            samples.len() / streams
        } else {
            spec.frame()
        });
        let (setting, wanted) = (options.size(size).setting(spec)?, (dropped + size) * streams);
        if samples.len() != wanted {
            let what = if spec.accumulate > 1 { "the frames of a sum" } else { "the frame" };
            let message = format!("{what} must have {wanted} samples, not {}", samples.len());
            return Err(Error::Frame { message });
        }
        let mut later = bit_true::Frame::default();
        for (number, frame) in samples.chunks(wanted / spec.accumulate).enumerate() {
            let mut inputs = vec![Vec::with_capacity(size); channels];
            let places = chain.input().interleaved(dropped + size).zip(frame);
            for ((channel, _), &sample) in places.skip(dropped * channels) {
                inputs[channel].push(Loose::new(sample).codes(spec)?);
            }
            for (input, output) in inputs.iter().zip(&mut self.outputs) {
                if number == 0 {
                    self.model.transform(input, setting, output);
                } else {
                    self.model.transform(input, setting, &mut later);
                    output.accumulate(&later, spec.peak_hold);
                }
            }
        }
        let indices = Vec::from_iter(chain.output().indices(size));
        let bin = |(channel, position): (usize, usize)| {
            let output = &self.outputs[channel];
            Bin {
                index: indices[position],
                channel,
                value: if spec.power { Complex::ZERO } else { output.sample(position) },
                power: output.power.get(position).copied(),
                overflow: output.overflow[position],
                last: position + 1 == output.len() && channel + 1 == channels,
                exponent: spec.block_float.then_some(output.shift),
                width,
            }
        };
        let streamed = indices.len() - usize::from(spec.real);
        let nyquists = (0..channels).filter(|_| spec.real).map(|channel| (channel, streamed));
        Ok(chain.output().interleaved(streamed).chain(nyquists).map(bin).collect())
    }
}
