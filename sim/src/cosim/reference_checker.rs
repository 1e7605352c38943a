//! Holds finished frames against the floating-point model, and shows them to observers.

use std::f64::consts::SQRT_2;

use num_complex::{Complex, Complex64};
use pipefft_design::stream::{BitTrueStream, PowerSums};
use pipefft_golden::bit_true::Frame;
use pipefft_golden::metrics::Errors;
use pipefft_golden::reference::Reference;
use pipefft_plan::{Plan, Setting, Spec};

use super::{Outcome, Tally};
use crate::Result;

/// One channel's input frame, and what the models make of it.
#[derive(Clone, Default)]
pub struct Expected {
    pub channel: usize,
    pub setting: Setting,
    /// The frame without its prefix. Of the frames of a sum, the latest.
    pub input: Vec<Complex<i64>>,
    /// What the bit-true model says must leave the core.
    pub output: Frame,
    /// If powers leave the core, the floating-point model's values for them.
    pub exact_powers: Vec<f64>,
}

impl Expected {
    /// Runs `input` through the bit-true model, into `result`. If a frame then leaves the core, stores it in `output` and returns true.
    pub fn predict(&mut self, model: &mut BitTrueStream, result: &mut Frame) -> bool {
        let output = model.push(self.channel, &self.input, self.setting, result);
        output.inspect(|output| self.output.copy_from(output)).is_some()
    }
}

/// One channel's transform, with everything in the order of the core's ports. Where only powers
/// leave the core, `output` is the bit-true model's.
pub struct FrameResult<'a> {
    pub index: u64,
    pub channel: usize,
    pub setting: Setting,
    pub input: &'a [Complex<i64>],
    pub output: &'a Frame,
    /// The bin number of each output sample.
    pub bins: &'a [u32],
    /// The exact transform in output LSBs, clipped to the output's range.
    pub exact: &'a [Complex64],
    /// What one of this frame's LSBs weighs in those of DFT / N, with block floating point. Else 1.
    pub gain: f64,
}

/// One channel's frame of powers, as it left the core.
pub struct PowerResult<'a> {
    pub index: u64,
    pub channel: usize,
    pub setting: Setting,
    pub output: &'a Frame,
    pub bins: &'a [u32],
    pub exact: &'a [f64],
    /// As in a [`FrameResult`].
    pub gain: f64,
}

pub trait Observer {
    fn frame(&mut self, result: &FrameResult) -> Result<()>;

    fn powers(&mut self, _: &PowerResult) -> Result<()> {
        Ok(())
    }
}

pub struct ReferenceChecker<'a> {
    plan: &'a Plan,
    observers: Vec<&'a mut (dyn Observer + Send)>,
    reference: Reference,
    power_sums: PowerSums,
    /// The exact, clipped values of the latest frame.
    exact: Vec<Complex64>,
    pub outcome: Outcome,
}

