//! Checks the accuracy that pipefft promises for a core. It runs the bit-true model on fresh noise,
//! and compares the result with `--max-loss` and with the SQNR that `pipefft info` predicts.
//!
//! The loss is the number of dB by which the core's SQNR falls short of that of an exact transform
//! whose output is rounded once.

use pipefft_golden::metrics::{EnergyRatio, decibels, rounded_once};
use pipefft_hdl::Core;
use pipefft_plan::{Plan, Setting};

use crate::Result;
use crate::cosim::{EngineChoice, Failure, FrameResult, Observer, Run, Timing};
use crate::stimulus::{Generator, TestSignal};

/// How far the predicted SQNR may be from the measured one.
const SQNR_TOLERANCE_DB: f64 = 0.15;
/// How far the predicted SQNR may be from the measured one with block floating point, where a few
/// frames with a rare exponent can move the SQNR.
const BLOCK_FLOAT_TOLERANCE_DB: f64 = 0.5;
/// By how much the measured loss may exceed `--max-loss`.
const LOSS_TOLERANCE_DB: f64 = 0.03;
/// The measurement doubles its length until the SQNR's standard error is this small.
const WANTED_STANDARD_ERROR_DB: f64 = 0.015;
/// The fewest and the most samples in a measurement.
const SAMPLES: [usize; 2] = [1 << 17, 1 << 23];
/// The fixed number of samples in a measurement with block floating point.
const BLOCK_FLOAT_SAMPLES: usize = 1 << 20;

/// The errors of a core's output on noise at half of full scale.
pub struct MeasuredAccuracy<'a> {
    plan: &'a Plan,
    /// The energy of the core's error, and the energy of the signal.
    against_signal: EnergyRatio,
    /// The energy of the core's error, and the limit: the error energy of the exact result rounded
    /// once.
    against_limit: EnergyRatio,
    /// Set if a result was further from the floating-point reference than the plan's error bound
    /// allows.
    pub failure: Option<Failure>,
}

impl Observer for MeasuredAccuracy<'_> {
    fn frame(&mut self, result: &FrameResult) -> Result<()> {
        // The first frames only fill the core's history.
        if result.index < self.plan.chain.history_frames() as u64 {
            return Ok(());
        }
        // `level` is the RMS of the results in LSBs, which sets their floating-point error.
        let (spec, level) = (&self.plan.spec, self.plan.accuracy.level_lsb);
        // The energies in this frame. The loss is `error / limit` in dB.
        let [mut signal, mut error, mut limit] = [0.0; 3];
        for (got, exact) in
            result.output.samples().zip(result.exact).skip(result.setting.inserted())
        {
            for (got, exact) in [(got.re, exact.re), (got.im, exact.im)] {
                signal += exact * exact;
                error += (got as f64 - exact).powi(2);
                limit += (rounded_once(exact, spec.rounding, level) - exact).powi(2);
            }
        }
        let extra_shift = if spec.block_float { result.output.shift - spec.shift } else { 0 };
        // With block floating point, each extra bit of shift makes an LSB's energy 4 times as
        // large.
        let weight = 4_f64.powi(extra_shift as i32);
        self.against_signal.add_block(weight * error, weight * signal);
        self.against_limit.add_block(weight * error, weight * limit);
        Ok(())
    }
}

