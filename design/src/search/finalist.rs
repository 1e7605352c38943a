//! Picks the structure whose widths are worth measuring, by the noise estimate alone.
//!
//! The budget is the noise power that the option `--max-loss` allows.

use pipefft_plan::{Radix, Transform};

use super::noise::{NoiseModel, allowed_noise};
use super::structure::{Structure, is_short_of_multipliers};
use super::tones;
use super::widths::{Candidate, WidthSearch};

/// `--radix auto` takes another radix than 2² if its estimated size is below this share of the 2²
/// core's.
const CLEARLY_SMALLER: f64 = 0.9;
/// With a variable shift, twiddles that need more than this share of the allowed noise count as too
/// narrow. Wider words could make up for them, but at a high price, and only strong frames at a
/// small shift would gain.
const LIMITING_SHARE: f64 = 0.8;

/// A structure with the widths that the estimate alone would give it.
pub struct Finalist {
    pub structure: Structure,
    pub candidate: Candidate,
    /// The estimated noise of the twiddles, if they are too narrow for the budget. Else 0.
    pub excess_twiddle_noise: f64,
    /// The error that the twiddles leave around a full-scale tone, in output LSBs, if it is too
    /// large. Else 0.
    excess_tone_error: f64,
}

impl Finalist {
    fn new(model: &NoiseModel, structure: Structure) -> Finalist {
        let (spec, budget) = (model.spec, allowed_noise(model.spec));
        let search = WidthSearch::new(model, &structure, budget);
        // The argument is an offset ahead of the output's rounding, which only a measurement asks
        // for.
        let candidate = search.cheapest(0.0);
        let is_limited = candidate.excess_noise() > budget
            || (spec.has_variable_shift()
                && search.least_twiddle_noise() > LIMITING_SHARE * budget);
        // `cheapest_roundings` leaves the twiddles wide, and spends the budget on roundings alone.
        let candidate = if is_limited { search.cheapest_roundings(0.0) } else { candidate };
        let excess_twiddle_noise = if is_limited { candidate.noise.twiddles } else { 0.0 };
        let tone_errors = search.tone_errors(&candidate, model.largest_accurate_result());
        // At the smallest shift: the last argument is an extra shift.
        let excess_tone_error = tones::excess_error(spec, &tone_errors, 0).unwrap_or(0.0);
        Finalist { structure, candidate, excess_twiddle_noise, excess_tone_error }
    }
}

/// The best structure for a core with at most `most_multipliers`.
pub fn best_structure(
    model: &NoiseModel,
    transforms: &[Transform],
    most_multipliers: Option<u32>,
) -> Finalist {
    let structures = Structure::all(model, transforms, most_multipliers).into_iter();
    let finalists = structures.map(|structure| Finalist::new(model, structure));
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
    // Tuples compare in order, so a shortfall in accuracy decides before the size does.
    (shortfalls(other), other.candidate.cost) < (shortfalls(textbook), size_to_beat)
}
