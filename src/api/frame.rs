//! [`FrameOptions`], and the frame handling that the library's model and reference share: splitting
//! the input into channels, and ordering the results as at the core's ports.

use num_complex::Complex;
use pipefft_design::stream::input_frames;
use pipefft_plan::{Plan, Request, Setting, Spec};

use super::sample::{to_codes, unquantized};
use crate::{Component, Error};

/// One frame's size, direction, shift and cyclic prefix, and the length of its sum, for a core that takes them at run time.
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
    prefix: Option<usize>,
    accumulate: Option<usize>,
}

impl FrameOptions {
    /// Sets the number of samples in each channel. By default a simulator takes the core's length,
    /// and a model takes the size from the length of its input slice.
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

    /// Selects the inverse transform for this frame. The default is forward.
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

    /// Makes this frame's output the DFT divided by `2^bits`. The default is log2 of the frame's
    /// size.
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

    /// Sets the number of samples in this frame's cyclic prefix. The default is the core's longest,
    /// or the frame's size if that is less.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut model = Config::new(8).inverse(true).cyclic_prefix(4).runtime_prefix(true).build()?.model();
    /// assert_eq!(model.transform_with(&[Complex::new(0, 0); 8], FrameOptions::default().prefix(3))?.len(), 11);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn prefix(self, samples: usize) -> FrameOptions {
        FrameOptions { prefix: Some(samples), ..self }
    }

    /// Sets the number of frames in the sum that this frame begins. The default is the core's most.
    ///
    /// ```
    /// # use pipefft::*;
    /// let mut model = Config::new(2).power(true).accumulate(8).runtime_accumulate(true).build()?.model();
    /// let three_frames = [Complex::new(10, 0); 6];
    /// assert_eq!(model.transform_with(&three_frames, FrameOptions::default().accumulate(3))?[0].power(), 300);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn accumulate(self, frames: usize) -> FrameOptions {
        FrameOptions { accumulate: Some(frames), ..self }
    }

    /// Fills in the defaults, and checks that the core offers these choices.
    pub(super) fn setting(self, spec: &Spec) -> Result<Setting, Error> {
        let FrameOptions { size: n, inverse, shift, prefix, accumulate } = self;
        spec.setting(Request { n, inverse, shift, prefix, accumulate }).map_err(Error::of_options)
    }
}

/// Checks `samples` and converts them to input codes. They are one frame, or all frames of one sum,
/// in the order of the core's ports. Then calls `take(channel, codes, setting)` for each frame of
/// each channel, without any cyclic prefix. Returns the frame's setting.
pub(super) fn each_frame<T: Component>(
    Plan { spec, chain, .. }: &Plan,
    samples: &[Complex<T>],
    options: FrameOptions,
    mut take: impl FnMut(usize, &[Complex<i64>], Setting),
) -> Result<Setting, Error> {
    let FrameOptions { accumulate, .. } = options;
    let accumulate =
        FrameOptions { accumulate, ..FrameOptions::default() }.setting(spec)?.accumulate;
    let frames = spec.channels * accumulate;
    let size = options.size.or_else(|| implied_size(spec, options, samples.len(), frames));
    let setting = FrameOptions { size, ..options }.setting(spec)?;
    let (prefix, length) = (setting.dropped(), setting.dropped() + spec.input_samples(setting.n));
    if samples.len() != length * frames {
        let what = if spec.accumulate > 1 { "the frames of a sum" } else { "the frame" };
        let message =
            format!("{what} must have {} samples, not {}", length * frames, samples.len());
        return Err(Error::Frame { message });
    }
    let (mut codes, per_channel) = (vec![Complex::ZERO; samples.len()], length * accumulate);
    // Sorts the samples by channel. `interleaved` gives the channel and the time of each sample at
    // the ports. With real output, bin N/2 of each channel comes at the end.
    let streamed = per_channel - usize::from(spec.has_real_output());
    let nyquists = (0..spec.channels).map(|channel| (channel, streamed));
    for ((channel, time), &sample) in
        chain.input().interleaved(streamed).chain(nyquists).zip(samples)
    {
        if prefix == 0 || time % length >= prefix {
            codes[channel * per_channel + time] = to_codes(unquantized(sample), spec)?;
        }
    }
    for frame in input_frames(spec, &vec![setting; accumulate]) {
        take(frame.channel, &codes[frame.samples][prefix..], setting);
    }
    Ok(setting)
}

/// The frame size that follows from a slice of `samples` samples in `frames` frames, if any does.
fn implied_size(
    spec: &Spec,
    options: FrameOptions,
    samples: usize,
    frames: usize,
) -> Option<usize> {
    if spec.has_real_output() {
        return None;
    }
    let length = samples.is_multiple_of(frames).then_some(samples / frames)?;
    if !spec.dropped_prefix().exists() {
        return Some(length);
    }
    let fits = |&size: &usize| {
        options.size(size).setting(spec).is_ok_and(|it| it.dropped() + size == length)
    };
    spec.sizes().into_iter().find(fits)
}

/// Yields `(channel, position in that channel's frame, bin number)` for each output sample of a
/// frame with this `setting`, in the order of the ports. With real input, bin N/2 of each channel
/// comes at the end.
pub(super) fn output_order(
    Plan { spec, chain, .. }: &Plan,
    setting: Setting,
) -> impl Iterator<Item = (usize, usize, usize)> {
    let indices = Vec::from_iter(chain.output().indices(setting.n, setting.inserted()));
    // With real input, bin N/2 has no clock of its own at the ports, and is the last index.
    let streamed = indices.len() - usize::from(spec.has_real_input());
    let nyquists = (0..spec.channels)
        .filter(|_| spec.has_real_input())
        .map(move |channel| (channel, streamed));
    let all = chain.output().interleaved(streamed).chain(nyquists);
    all.map(move |(channel, position)| (channel, position, indices[position]))
}
