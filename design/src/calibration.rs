//! Moves the search's noise budget up or down, until the measured loss is just inside `--max-loss`.
//!
//! The promise is that the loss is at most `--max-loss`. The trial's `usage` is the share of the
//! allowed loss that the chain uses, so it passes up to 1. Budgets and estimates are noise powers,
//! in output LSBs².

use crate::promise::Promise;
use crate::search::noise::{NoiseModel, allowed_noise};
use crate::search::structure::Structure;
use crate::search::widths::{Candidate, WidthSearch};

/// A chain that uses this share of the allowed loss is close enough.
const CLOSE_ENOUGH: f64 = 0.95;
/// How many more chains are measured at most, once one has kept the promise.
const REFINEMENTS: u32 = 3;
/// The budget rises to at most this multiple of the noise that `--max-loss` allows.
const LARGEST_BUDGET_FACTOR: f64 = 4.0;
/// In output LSBs². A chain that fails with less estimated noise than this cannot be helped by
/// wider words.
const SMALLEST_BUDGET: f64 = 1e-5;

/// Returns the cheapest chain that has kept the promise, if any has, and an offset in output LSBs.
/// The offset is added ahead of an output that truncates, where noise would otherwise take many
/// whole-number results down by 1. It is 0 if no trial has asked for one.
pub fn calibrate(
    model: &NoiseModel,
    structure: &Structure,
    promise: &mut Promise,
) -> (Option<Candidate>, f64) {
    let mut budget = allowed_noise(model.spec);
    let (mut best, mut offset, mut refinements) = (None::<Candidate>, None, 0);
    // The largest budget whose chain has passed, and the smallest estimate of a chain that has
    // failed.
    let (mut passed, mut failed) = (0.0, LARGEST_BUDGET_FACTOR * budget);
    // The share of the allowed loss that the next chain should use. It falls faster with each
    // failure.
    let mut aim = 0.99_f64;
    while refinements < REFINEMENTS {
        let candidate = WidthSearch::new(model, structure, budget).cheapest(offset.unwrap_or(0.0));
        if best.as_ref().is_some_and(|best| best.cost <= candidate.cost) {
            break;
        }
        refinements += u32::from(best.is_some());
        let (trial, estimate) = (promise.trial(&candidate.chain), candidate.excess_noise());
        if trial.usage <= 1.0 {
            (passed, best) = (budget, Some(candidate));
        } else if offset.is_none() && trial.wanted_offset.is_some() {
            offset = trial.wanted_offset;
            continue;
        } else if best.is_none() && (estimate > budget || budget <= SMALLEST_BUDGET) {
            break;
        } else {
            (failed, aim) = (estimate, aim * aim * aim);
        }
        // The measured loss is roughly proportional to the estimate.
        let guess = estimate * aim / trial.usage.clamp(1.0 / 16.0, 16.0);
        if trial.usage <= 1.0 && (trial.usage >= CLOSE_ENOUGH || guess <= passed) {
            break;
        }
        // A guess outside the known limits gives way to their geometric mean.
        let is_between = passed < guess && guess < failed;
        budget = if is_between { guess } else { (passed * failed).sqrt() }.max(SMALLEST_BUDGET);
    }
    (best, offset.unwrap_or(0.0))
}
