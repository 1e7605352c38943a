//! Cuts an array into a core's frames, and takes them through the models.

use anyhow::{Result, bail};
use num_complex::{Complex, Complex64};
use pipefft_golden::bit_true::{Frame, Model};
use pipefft_golden::reference::{Reference, with_power};
use pipefft_plan::{Plan, Setting};
use pyo3::Python;

/// Python gets a turn to handle Ctrl-C after this many samples, which take some 30 ms.
const SAMPLES_BETWEEN_SIGNALS: usize = 1 << 20;

/// A frame's size, direction and shift, where they are given.
pub type Wish = (Option<usize>, Option<bool>, Option<u32>);

pub struct Stream<'a> {
    plan: &'a Plan,
    /// One channel after another.
    samples: &'a [Complex64],
    /// Of one channel's frames.
    settings: Vec<Setting>,
}

/// An entry for each output sample, where the core has that port.
#[derive(Default)]
pub struct Outputs {
    pub re: Vec<i64>,
    pub im: Vec<i64>,
    pub power_low: Vec<u64>,
    pub power_high: Vec<u64>,
    pub overflow: Vec<bool>,
    pub index: Vec<u32>,
    pub exponent: Vec<u8>,
}

impl<'a> Stream<'a> {
    /// One wish serves all frames.
    pub fn new(plan: &'a Plan, samples: &'a [Complex64], wishes: &[Wish]) -> Result<Stream<'a>> {
        let (spec, given) = (&plan.spec, samples.len() / plan.spec.channels);
        let setting = |&(size, inverse, shift): &Wish| spec.setting(size, inverse, shift);
        let mut settings = wishes.iter().map(setting).collect::<Result<Vec<_>, _>>()?;
        let wanted: usize = settings.iter().map(|it| it.n + spec.dropped_prefix()).sum();
        match settings[..] {
            [only] if given.is_multiple_of(wanted) => settings = vec![only; given / wanted],
            [_] => bail!("{given} samples are no whole number of frames of {wanted}"),
            _ if given == wanted => {}
            _ => bail!(
                "size, inverse or shift lists {} frames, of {wanted} samples in all, and x has {given}",
                wishes.len()
            ),
        }
        if !settings.len().is_multiple_of(spec.accumulate) {
            bail!("{} frames are no whole number of sums of {}", settings.len(), spec.accumulate);
        }
        Ok(Stream { plan, samples, settings })
    }

    pub fn ports(&self) -> Result<Outputs> {
        let (mut out, mut size, mut indices) = (Outputs::default(), 0, Vec::new());
        self.each_output(|frame, n| {
            if size != n {
                size = n;
                indices = self.plan.chain.output().indices(n).map(|index| index as u32).collect();
            }
            out.append(frame, &indices);
        })?;
        Ok(out)
    }

    /// Only re and im, as filling the other ports' arrays takes as long as the model.
    pub fn codes(&self, out: &mut [Complex64]) -> Result<()> {
        let mut places = out.iter_mut();
        self.each_output(|frame, _| {
            for (code, place) in frame.samples().zip(&mut places) {
                *place = Complex::new(code.re as f64, code.im as f64);
            }
        })
    }

    /// The samples that leave a core without powers.
    pub fn output_length(&self) -> usize {
        let of_frame = |it: &Setting| self.plan.chain.output().samples(it.n);
        self.plan.spec.channels * self.settings.iter().map(of_frame).sum::<usize>()
    }

    /// In the output's LSBs, and not saturated. A power is the real part.
    pub fn exact(&self) -> Result<Vec<Complex64>> {
        let (spec, chain, mut out) = (&self.plan.spec, &self.plan.chain, Vec::new());
        let (mut reference, mut frame) = (Reference::new(chain), Frame::default());
        let (mut model, mut start) = (spec.block_float.then(|| Model::new(chain)), 0);
        self.each_frame(|in_sum, input, mut setting| {
            if let Some(model) = &mut model {
                model.transform(input, setting, &mut frame);
                setting.shift = frame.shift;
            }
            let exact = reference.run(input, setting);
            if !spec.power {
                return out.extend(exact);
            }
            if in_sum == 0 {
                start = out.len();
                out.extend(exact.clone().map(|_| Complex64::ZERO));
            }
            for (total, value) in out[start..].iter_mut().zip(exact) {
                total.re = with_power(total.re, value, spec.peak_hold);
            }
        })?;
        Ok(out)
    }

    /// Gives each frame that leaves, and its size.
    fn each_output(&self, mut take: impl FnMut(&Frame, usize)) -> Result<()> {
        let (spec, mut model) = (&self.plan.spec, Model::new(&self.plan.chain));
        let (mut total, mut later) = (Frame::default(), Frame::default());
        self.each_frame(|in_sum, input, setting| {
            if in_sum == 0 {
                model.transform(input, setting, &mut total);
            } else {
                model.transform(input, setting, &mut later);
                total.accumulate(&later, spec.peak_hold);
            }
            if in_sum + 1 == spec.accumulate {
                take(&total, setting.n);
            }
        })
    }

    /// Gives each frame's number in its sum, its codes without a prefix, and its setting.
    fn each_frame(&self, mut take: impl FnMut(usize, &[Complex<i64>], Setting)) -> Result<()> {
        let (spec, mut codes) = (&self.plan.spec, Vec::new());
        let (mut samples, mut since_signals) = (self.samples.iter(), 0);
        for channel in 0..spec.channels {
            for (number, &setting) in self.settings.iter().enumerate() {
                codes.clear();
                for (position, &sample) in
                    samples.by_ref().take(spec.dropped_prefix() + setting.n).enumerate()
                {
                    match self.code(sample) {
                        Ok(code) => codes.push(code),
                        Err(fault) if spec.channels == 1 => {
                            bail!("frame {number}, sample {position}: {fault}")
                        }
                        Err(fault) => {
                            bail!("channel {channel}, frame {number}, sample {position}: {fault}")
                        }
                    }
                }
                take(number % spec.accumulate, &codes[spec.dropped_prefix()..], setting);
                since_signals += codes.len();
                if since_signals >= SAMPLES_BETWEEN_SIGNALS {
                    since_signals = 0;
                    Python::attach(|py| py.check_signals())?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn code(&self, sample: Complex64) -> Result<Complex<i64>> {
        let spec = &self.plan.spec;
        spec.check_imaginary(sample.im)?;
        let rail = 1_i64 << (spec.width - 1);
        let part = |value: f64| match value as i64 {
            code if code as f64 == value && (-rail..rail).contains(&code) => Ok(code),
            _ => bail!(
                "{value:?} is no code of {} bits, which are the whole numbers from -{rail} to {}; \
                 pipefft.quantize makes them from ±1.0",
                spec.width,
                rail - 1
            ),
        };
        Ok(Complex::new(part(sample.re)?, part(sample.im)?))
    }
}

impl Outputs {
    fn append(&mut self, frame: &Frame, indices: &[u32]) {
        if frame.power.is_empty() {
            self.re.extend(&frame.re);
            self.im.extend(&frame.im);
        }
        self.power_low.extend(frame.power.iter().map(|&power| power as u64));
        self.power_high.extend(frame.power.iter().map(|&power| (power >> 64) as u64));
        self.overflow.extend(&frame.overflow);
        self.index.extend(indices);
        self.exponent.resize(self.index.len(), frame.shift as u8);
    }
}
