//! Chooses the speed of a memory-based core: of a few candidates, the slowest that keeps up with its
//! source, because that one has the fewest multipliers.
//!
//! A *step* is a clock on which the core's enable is high. The rotator computes three real products
//! in each step, so steps that are three clocks apart need only one multiplier. With two clocks
//! more, that multiplier also computes the squares of a power.

use pipefft_hdl::steps_between_frames;
use pipefft_plan::{InPlace, Kind, OptionError, Plan, Spec};

/// Plans the core of `spec`. Without `has_stated_rate` it is the quickest one. `plan_of` plans a
/// core whose steps are `clocks_per_sample` clocks apart.
pub fn plan(
    spec: &Spec,
    has_stated_rate: bool,
    plan_of: impl Fn(Spec) -> Plan,
) -> Result<Plan, OptionError> {
    let with_clocks_per_step = |clocks| {
        let mut stepping = spec.clone();
        stepping.clocks_per_sample = clocks;
        let mut plan = Plan { spec: spec.clone(), ..plan_of(stepping) };
        let rests = steps_between_frames(&plan);
        if let Kind::InPlace(in_place) = &mut plan.chain.stages[0].kind {
            in_place.rests = rests;
        }
        plan
    };
    let quickest = with_clocks_per_step(1);
    let (value, least) = (spec.clocks_per_sample, fewest_clocks_per_sample(&quickest));
    if has_stated_rate && value < least {
        return Err(OptionError::TooFast { value, least });
    }
    // The quickest core needs more than `least - 1` steps per sample, and a slower one needs no fewer.
    // Those that cannot keep up even at that count are not planned.
    let with_squares = spec.power.then_some(InPlace::CLOCKS_WITH_SQUARES);
    let slower =
        with_squares.into_iter().chain([3, 2]).filter(|clocks| clocks * (least - 1) < value);
    let mut slower = slower.map(with_clocks_per_step);
    Ok(slower.find(|plan| fewest_clocks_per_sample(plan) <= value).unwrap_or(quickest))
}

/// The clocks between the samples of the quickest source that the core keeps up with, at every size.
fn fewest_clocks_per_sample(plan: &Plan) -> usize {
    let (sizes, clocks) = (plan.spec.sizes(), plan.chain.input().clocks);
    // A change of size takes one step more.
    let change = usize::from(sizes.len() > 1);
    let of_size = |(size, rest): (usize, usize)| ((size + rest + change) * clocks).div_ceil(size);
    sizes.into_iter().zip(plan.chain.rests()).map(of_size).fold(1, usize::max)
}
