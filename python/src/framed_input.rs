//! Splits an array of samples from Python into a core's input frames, and runs the bit-true or the
//! floating-point model on them.

use anyhow::{Result, bail};
use num_complex::{Complex, Complex64};
use pipefft_design::stream::{BitTrueStream, ExactStream, InputFrame, input_frames};
use pipefft_design::{SampleError, Unquantized};
use pipefft_golden::bit_true::Frame;
use pipefft_plan::{Plan, Request, Setting, Spec};
use pyo3::Python;

/// Python is asked to check for Ctrl-C after this many samples, which take about 30 ms.
const SAMPLES_BETWEEN_CTRL_C_CHECKS: usize = 1 << 20;

/// The run-time (size, inverse, shift, prefix, accumulate) that the caller asks for in one frame. `None` stands for the
/// core's default.
pub type RequestedSetting =
    (Option<usize>, Option<bool>, Option<u32>, Option<usize>, Option<usize>);

/// Fills in the defaults, and refuses a setting that the core does not offer.
pub fn settings(spec: &Spec, requested: &[RequestedSetting]) -> Result<Vec<Setting>> {
    let setting = |&(n, inverse, shift, prefix, accumulate): &RequestedSetting| {
        Ok(spec.setting(Request { n, inverse, shift, prefix, accumulate })?)
    };
    requested.iter().map(setting).collect()
}

pub struct FramedInput<'a> {
    plan: &'a Plan,
    /// All samples of the first channel, then all samples of the second, and so on.
    samples: &'a [Complex64],
    /// The setting of each frame. All channels use the same list.
    settings: Vec<Setting>,
}

/// The values on the core's output ports, with one entry for each output sample. Either `re` and
/// `im` are filled, or the two arrays of the power.
#[derive(Default)]
pub struct PortArrays {
    pub re: Vec<i64>,
    pub im: Vec<i64>,
    /// The low 64 bits of each power, or its level in decibels. NumPy has no integer of 128 bits.
    pub power_low: Vec<u64>,
    pub power_high: Vec<u64>,
    /// Whether the sample saturated.
    pub overflow: Vec<bool>,
    /// The bin number.
    pub index: Vec<u32>,
    /// The output shift of the sample's frame.
    pub exponent: Vec<u8>,
}

impl<'a> FramedInput<'a> {
    /// Checks that `samples` holds whole frames. `requested` has one entry for each frame, or a
    /// single entry that applies to all frames.
    pub fn new(
        plan: &'a Plan,
        samples: &'a [Complex64],
        requested: &[RequestedSetting],
    ) -> Result<Self> {
        let (spec, given) = (&plan.spec, samples.len() / plan.spec.channels);
        let mut settings = settings(spec, requested)?;
        // `given` and `wanted` count the samples of one channel. A frame has `n` samples, after a
        // cyclic prefix of `dropped()` samples that the core discards.
        let wanted: usize = settings.iter().map(|it| spec.input_samples(it.n) + it.dropped()).sum();
        match settings[..] {
            [only] if given.is_multiple_of(wanted) => settings = vec![only; given / wanted],
            [_] => bail!("{given} samples are no whole number of frames of {wanted}"),
            _ if given == wanted => {}
            // These are the names of the Python arguments. `x` is the samples.
            _ => bail!(
                "size, inverse, shift, prefix or accumulate lists {} frames, of {wanted} samples in all, and x has {given}",
                requested.len()
            ),
        }
        // Each sum's first frame says how many frames the sum has.
        let mut start = 0;
        while let Some(&Setting { accumulate, .. }) = settings.get(start) {
            start += accumulate;
            if start > settings.len() {
                bail!("{} frames are no whole number of sums of {accumulate}", settings.len());
            }
        }
        Ok(FramedInput { plan, samples, settings })
    }

    /// Runs the bit-true model, and returns all output ports.
    pub fn ports(&self) -> Result<PortArrays> {
        let (mut out, mut layout, mut indices) = (PortArrays::default(), (0, 0), Vec::new());
        self.each_output(|frame, n| {
            // `indices` has the bin numbers in output order, and is recomputed only when the size or
            // the prefix changes.
            if layout != (n, frame.prefix) {
                layout = (n, frame.prefix);
                let all = self.plan.chain.output().indices(n, frame.prefix);
                indices = all.map(|index| index as u32).collect();
            }
            out.append(frame, &indices);
        })?;
        Ok(out)
    }

