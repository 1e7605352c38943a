//! Plans a core: the noise estimate steers the search, and a measurement of the bit-true model decides.

use libm::ldexp;
use pipefft_golden::metrics::decibels;
use pipefft_plan::{
    Accuracy, Chain, Device, OptionError, Options, Plan, Radix, SmallShifts, Spec, Transform,
};

use crate::calibration::calibrate;
use crate::promise::Promise;
use crate::search::noise::{NoiseModel, allowed_noise};
use crate::search::structure::{Structure, is_short_of_multipliers};
use crate::search::widths::{Candidate, WidthSearch};
use crate::search::{tones, worst_case};

/// `--radix auto` takes another radix than 2² if its estimated size is below this share of the 2² core's.
const CLEARLY_SMALLER: f64 = 0.9;
/// With a variable shift, twiddles that need more than this share of the allowed noise count as too narrow.
/// Wider words could make up for them, but at a high price, and only strong frames at a small shift would gain.
const LIMITING_SHARE: f64 = 0.8;

/// Checks the options and finds the smallest core that meets them.
pub fn plan(options: &Options) -> Result<Plan, OptionError> {
    let spec = Spec::new(options)?;
    let transforms = Transform::all_of(&spec);
    Ok(plan_of(spec, &transforms))
}

/// The smallest chain of these transforms between the ports of `spec`. Each transform takes the order
/// that the one before it gives.
pub fn plan_of(spec: Spec, transforms: &[Transform]) -> Plan {
    let model = NoiseModel::new(&spec, transforms);
    let is_allowed = |chain: &Chain| spec.max_dsp.is_none_or(|most| chain.multipliers() <= most);
    // The measurement may widen words, so the multipliers are counted again after it.
    let unlimited = Some(best_structure(&model, transforms, None))
        .filter(|finalist| is_allowed(&finalist.candidate.chain))
        .map(|finalist| measured(&model, finalist))
        .filter(|plan| is_allowed(&plan.chain));
    unlimited.unwrap_or_else(|| measured(&model, best_structure(&model, transforms, spec.max_dsp)))
}

/// Lets the measurement settle the finalist's widths, and gathers the figures of the result.
fn measured(model: &NoiseModel, finalist: Finalist) -> Plan {
    let spec = model.spec;
    let Finalist { structure, candidate, excess_twiddle_noise, .. } = finalist;
    let mut promise = Promise::new(model, &candidate.chain);
    let search = WidthSearch::new(model, &structure, allowed_noise(spec));
    let (candidate, twiddle_limited) = if excess_twiddle_noise > 0.0 && spec.has_variable_shift() {
        let fails = promise.trial(&candidate.chain).usage > 1.0;
        (candidate, fails)
    } else {
        match calibrate(model, &structure, &mut promise) {
            (Some(measured), _) => (measured, false),
            (None, offset) => (search.cheapest_roundings(offset), true),
        }
    };
    let sums = promise.report(&candidate.chain);
    let accuracy = Accuracy {
        shift: (!spec.block_float).then_some(spec.usual_setting(spec.n).shift),
        small_shifts: small_shifts(spec, &search, &candidate, &mut promise),
        sqnr_db: decibels(sums.clipped.other, sums.clipped.error),
        standard_error_db: sums.clipped.standard_error_db(),
        limit_db: decibels(sums.clipped.other, sums.clipped_limit),
        twiddle_limited,
        tone_error_lsb: excess_tone_error(
            spec,
            &search.tone_errors(&candidate, model.largest_accurate_result()),
            0,
        ),
        error_bound_lsb: worst_case::error_bound(model, &candidate.chain),
        input_noise_margin_db: decibels(model.of_white_input(1.0 / 12.0), candidate.noise.rounding),
        level_lsb: (sums.signal / sums.components).sqrt(),
        saturating_share: sums.saturated / sums.components,
    };
    Plan {
        device: Device::new(spec),
        spec: spec.clone(),
        radix: structure.radix,
        chain: candidate.chain,
        accuracy,
    }
}

