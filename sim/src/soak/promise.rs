//! Measures a core on other noise than the planner's, and compares that with `--max-loss` and with `info`.

use pipefft_golden::metrics::{EnergyRatio, decibels, rounded_once};
use pipefft_hdl::Core;
use pipefft_plan::{Plan, Setting};

use crate::Result;
use crate::cosim::{EngineChoice, Failure, FrameResult, Observer, Run, Timing};
use crate::stimulus::{Generator, Signal};

/// How far the SQNR of `info` may be from the measured one.
const SQNR_TOLERANCE_DB: f64 = 0.15;
/// The same with block floating point, where a rare exponent moves the SQNR.
const BLOCK_FLOAT_TOLERANCE_DB: f64 = 0.5;
/// By how much the measured loss may exceed `--max-loss`.
const LOSS_TOLERANCE_DB: f64 = 0.03;
/// The run doubles from the first length until it has this standard error, or the second length.
const WANTED_STANDARD_ERROR_DB: f64 = 0.015;
const SAMPLES: [usize; 2] = [1 << 17, 1 << 23];
const BLOCK_FLOAT_SAMPLES: usize = 1 << 20;

/// The errors of a core's output on noise at half of full scale.
pub struct MeasuredAccuracy<'a> {
    plan: &'a Plan,
    /// The core's error against the signal, and against the error of the exact result rounded once.
    against_signal: EnergyRatio,
    against_limit: EnergyRatio,
    /// A failure of the run itself.
    pub failure: Option<Failure>,
}

impl Observer for MeasuredAccuracy<'_> {
    fn frame(&mut self, result: &FrameResult) -> Result<()> {
        let (spec, level) = (&self.plan.spec, self.plan.accuracy.level_lsb);
        let [mut signal, mut error, mut limit] = [0.0; 3];
        for (got, exact) in result.output.samples().zip(result.exact).skip(spec.inserted_prefix()) {
            for (got, exact) in [(got.re, exact.re), (got.im, exact.im)] {
                signal += exact * exact;
                error += (got as f64 - exact).powi(2);
                limit += (rounded_once(exact, spec.rounding, level) - exact).powi(2);
            }
        }
        let extra_shift = if spec.block_float { result.output.shift - spec.shift } else { 0 };
        let weight = 4_f64.powi(extra_shift as i32);
        self.against_signal.add_block(weight * error, weight * signal);
        self.against_limit.add_block(weight * error, weight * limit);
        Ok(())
    }
}

impl<'a> MeasuredAccuracy<'a> {
    /// Runs the bit-true model on frames with this setting. `goes_on` is asked now and then.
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
            let frames = added.div_ceil(setting.n * plan.spec.channels) as u64;
            let mut noise =
                Generator::for_core(plan, Signal::Noise, frames, seed ^ (samples as u64) << 32);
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

    /// By how much the SQNR is below that of an exact transform that is rounded once.
    pub fn loss_db(&self) -> f64 {
        let EnergyRatio { error, other: limit, .. } = self.against_limit;
        if error == limit { 0.0 } else { decibels(error, limit) }
    }

    fn is_settled(&self) -> bool {
        match self.sqnr_db() {
            f64::INFINITY => self.plan.accuracy.sqnr_db == f64::INFINITY,
            _ => self.against_signal.standard_error_db() <= WANTED_STANDARD_ERROR_DB,
        }
    }

    /// For a run with the core's usual setting.
    pub fn compare_with_plan(&self) -> Comparison {
        let (spec, accuracy, sqnr_db) = (&self.plan.spec, &self.plan.accuracy, self.sqnr_db());
        let own = self.against_signal.standard_error_db();
        // With block floating point the planner's run is as long as this one, and scatters as much.
        let planners = accuracy.standard_error_db.max(if spec.block_float { own } else { 0.0 });
        let (scatter, loss_scatter) = (own.hypot(planners), self.against_limit.standard_error_db());
        let tolerance = if spec.block_float { BLOCK_FLOAT_TOLERANCE_DB } else { SQNR_TOLERANCE_DB };
        let sqnr_difference =
            if sqnr_db == accuracy.sqnr_db { 0.0 } else { sqnr_db - accuracy.sqnr_db };
        let excess_loss = (!accuracy.twiddle_limited).then(|| self.loss_db() - spec.max_loss);
        // A few errors give only a coarse figure, and the tolerances widen with its standard error.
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
        let has_few_errors = !is_block_float && 5.0 * scatter > tolerance;
        Comparison { sqnr_difference, excess_loss, has_few_errors, is_block_float, fault }
    }
}

/// A measurement against what the plan says. Figures are in dB.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// By how much the measured SQNR is above that of `info`.
    pub sqnr_difference: f64,
    /// By how much the core loses more than `--max-loss`. `None` if its twiddles limit it.
    pub excess_loss: Option<f64>,
    /// So few results have an error, as when nearly all saturate, that the figures are coarse.
    pub has_few_errors: bool,
    pub is_block_float: bool,
    pub fault: Option<String>,
}
