//! Holds a core's measured accuracy against what the plan predicts and promises.

use num_complex::Complex;
use pipefft_golden::metrics::Errors;
use pipefft_plan::{Accuracy, Plan, Rounding};

use crate::SimError;
use crate::cosim::{FrameResult, Observer};

/// How far the prediction may be off, unless it is called rough or loose.
pub const PREDICTION_DB: f64 = 0.5;
/// A measured loss scatters by up to this much on [`SAMPLES`] of noise.
pub const SCATTER_DB: f64 = 0.03;
pub const SAMPLES: usize = 1 << 17;

/// The errors of the exact result when it is rounded once, on the frames of a run.
pub struct Limit {
    rounding: Rounding,
    prefix: usize,
    pub errors: Errors,
}

impl Limit {
    pub fn new(plan: &Plan) -> Limit {
        Limit {
            rounding: plan.spec.rounding,
            prefix: plan.spec.inserted_prefix(),
            errors: Errors::default(),
        }
    }
}

impl Observer for Limit {
    fn frame(&mut self, result: &FrameResult) -> Result<(), SimError> {
        let round = |x: f64| match self.rounding {
            Rounding::Convergent => x.round_ties_even(),
            Rounding::HalfUp => (x + 0.5).floor(),
            Rounding::Truncate => x.floor(),
        };
        let mut errors = Errors::default();
        for exact in &result.exact[self.prefix..] {
            errors.add(Complex::new(round(exact.re) as i64, round(exact.im) as i64), *exact);
        }
        self.errors.merge(&errors, result.gain);
        Ok(())
    }
}

/// In dB, each unless the plan itself says that it does not hold.
#[derive(Clone, Copy, Debug, Default)]
pub struct Kept {
    /// By how much the core is better than predicted.
    pub surprise: Option<f64>,
    pub is_loose: bool,
    /// By how much it loses more than `--max-loss`.
    pub excess_loss: Option<f64>,
}

impl Kept {
    pub fn new(plan: &Plan, sqnr_db: f64, limit_db: f64) -> Kept {
        let accuracy = &plan.accuracy;
        // Both may be infinite.
        let minus = |a: f64, b: f64| if a == b { 0.0 } else { a - b };
        // Where nearly everything saturates, too few samples are left to measure on.
        let is_promised = !accuracy.twiddle_limited && accuracy.saturating_share < 0.9;
        Kept {
            surprise: (!accuracy.is_rough).then(|| minus(sqnr_db, accuracy.sqnr_db)),
            is_loose: accuracy.is_loose,
            excess_loss: is_promised.then(|| minus(limit_db, sqnr_db) - plan.spec.max_loss),
        }
    }

    pub fn fault(&self) -> Option<String> {
        let loss = self.excess_loss.filter(|&excess| excess > SCATTER_DB);
        let allowed = if self.is_loose { Accuracy::LOOSE_DB } else { PREDICTION_DB };
        let surprise = self.surprise.filter(|surprise| surprise.abs() > allowed);
        loss.map(|excess| format!("it loses {excess:.2} dB more than --max-loss")).or(surprise
            .map(|surprise| format!("its SQNR is {surprise:+.2} dB from the predicted one")))
    }
}