/// A structure with the widths that the estimate alone would give it.
struct Finalist {
    structure: Structure,
    candidate: Candidate,
    /// The estimated noise of the twiddles, if they are too narrow for the budget. Else 0.
    excess_twiddle_noise: f64,
    /// The error around a full-scale tone, if it is too large. Else 0.
    excess_tone_error: f64,
}

fn best_structure(
    model: &NoiseModel,
    transforms: &[Transform],
    most_multipliers: Option<u32>,
) -> Finalist {
    let (spec, budget) = (model.spec, allowed_noise(model.spec));
    let finalists =
        Structure::all(model, transforms, most_multipliers).into_iter().map(|structure| {
            let search = WidthSearch::new(model, &structure, budget);
            let candidate = search.cheapest(0.0);
            let is_limited = candidate.excess_noise() > budget
                || (spec.has_variable_shift()
                    && search.least_twiddle_noise() > LIMITING_SHARE * budget);
            let candidate = if is_limited { search.cheapest_roundings(0.0) } else { candidate };
            let excess_twiddle_noise = if is_limited { candidate.noise.twiddles } else { 0.0 };
            let tone_errors = search.tone_errors(&candidate, model.largest_accurate_result());
            let excess_tone_error = excess_tone_error(spec, &tone_errors, 0).unwrap_or(0.0);
            Finalist { structure, candidate, excess_twiddle_noise, excess_tone_error }
        });
    // Accuracy comes before size.
    let rank = |it: &Finalist| [it.excess_twiddle_noise, it.excess_tone_error, it.candidate.cost];
    let best = |all: Vec<Finalist>| {
        all.into_iter().min_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("no figure is NaN"))
    };
    let (textbook, mut others): (Vec<_>, _) =
        finalists.partition(|it| it.structure.radix == Radix::TwoSquared);
    let textbook = best(textbook);
    others.retain(|other| textbook.as_ref().is_none_or(|textbook| gains_enough(textbook, other)));
    best(others).or(textbook).expect("one radix is always tried")
}

/// Whether `other` gains enough over the radix-2² core, which is the one that textbooks describe.
/// Where multipliers are rationed or are made of logic, the size already accounts for them.
fn gains_enough(textbook: &Finalist, other: &Finalist) -> bool {
    let shortfalls = |it: &Finalist| (it.excess_twiddle_noise > 0.0, it.excess_tone_error > 0.0);
    let saves_multipliers =
        !is_short_of_multipliers(&other.structure.device, other.structure.most_multipliers)
            && other.candidate.chain.multipliers() < textbook.candidate.chain.multipliers();
    let size_to_beat =
        textbook.candidate.cost * if saves_multipliers { 1.0 } else { CLEARLY_SMALLER };
    (shortfalls(other), other.candidate.cost) < (shortfalls(textbook), size_to_beat)
}

/// The combined error of all tables around a full-scale tone, if one table has more than twice what is
/// allowed when the shift is `extra_shift` above the smallest.
fn excess_tone_error(spec: &Spec, errors: &[f64], extra_shift: i32) -> Option<f64> {
    let most = ldexp(2.0 * tones::allowed_error(spec), extra_shift);
    errors.iter().any(|&error| error > most).then(|| errors.iter().copied().fold(0.0, libm::hypot))
}

fn small_shifts(
    spec: &Spec,
    search: &WidthSearch,
    candidate: &Candidate,
    promise: &mut Promise,
) -> Option<SmallShifts> {
    let usage = promise.usage_at_smallest_shift(&candidate.chain)?;
    let errors = search.tone_errors(candidate, f64::INFINITY);
    let is_accurate = |&extra: &i32| {
        usage <= ldexp(1.0, 2 * extra) && excess_tone_error(spec, &errors, extra).is_none()
    };
    let extra_shift = (0..64).find(is_accurate).filter(|&extra| extra > 0)?;
    Some(SmallShifts {
        accurate_from: spec.shift + extra_shift as u32,
        loses_too_much: usage > 1.0,
        tone_error_lsb: errors.into_iter().fold(0.0, libm::hypot),
    })
}
