//! A convolution's exact results may be whole numbers, or thirds, as a moving average's are. Rounding
//! those once errs less than usual, and unlike a plain transform's they come with noise.

use std::f64::consts::FRAC_1_SQRT_2;

use libm::ldexp;

use super::rounding_power;
use crate::weights::distance_from_whole;
use crate::{Rounding, Spec};

/// Finer steps change no figure.
const MOST_STEPS: u32 = 256;
/// Where all exact results are whole, any error is an infinite loss. Half an LSB is 8 deviations of this.
const NOISE_ON_WHOLE_RESULTS: f64 = 1.0 / 256.0;
/// Less than one wrong result in a run of any length that is practical.
const NEGLIGIBLE: f64 = 1e-9;
/// Results that deviate from their steps by less than this share of one no longer spread evenly.
const CLUSTERED: f64 = 0.4;

/// The RMS value of a part of the test noise.
fn noise_level(spec: &Spec) -> f64 {
    ldexp(1.0, spec.width as i32 - 1) / 12_f64.sqrt()
}

/// Whether a window leaves the samples close to, but not on, steps of 1/8 of an output LSB or more.
pub fn has_nearly_whole_window(spec: &Spec, shift: u32) -> bool {
    let Some(weights) = spec.weights().filter(|weights| weights.exact_bits.is_none()) else {
        return false;
    };
    let distance = |bits| distance_from_whole(weights.values.iter().copied(), ldexp(1.0, bits));
    (0..4 - shift as i32).any(|bits| noise_level(spec) * distance(bits) < CLUSTERED)
}

#[derive(Clone, Copy, Debug)]
pub struct Short {
    /// Of all results.
    pub share: f64,
    /// They are multiples of one LSB divided by this.
    steps: u32,
    /// Or else they only cluster there, as with a tap of 0.9999.
    pub is_exact: bool,
}

impl Short {
    pub fn of(spec: &Spec) -> Option<Short> {
        let Some(taps) = &spec.filter else {
            let short = Short { share: spec.integer_share(), steps: 1, is_exact: true };
            return short.shifted(spec.shift + spec.exact_bits()?);
        };
        let level = noise_level(spec);
        (1..=MOST_STEPS).find_map(|steps| {
            let scale = ldexp(steps.into(), -(spec.shift as i32));
            // Of the results around their steps, in steps.
            let deviation = level * taps.distance_from_whole(scale);
            let is_weak = level * scale * taps.largest_gain < 1.0;
            (deviation < CLUSTERED && !is_weak).then_some(Short {
                share: 1.0,
                steps,
                is_exact: deviation < 1e-4,
            })
        })
    }

    pub fn shifted(self, extra: u32) -> Option<Short> {
        let steps = self.steps << extra.min(16);
        (steps <= MOST_STEPS).then_some(Short { steps, ..self })
    }

    /// Whether they change the noise by a tenth of a dB, where they are not truncated.
    pub fn matters(&self) -> bool {
        self.steps < 16
    }

    /// What gives truncated results the mean that they would have without noise, in LSBs.
    pub fn lift(&self) -> f64 {
        if self.is_exact { self.share * self.half_step() } else { 0.0 }
    }

    /// Their error when they are rounded without noise.
    pub fn limit(&self, rounding: Rounding) -> f64 {
        self.error(0.0, if rounding == Rounding::Truncate { self.half_step() } else { 0.5 })
    }

    /// The same with noise of power `added`, where a rounding adds `offset` and cuts the fraction off.
    pub fn error(&self, added: f64, offset: f64) -> f64 {
        let (deviation, steps) = (added.sqrt().max(NEGLIGIBLE), f64::from(self.steps));
        if deviation > 1.0 {
            return added + 1.0 / 12.0 + (0.5 - offset).powi(2);
        }
        let beyond = |edge: f64| libm::erfc(edge / deviation * FRAC_1_SQRT_2) / 2.0;
        let reach = ((8.0 * deviation + 2.0) * steps) as i32;
        let weighed =
            |error: f64| error * error * (beyond(error - offset) - beyond(error - offset + 1.0));
        let power =
            (-reach..reach).map(|step| weighed(f64::from(step) / steps)).sum::<f64>() / steps;
        if power < NEGLIGIBLE { 0.0 } else { power }
    }

    /// As much of the noise in `budget` as raises the error of all results by no more than `factor`.
    pub fn allowed(&self, budget: f64, rounding: Rounding, factor: f64) -> f64 {
        let mixed = |short: f64, others: f64| self.share * short + (1.0 - self.share) * others;
        let limit = mixed(self.limit(rounding), rounding_power(rounding, u32::MAX));
        let offset = if rounding == Rounding::Truncate { self.lift() } else { 0.5 };
        let error =
            |added| mixed(self.error(added, offset), added + 1.0 / 12.0 + (0.5 - offset).powi(2));
        let least = budget.min(NOISE_ON_WHOLE_RESULTS);
        let mut trials = std::iter::successors(Some(budget), |added| Some(added * 0.9));
        trials.find(|&added| added <= least || error(added) <= limit * factor).unwrap_or(least)
    }

    fn half_step(&self) -> f64 {
        0.5 / f64::from(self.steps)
    }
}