impl<'a> MeasuredAccuracy<'a> {
    /// Measures the bit-true model on frames with this setting. `should_continue` is called now and
    /// then, and stops the measurement by returning false.
    pub fn new(
        plan: &'a Plan,
        core: &Core,
        setting: Setting,
        seed: u64,
        should_continue: &dyn Fn() -> bool,
    ) -> Result<MeasuredAccuracy<'a>> {
        let [against_signal, against_limit] = Default::default();
        let mut measured = MeasuredAccuracy { plan, against_signal, against_limit, failure: None };
        let [least, most] = if plan.spec.block_float { [BLOCK_FLOAT_SAMPLES; 2] } else { SAMPLES };
        let mut samples = 0;
        while samples < least || (samples < most && !measured.is_settled()) {
            let added = samples.max(least);
            let measured_frames = added.div_ceil(setting.n * plan.spec.channels);
            let frames = (plan.chain.history_frames() + measured_frames) as u64;
            let mut noise =
                Generator::for_core(plan, TestSignal::Noise, frames, seed ^ (samples as u64) << 32);
            let run = Run {
                engine: EngineChoice::Model,
                timing: Timing { settings: vec![setting], ..Timing::default() },
                observers: vec![&mut measured],
                progress: &|_| should_continue(),
                ..Run::new(plan, core)
            };
            let failure = run.on(&mut noise)?.failure;
            measured.failure = measured.failure.or(failure);
            samples += added;
        }
        Ok(measured)
    }

    pub fn sqnr_db(&self) -> f64 {
        decibels(self.against_signal.other, self.against_signal.error)
    }

    /// Returns by how many dB the SQNR is below that of an exact transform that is rounded once.
    pub fn loss_db(&self) -> f64 {
        let EnergyRatio { error, other: limit, .. } = self.against_limit;
        if error == limit { 0.0 } else { decibels(error, limit) }
    }

    /// Returns whether the measurement is long enough. A measurement that has seen no error is long
    /// enough only if the plan predicts no error.
    fn is_settled(&self) -> bool {
        match self.sqnr_db() {
            f64::INFINITY => self.plan.accuracy.sqnr_db == f64::INFINITY,
            _ => self.against_signal.is_known_within(WANTED_STANDARD_ERROR_DB),
        }
    }

    /// Compares the measurement with the plan's prediction. The measurement must have used the
    /// core's default setting, as the prediction does.
    pub fn compare_with_plan(&self) -> Comparison {
        let (spec, accuracy, sqnr_db) = (&self.plan.spec, &self.plan.accuracy, self.sqnr_db());
        let own = self.against_signal.standard_error_db();
        // The plan's SQNR is also a measurement, with the standard error `planners`. With block
        // floating point both measurements are equally long, so `planners` is at least `own`.
        let planners = accuracy.standard_error_db.max(if spec.block_float { own } else { 0.0 });
        // The standard errors, in dB, of `sqnr_difference` and of the loss.
        let (scatter, loss_scatter) = (own.hypot(planners), self.against_limit.standard_error_db());
        let tolerance = if spec.block_float { BLOCK_FLOAT_TOLERANCE_DB } else { SQNR_TOLERANCE_DB };
        let sqnr_difference =
            if sqnr_db == accuracy.sqnr_db { 0.0 } else { sqnr_db - accuracy.sqnr_db };
        let excess_loss = (!accuracy.twiddle_limited).then(|| self.loss_db() - spec.max_loss);
        // A measurement that has seen few errors is coarse, so the tolerances widen with its
        // standard error.
        let allowed_excess =
            LOSS_TOLERANCE_DB + 4.0 * (loss_scatter - WANTED_STANDARD_ERROR_DB).max(0.0);
        let has_next_to_no_errors = scatter > 1.0;
        let fault = match excess_loss {
            Some(excess) if excess > allowed_excess => {
                Some(format!("it loses {excess:.2} dB more than --max-loss"))
            }
            _ if sqnr_difference.abs() > tolerance.max(5.0 * scatter) && !has_next_to_no_errors => {
                Some(format!("its SQNR is {sqnr_difference:+.2} dB from that of `info`"))
            }
            _ => None,
        };
        let is_block_float = spec.block_float;
        let has_few_errors = has_next_to_no_errors || !is_block_float && 5.0 * scatter > tolerance;
        Comparison { sqnr_difference, excess_loss, has_few_errors, is_block_float, fault }
    }
}

/// The measured accuracy compared with the plan's prediction. All figures are in dB.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// The measured SQNR minus the predicted one.
    pub sqnr_difference: f64,
    /// The measured loss minus `--max-loss`. `None` if the twiddles' width limits the accuracy, in
    /// which case `--max-loss` is not promised.
    pub excess_loss: Option<f64>,
    /// Whether so few results had an error that the figures are coarse. This happens when nearly
    /// all results saturate.
    pub has_few_errors: bool,
    pub is_block_float: bool,
    /// The message if a figure is outside its tolerance.
    pub fault: Option<String>,
}
