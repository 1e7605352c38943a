//! Checks finished frames against the floating-point reference, keeps the error statistics, and
//! passes each frame to the run's observers.

use std::f64::consts::SQRT_2;

use num_complex::{Complex, Complex64};
use pipefft_design::stream::{BitTrueStream, PowerSums};
use pipefft_golden::bit_true::Frame;
use pipefft_golden::metrics::Errors;
use pipefft_golden::reference::Reference;
use pipefft_plan::{Decibels, Plan, Setting, Spec};

use super::{Outcome, Tally};
use crate::Result;

/// One channel's input frame, and the output that the models predict for it.
#[derive(Clone, Default)]
pub struct Expected {
    pub channel: usize,
    pub setting: Setting,
    /// The input frame in port order, without its cyclic prefix. In a core that sums frames, this
    /// is the latest frame of the sum.
    pub input: Vec<Complex<i64>>,
    /// The output that the bit-true model predicts.
    pub output: Frame,
    /// The floating-point reference's powers, if the core outputs powers.
    pub exact_powers: Vec<f64>,
}

impl Expected {
    /// Runs `input` through the bit-true model, into `result`. If the core gives an output frame
    /// after this input frame, stores that frame in `output` and returns true.
    pub fn predict(&mut self, model: &mut BitTrueStream, result: &mut Frame) -> bool {
        let output = model.push(self.channel, &self.input, self.setting, result);
        output.inspect(|output| self.output.copy_from(output)).is_some()
    }
}

/// One channel's transform of one frame, with all arrays in the order of the core's ports. If the
/// core outputs only powers, `output` holds the bit-true model's complex bins.
pub struct FrameResult<'a> {
    /// The number of the input frame, from 0.
    pub index: u64,
    pub channel: usize,
    pub setting: Setting,
    pub input: &'a [Complex<i64>],
    pub output: &'a Frame,
    /// The bin number of each output sample.
    pub bins: &'a [u32],
    /// The exact transform in output LSBs, clipped to the output's range.
    pub exact: &'a [Complex64],
    /// With block floating point, the weight of this frame's LSB relative to an LSB of DFT / N:
    /// `2^(shift - log2 N)`. Otherwise 1.
    pub gain: f64,
}

/// One channel's frame of powers, as it left the core.
pub struct PowerResult<'a> {
    /// The number of the output frame, from 0.
    pub index: u64,
    pub channel: usize,
    pub setting: Setting,
    pub output: &'a Frame,
    /// The bin number of each power.
    pub bins: &'a [u32],
    /// The powers from the floating-point reference.
    pub exact: &'a [f64],
    /// The weight of an LSB of the bins before they were squared. See [`FrameResult::gain`].
    pub gain: f64,
}

/// Receives the results of a run, for example to write them to a file.
pub trait Observer {
    /// Called for each channel of each transformed frame.
    fn frame(&mut self, result: &FrameResult) -> Result<()>;

    /// Called for each channel of each output frame, if the core outputs powers.
    fn powers(&mut self, _: &PowerResult) -> Result<()> {
        Ok(())
    }
}