    /// Runs the bit-true model, and writes only the complex samples into `out`. This is faster than
    /// [`Self::ports`], where filling the other arrays takes as long as the model itself.
    pub fn codes(&self, out: &mut [Complex64]) -> Result<()> {
        let mut places = out.iter_mut();
        self.each_output(|frame, _| {
            for (code, place) in frame.samples().zip(&mut places) {
                *place = Complex::new(code.re as f64, code.im as f64);
            }
        })
    }

    /// Returns how many complex samples the core outputs, over all channels. It does not apply to a
    /// core that outputs powers.
    pub fn output_length(&self) -> usize {
        // `samples` is the length of the output frame for a transform size, which can differ from
        // that size.
        let of_frame = |it: &Setting| self.plan.chain.output().samples(it.n) + it.inserted();
        self.plan.spec.channels * self.settings.iter().map(of_frame).sum::<usize>()
    }

    /// Runs the floating-point model. The values are in output LSBs, and are not saturated. A power
    /// is returned as a real part.
    pub fn exact(&self) -> Result<Vec<Complex64>> {
        let (mut stream, mut out) = (ExactStream::new(self.plan), Vec::new());
        self.each_frame(|frame, input| stream.push(frame.channel, input, frame.setting, &mut out))?;
        Ok(out)
    }

    /// Runs the bit-true model, and calls `take` with each output frame and its run-time size.
    fn each_output(&self, mut take: impl FnMut(&Frame, usize)) -> Result<()> {
        let (mut stream, mut result) = (BitTrueStream::new(self.plan), Frame::default());
        self.each_frame(|frame, input| {
            // `result` is a buffer to work in. Only a frame that completes a sum gives an output.
            if let Some(output) = stream.push(frame.channel, input, frame.setting, &mut result) {
                take(output, frame.setting.n);
            }
        })
    }

    /// Calls `take` with each input frame and its samples as integers, without the cyclic prefix.
    /// Fails on a sample that the input port cannot carry.
    fn each_frame(&self, mut take: impl FnMut(&InputFrame, &[Complex<i64>])) -> Result<()> {
        let (spec, mut codes, mut since_check) = (&self.plan.spec, Vec::new(), 0);
        for frame in input_frames(spec, &self.settings) {
            codes.clear();
            for &sample in &self.samples[frame.samples.clone()] {
                // With `is_in_codes`, 1.0 is one LSB and not full scale. So `codes` rounds nothing,
                // and refuses a part that is not a whole number in range.
                match (Unquantized { sample, is_in_codes: true }).codes(spec) {
                    Ok(code) => codes.push(code),
                    Err(error) => bail!(self.sample_error(&frame, codes.len(), error)),
                }
            }
            take(&frame, &codes[frame.setting.dropped()..]);
            since_check += codes.len();
            if since_check >= SAMPLES_BETWEEN_CTRL_C_CHECKS {
                since_check = 0;
                Python::attach(|py| py.check_signals())?;
            }
        }
        Ok(())
    }

    /// Builds the message for an invalid sample, which is number `position` in its frame.
    fn sample_error(&self, frame: &InputFrame, position: usize, error: SampleError) -> String {
        let spec = &self.plan.spec;
        let full_scale = 1_i64 << (spec.width - 1);
        let cause = match error {
            SampleError::Imaginary(error) => error.to_string(),
            SampleError::NoCode(value) => format!(
                "{value:?} is no code of {} bits, which are the whole numbers from -{full_scale} to {}; \
                 pipefft.quantize makes them from ±1.0",
                spec.width,
                full_scale - 1
            ),
        };
        let channel =
            if spec.channels > 1 { format!("channel {}, ", frame.channel) } else { String::new() };
        format!("{channel}frame {}, sample {position}: {cause}", frame.number)
    }
}

impl PortArrays {
    /// Appends one output frame. `indices` has the bin number of each of its samples.
    fn append(&mut self, frame: &Frame, indices: &[u32]) {
        if frame.power.is_empty() {
            self.re.extend(&frame.re);
            self.im.extend(&frame.im);
        }
        let powers = (0..frame.power.len()).map(|position| frame.power_at_port(position));
        self.power_low.extend(powers.clone().map(|power| power as u64));
        self.power_high.extend(powers.map(|power| (power >> 64) as u64));
        self.overflow.extend(&frame.overflow);
        self.index.extend(indices);
        self.exponent.resize(self.index.len(), frame.shift as u8);
    }
}
