//! Tries each way to group the butterflies and to build the small rotators, and keeps the best.

use std::sync::Arc;

use crate::search::{self, Found};
use crate::transform::{Multiplying, Step};
use crate::{Angles, Convolution, Device, Runtime, Spec, Transform};

/// The choices that are made before any word has a width.
#[derive(Clone)]
pub struct Structure {
    /// Each transform with its steps.
    pub transforms: Vec<(Transform, Vec<Step>)>,
    pub convolution: Option<Arc<Convolution>>,
    /// The rotators that are made of shifts and adds.
    pub shift_adds: Vec<Angles>,
    /// On the number of multipliers.
    pub limit: Option<u32>,
}

pub fn cheapest(spec: &Spec, transforms: &[Transform], device: &Device) -> Found {
    let convolution = Convolution::of(spec).map(Arc::new);
    let best = |device: &Device, limit: Option<u32>| {
        let spares_multipliers = limit.is_some() || !device.has_multipliers;
        let structures = structures(spec, transforms, &convolution, limit, spares_multipliers);
        let found = structures.iter().map(|structure| search::cheapest(spec, structure, device));
        found
            .min_by(|a, b| a.rank().partial_cmp(&b.rank()).expect("no figure is NaN"))
            .expect("groups of 4 are always tried")
    };
    let unlimited = best(device, None);
    match spec.max_dsp.filter(|&limit| unlimited.chain.multipliers() > limit) {
        // The user has granted these, so leaving one idle saves nothing.
        Some(limit) => best(&Device { multiplier_cost: 0.0, ..device.clone() }, Some(limit)),
        None => unlimited,
    }
}

fn structures(
    spec: &Spec,
    transforms: &[Transform],
    convolution: &Option<Arc<Convolution>>,
    limit: Option<u32>,
    spares_multipliers: bool,
) -> Vec<Structure> {
    let groups: &[usize] = match spares_multipliers {
        // A short frame must not enter in the middle of a group.
        _ if spec.is_runtime(Runtime::Size) => &[4],
        true => &[4, 8, 16],
        // Groups of 8 have more rotators.
        false => &[4, 16],
    };
    let mut structures: Vec<Structure> = Vec::new();
    for &group in groups {
        let transforms = Vec::from_iter(transforms.iter().map(|it| (*it, it.steps(group))));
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
                transforms: transforms.clone(),
                convolution: convolution.clone(),
                shift_adds: small[..count].to_vec(),
                limit,
            });
        }
    }
    structures
}
