//! Plans a core: the noise estimate steers the search, and a measurement of the bit-true model
//! decides.

use libm::ldexp;
use pipefft_golden::metrics::decibels;
use pipefft_plan::{
    Accuracy, Architecture, Chain, Device, OptionError, Options, Plan, SmallShifts, Spec, Transform,
};

use crate::calibration::calibrate;
use crate::memory_based;
use crate::promise::Promise;
use crate::search::finalist::{Finalist, best_structure};
use crate::search::noise::{NoiseModel, allowed_noise};
use crate::search::widths::{Candidate, WidthSearch};
use crate::search::{tones, worst_case};

/// Checks the options and finds the smallest core that meets them.
pub fn plan(options: &Options) -> Result<Plan, OptionError> {
    let spec = Spec::new(options)?;
    let transforms = Transform::all_of(&spec);
    match spec.architecture {
        Architecture::Pipelined => Ok(plan_of(spec, &transforms)),
        Architecture::Memory => {
            memory_based::plan(&spec, options.clocks_per_sample.is_some(), |spec| {
                plan_of(spec, &transforms)
            })
        }
    }
}

/// The smallest chain of these transforms between the ports of `spec`. Each transform takes the
/// order that the one before it gives.
pub fn plan_of(spec: Spec, transforms: &[Transform]) -> Plan {
    let model = NoiseModel::new(&spec, transforms);
    let is_allowed = |chain: &Chain| spec.max_dsp.is_none_or(|most| chain.multipliers() <= most);
    // First without a limit on the multipliers, and only then within `--max-dsp`. The measurement
    // may widen words, so the multipliers are counted again after it.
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
    // `excess_twiddle_noise` is above 0 if the twiddles are too narrow for the budget. With a
    // variable shift, that is not made up for with wider words.
    let (candidate, twiddle_limited) = if excess_twiddle_noise > 0.0 && spec.has_variable_shift() {
        let fails = promise.trial(&candidate.chain).usage > 1.0;
        (candidate, fails)
    } else {
        match calibrate(model, &structure, &mut promise) {
            (Some(measured), _) => (measured, false),
            // No chain passes, so the roundings get the whole budget. `offset` is what is added
            // ahead of an output that truncates.
            (None, offset) => (search.cheapest_roundings(offset), true),
        }
    };
    // `sums.clipped` has the energies of the error and, as `other`, of the clipped signal.
    let sums = promise.report(&candidate.chain);
    let tone_errors = search.tone_errors(&candidate, model.largest_accurate_result());
    let accuracy = Accuracy {
        shift: (!spec.block_float).then_some(spec.usual_setting(spec.n).shift),
        small_shifts: small_shifts(spec, &search, &candidate, &mut promise),
        sqnr_db: decibels(sums.clipped.other, sums.clipped.error),
        standard_error_db: sums.clipped.standard_error_db(),
        limit_db: decibels(sums.clipped.other, sums.clipped_limit),
        twiddle_limited,
        // At the smallest shift: the last argument is an extra shift.
        tone_error_lsb: tones::excess_error(spec, &tone_errors, 0),
        error_bound_lsb: worst_case::error_bound(model, &candidate.chain),
        // The input's own quantization noise is 1/12 LSB².
        input_noise_margin_db: decibels(model.of_white_input(1.0 / 12.0), candidate.noise.rounding),
        level_lsb: (sums.signal / sums.components).sqrt(),
        saturating_share: sums.saturated / sums.components,
    };
    let (device, radix, chain) = (Device::new(spec), structure.radix, candidate.chain);
    Plan { spec: spec.clone(), device, radix, chain, accuracy }
}

/// For a core with a run-time shift: from which shift on strong frames are accurate, if not from
/// the smallest.
fn small_shifts(
    spec: &Spec,
    search: &WidthSearch,
    candidate: &Candidate,
    promise: &mut Promise,
) -> Option<SmallShifts> {
    let usage = promise.usage_at_smallest_shift(&candidate.chain)?;
    let errors = search.tone_errors(candidate, f64::INFINITY);
    // Each bit of extra shift divides the noise power by 4.
    let is_accurate = |&extra: &i32| {
        usage <= ldexp(1.0, 2 * extra) && tones::excess_error(spec, &errors, extra).is_none()
    };
    let extra_shift = (0..64).find(is_accurate).filter(|&extra| extra > 0)?;
    Some(SmallShifts {
        accurate_from: spec.shift + extra_shift as u32,
        loses_too_much: usage > 1.0,
        tone_error_lsb: errors.into_iter().fold(0.0, libm::hypot),
    })
}