pub struct ReferenceChecker<'a> {
    plan: &'a Plan,
    observers: Vec<&'a mut (dyn Observer + Send)>,
    reference: Reference,
    /// The reference's running sums of powers.
    power_sums: PowerSums,
    /// The reference's bins for the latest frame, clipped to the output's range.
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
        let power_sums = PowerSums::new(spec);
        ReferenceChecker { plan, observers, reference, power_sums, exact: Vec::new(), outcome }
    }

    /// Forgets all earlier frames and any partial sums, as a reset of the core does.
    pub fn reset(&mut self) {
        self.reference.reset();
        self.power_sums.reset();
    }

    /// Returns the bin number of each output sample of a frame with this `setting`.
    #[inline]
    pub fn bins(&self, setting: Setting) -> &[u32] {
        self.reference.bins(setting)
    }

    /// Checks one channel of a frame that has left the core. Call it for each channel in order.
    /// `clock` is the clock of the frame's last output beat.
    pub fn output(&mut self, expected: &Expected, output: &Frame, clock: u64) -> Result<()> {
        match self.plan.spec.power {
            true => self.powers(expected, output, clock)?,
            false => self.transform(expected, output, clock)?,
        }
        self.outcome.frames += u64::from(expected.channel + 1 == self.plan.spec.channels);
        Ok(())
    }

    /// Takes one channel of a frame that has entered the core, with the bit-true model's `result`
    /// for it. If the core outputs only powers, its complex bins never reach the ports, so `result`
    /// is checked in their place. The last frame of a sum sets `expected.exact_powers`.
    pub fn input(&mut self, expected: &mut Expected, result: &Frame, clock: u64) -> Result<()> {
        if self.plan.spec.power {
            self.transform(expected, result, clock)?;
            let bins = self.exact.iter().copied();
            if let Some(totals) = self.power_sums.push(expected.channel, expected.setting, bins) {
                expected.exact_powers.clone_from(totals);
            }
        }
        Ok(())
    }

    /// Checks a frame of powers by their square roots. The root of a sum of M powers is the 2-norm
    /// of M bins, so by the triangle inequality the root errs by at most √M times the tolerance for
    /// one bin.
    fn powers(&mut self, expected: &Expected, output: &Frame, clock: u64) -> Result<()> {
        let Expected { channel, setting, exact_powers: ref exact, .. } = *expected;
        let (index, spec) = (self.outcome.frames, &self.plan.spec);
        // `summed` is M. A peak hold keeps the largest power in place of the sum, so its M is 1.
        let summed = spec.summed_frames(setting) as f64;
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
        let is_off = |(&level, &power): (&u32, &u128)| {
            (f64::from(level) - Decibels::exact(power as f64)).abs() >= 1.0
        };
        if let Some(at) = output.decibels.iter().zip(&output.power).position(is_off) {
            self.outcome.fail(clock, || {
                let (name, level, power) =
                    (frame_name(spec, index, channel), output.decibels[at], output.power[at]);
                format!(
                    "{name}: the level {level} is a step or more from that of its power, {power}"
                )
            });
        }
        let (bins, gain) = (self.reference.bins(setting), self.gain(setting, output));
        let result = PowerResult { index, channel, setting, output, bins, exact, gain };
        self.observers.iter_mut().try_for_each(|observer| observer.powers(&result))
    }

    /// Returns the [`FrameResult::gain`] of `output`.
    fn gain(&self, setting: Setting, output: &Frame) -> f64 {
        if self.plan.spec.block_float {
            2_f64.powi(output.shift as i32 - setting.n.ilog2() as i32)
        } else {
            1.0
        }
    }

    /// Checks a frame of complex bins, adds its errors to the statistics, and passes it to the
    /// observers.
    fn transform(&mut self, expected: &Expected, output: &Frame, clock: u64) -> Result<()> {
        let Expected { channel, setting, ref input, .. } = *expected;
        let (index, bound, spec) = (self.outcome.input_frames, self.tolerance(), &self.plan.spec);
        let (gain, prefix) = (self.gain(setting, output), setting.inserted());
        let unclipped =
            self.reference.run(channel, input, Setting { shift: output.shift, ..setting });
        // The output's range is from `-rail` to `rail - 1`.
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
        // The errors against the unclipped transform are computed only if a sample saturated.
        let whole = (saturated > 0).then(move || compare(output, unclipped, prefix));
        let tally = Tally { errors, errors_with_saturation: whole.unwrap_or(errors), saturated };
        self.outcome.input_frames += u64::from(channel + 1 == spec.channels);
        self.outcome.all.merge(&tally, gain);
        self.outcome.channels[channel].merge(&tally, gain);
        let bins = self.reference.bins(setting);
        let result =
            FrameResult { index, channel, setting, input, output, bins, exact: &self.exact, gain };
        self.observers.iter_mut().try_for_each(|observer| observer.frame(&result))
    }

    /// Returns the largest error magnitude allowed in one bin, in output LSBs: the plan's
    /// worst-case bound, plus the reference's own floating-point error on the largest result.
    fn tolerance(&self) -> f64 {
        let spec = &self.plan.spec;
        // A bound on a result in output LSBs. The chain's `gain` is how much the stages can
        // amplify, and is unrelated to `FrameResult::gain`.
        let largest =
            self.plan.chain.output().gain * 2_f64.powi(spec.width as i32 - spec.shift as i32);
        // The plan's bound is for re or im alone, so √2 turns it into a magnitude.
        self.plan.accuracy.error_bound_lsb * SQRT_2 + 8.0 * largest * f64::EPSILON
    }
}

/// Names a frame for a message. The channel is named only if the core has several.
pub fn frame_name(spec: &Spec, index: u64, channel: usize) -> String {
    if spec.channels == 1 {
        format!("frame {index}")
    } else {
        format!("frame {index}, channel {channel}")
    }
}

/// Returns the errors of `output` against `exact`. Skips the first `prefix` samples, because a
/// cyclic prefix repeats later samples.
fn compare(output: &Frame, exact: impl Iterator<Item = Complex64>, prefix: usize) -> Errors {
    let mut errors = Errors::default();
    output.samples().zip(exact).skip(prefix).for_each(|(got, exact)| errors.add(got, exact));
    errors
}
