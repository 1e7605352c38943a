//! Tries each way to group the butterflies and to build the small rotators, and keeps the best.

use std::sync::Arc;

use crate::search::{self, Found};
use crate::transform::{Multiplying, Step};
use crate::{Angles, Convolution, Device, Radix, Runtime, Spec, Transform};

/// `--radix auto` takes another radix than 2² if its estimated size is below this share of the 2² core's.
const CLEARLY_SMALLER: f64 = 0.9;

/// The choices that are made before any word has a width.
#[derive(Clone)]
pub struct Structure {
    pub radix: Radix,
    /// Each transform with its steps.
    pub transforms: Vec<(Transform, Vec<Step>)>,
    pub convolution: Option<Arc<Convolution>>,
    /// The rotators that are made of shifts and adds.
    pub shift_adds: Vec<Angles>,
    /// The most multipliers that are allowed.
    pub limit: Option<u32>,
}

pub fn cheapest(spec: &Spec, transforms: &[Transform], device: &Device) -> Found {
    let convolution = Convolution::of(spec).map(Arc::new);
    let best = |device: &Device, limit: Option<u32>| {
        let spares_multipliers = limit.is_some() || !device.has_multipliers;
        let structures = structures(spec, transforms, &convolution, limit, spares_multipliers);
        let found = structures.iter().map(|structure| search::cheapest(spec, structure, device));
        let (plain, mut others): (Vec<_>, Vec<_>) =
            found.partition(|found| found.radix == Radix::TwoSquared);
        let plain = lowest_rank(plain);
        if let Some(plain) = &plain {
            others.retain(|other| gains_enough(plain, other, spares_multipliers));
        }
        lowest_rank(others).or(plain).expect("one radix is always tried")
    };
    let unlimited = best(device, None);
    match spec.max_dsp.filter(|&limit| unlimited.chain.multipliers() > limit) {
        // Multipliers within `--max-dsp` cost nothing, as leaving one idle saves nothing.
        Some(limit) => best(&Device { multiplier_cost: 0.0, ..device.clone() }, Some(limit)),
        None => unlimited,
    }
}

fn lowest_rank(found: Vec<Found>) -> Option<Found> {
    found.into_iter().min_by(|a, b| a.rank().partial_cmp(&b.rank()).expect("no figure is NaN"))
}

/// Whether `other` gains enough over the radix-2² core `plain`, which is the one that textbooks describe.
/// Where multipliers are rationed or are made of logic, the size already accounts for them.
fn gains_enough(plain: &Found, other: &Found, spares_multipliers: bool) -> bool {
    let shortfalls = |found: &Found| (found.twiddle_limited, found.tone_error.is_some());
    let saves_multipliers =
        !spares_multipliers && other.chain.multipliers() < plain.chain.multipliers();
    let size_to_beat = plain.cost * if saves_multipliers { 1.0 } else { CLEARLY_SMALLER };
    (shortfalls(other), other.cost) < (shortfalls(plain), size_to_beat)
}

fn structures(
    spec: &Spec,
    transforms: &[Transform],
    convolution: &Option<Arc<Convolution>>,
    limit: Option<u32>,
    spares_multipliers: bool,
) -> Vec<Structure> {
    let radices: &[Radix] = match spec.radix {
        // A short frame must not enter in the middle of a group.
        Radix::Auto if spec.is_runtime(Runtime::Size) => &[Radix::TwoSquared],
        Radix::Auto if spares_multipliers => {
            &[Radix::TwoSquared, Radix::TwoCubed, Radix::TwoToTheFourth]
        }
        // Radix 2³ has more rotators, and so more multipliers.
        Radix::Auto => &[Radix::TwoSquared, Radix::TwoToTheFourth],
        forced => &[forced],
    };
    let mut structures: Vec<Structure> = Vec::new();
    for &radix in radices {
        let transforms = Vec::from_iter(transforms.iter().map(|it| (*it, it.steps(radix))));
        if structures.iter().any(|known| known.transforms == transforms) {
            continue;
        }
        let small = transforms.iter().flat_map(|(_, steps)| steps).filter_map(|step| match step {
            Step::Multiplying(Multiplying::Rotator(angles)) => Some(*angles),
            Step::Multiplying(_) | Step::Butterfly(_) => None,
        });
        // The cheapest come first: W8, and those early in the chain, where words are narrow.
        let mut small = Vec::from_iter(
            small.filter(|angles| angles.is_binary() && angles.length <= spec.lanes.max(16)),
        );
        small.sort_by_key(|angles| angles.length);
        for count in 0..=if spares_multipliers { small.len() } else { 0 } {
            structures.push(Structure {
                radix,
                transforms: transforms.clone(),
                convolution: convolution.clone(),
                shift_adds: small[..count].to_vec(),
                limit,
            });
        }
    }
    structures
}