impl<'a> ReferenceChecker<'a> {
    pub fn new(
        plan: &'a Plan,
        observers: Vec<&'a mut (dyn Observer + Send)>,
    ) -> ReferenceChecker<'a> {
        let (spec, reference) = (&plan.spec, Reference::new(&plan.chain));
        let channels = vec![Tally::default(); spec.channels];
        let outcome = Outcome { channels, ..Outcome::default() };
        let power_sums = PowerSums::new(spec.channels, spec.accumulate, spec.peak_hold);
        ReferenceChecker { plan, observers, reference, power_sums, exact: Vec::new(), outcome }
    }

    pub fn reset(&mut self) {
        self.reference.reset();
        self.power_sums.reset();
    }

    #[inline]
    pub fn bins(&self, n: usize) -> &[u32] {
        self.reference.bins(n)
    }

    /// A frame that has left. The channels come in turn. `clock` is that of its last output.
    pub fn output(&mut self, expected: &Expected, output: &Frame, clock: u64) -> Result<()> {
        match self.plan.spec.power {
            true => self.powers(expected, output, clock)?,
            false => self.transform(expected, output, clock)?,
        }
        self.outcome.frames += u64::from(expected.channel + 1 == self.plan.spec.channels);
        Ok(())
    }

    /// Takes a frame that has entered, with the bit-true model's `result` for it. If only powers leave the core,
    /// that result is judged now. The last frame of a sum sets the exact powers of `expected`.
    pub fn input(&mut self, expected: &mut Expected, result: &Frame, clock: u64) -> Result<()> {
        if self.plan.spec.power {
            self.transform(expected, result, clock)?;
            let bins = self.exact.iter().copied();
            if let Some(totals) = self.power_sums.push(expected.channel, bins) {
                expected.exact_powers.clone_from(totals);
            }
        }
        Ok(())
    }

    /// A root of a sum of squares errs by no more than that of the squared errors.
    fn powers(&mut self, expected: &Expected, output: &Frame, clock: u64) -> Result<()> {
        let Expected { channel, setting, exact_powers: ref exact, .. } = *expected;
        let (index, spec) = (self.outcome.frames, &self.plan.spec);
        let summed = spec.summed_frames() as f64;
        let bound = self.tolerance() * summed.sqrt();
        let is_off = |(&got, exact): (&u128, &f64)| {
            ((got as f64).sqrt() - exact.sqrt()).abs()
                > bound + exact.sqrt() * summed * f64::EPSILON
        };
        if let Some(at) = output.power.iter().zip(exact).position(is_off) {
            self.outcome.fail(clock, || {
                let name = frame_name(spec, index, channel);
                let (got, exact) = (output.power[at], exact[at]);
                format!(
                    "{name}: a power is {got}, too far from the floating-point model's {exact:.1}"
                )
            });
        }
        let (bins, gain) = (self.reference.bins(setting.n), self.gain(setting, output));
        let result = PowerResult { index, channel, setting, output, bins, exact, gain };
        self.observers.iter_mut().try_for_each(|observer| observer.powers(&result))
    }

    fn gain(&self, setting: Setting, output: &Frame) -> f64 {
        if self.plan.spec.block_float {
            2_f64.powi(output.shift as i32 - setting.n.ilog2() as i32)
        } else {
            1.0
        }
    }

    fn transform(&mut self, expected: &Expected, output: &Frame, clock: u64) -> Result<()> {
        let Expected { channel, setting, ref input, .. } = *expected;
        let (index, bound, spec) = (self.outcome.input_frames, self.tolerance(), &self.plan.spec);
        let (gain, prefix) = (self.gain(setting, output), spec.inserted_prefix());
        let unclipped = self.reference.run(input, Setting { shift: output.shift, ..setting });
        let rail = 2_f64.powi(self.plan.out_width() as i32 - 1);
        let clip = |x: f64| x.clamp(-rail, rail - 1.0);
        self.exact.clear();
        self.exact.extend(unclipped.clone().map(|z| Complex::new(clip(z.re), clip(z.im))));
        let errors = compare(output, self.exact.iter().copied(), prefix);
        if errors.worst() > bound {
            self.outcome.fail(clock, || {
                let (name, worst) = (frame_name(spec, index, channel), errors.worst());
                format!(
                    "{name}: a bin is {worst:.1} LSB from the floating-point model, \
                     and rounding explains at most {bound:.1}"
                )
            });
        }
        let saturated = output.overflow.iter().filter(|&&flag| flag).count() as u64;
        let whole = (saturated > 0).then(move || compare(output, unclipped, prefix));
        let tally = Tally { errors, errors_with_saturation: whole.unwrap_or(errors), saturated };
        self.outcome.input_frames += u64::from(channel + 1 == spec.channels);
        self.outcome.all.merge(&tally, gain);
        self.outcome.channels[channel].merge(&tally, gain);
        let bins = self.reference.bins(setting.n);
        let result =
            FrameResult { index, channel, setting, input, output, bins, exact: &self.exact, gain };
        self.observers.iter_mut().try_for_each(|observer| observer.frame(&result))
    }

    /// The plan's worst case, and what `f64` itself may lose on the largest result.
    fn tolerance(&self) -> f64 {
        let spec = &self.plan.spec;
        let largest =
            self.plan.chain.output().gain * 2_f64.powi(spec.width as i32 - spec.shift as i32);
        self.plan.accuracy.error_bound_lsb * SQRT_2 + 8.0 * largest * f64::EPSILON
    }
}

pub fn frame_name(spec: &Spec, index: u64, channel: usize) -> String {
    if spec.channels == 1 {
        format!("frame {index}")
    } else {
        format!("frame {index}, channel {channel}")
    }
}

/// Without the cyclic prefix, whose samples would count twice.
fn compare(output: &Frame, exact: impl Iterator<Item = Complex64>, prefix: usize) -> Errors {
    let mut errors = Errors::default();
    output.samples().zip(exact).skip(prefix).for_each(|(got, exact)| errors.add(got, exact));
    errors
}
