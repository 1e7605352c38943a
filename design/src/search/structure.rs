//! The choices that are made before any word has a width: the radix, and which small rotators use
//! adders.

use std::sync::Arc;

use pipefft_plan::{Angles, Architecture, Convolution, Device, Radix, Runtime, Transform};

use super::noise::NoiseModel;
use super::steps::{self, Multiplication, Step};

pub struct Structure {
    pub radix: Radix,
    /// Each transform with its steps.
    pub transforms: Vec<(Transform, Vec<Step>)>,
    pub convolution: Option<Arc<Convolution>>,
    /// The rotators that are made of shifts and adds.
    pub shift_adds: Vec<Angles>,
    /// The prices that the search works with.
    pub device: Device,
    pub most_multipliers: Option<u32>,
}

impl Structure {
    /// The structures that are worth a search, for a core with at most `most_multipliers`.
    pub fn all(
        model: &NoiseModel,
        transforms: &[Transform],
        most_multipliers: Option<u32>,
    ) -> Vec<Structure> {
        let (spec, mut device) = (model.spec, Device::new(model.spec));
        if most_multipliers.is_some() {
            // Multipliers within `--max-dsp` cost nothing, as leaving one idle saves nothing.
            device.multiplier_cost = 0.0;
        }
        if spec.architecture == Architecture::Memory {
            return vec![Structure {
                radix: Radix::TwoSquared,
                transforms: transforms.iter().map(|it| (*it, steps::in_passes(it))).collect(),
                convolution: None,
                shift_adds: Vec::new(),
                device,
                most_multipliers,
            }];
        }
        let is_short_of_multipliers = is_short_of_multipliers(&device, most_multipliers);
        let radices: &[Radix] = match spec.radix {
            // With a run-time size, a short frame skips the first stages, and must not enter in the
            // middle of a group.
            Radix::Auto if spec.is_runtime(Runtime::Size) => &[Radix::TwoSquared],
            Radix::Auto if is_short_of_multipliers => {
                &[Radix::TwoSquared, Radix::TwoCubed, Radix::TwoToTheFourth]
            }
            // Radix 2³ has more rotators, and so more multipliers.
            Radix::Auto => &[Radix::TwoSquared, Radix::TwoToTheFourth],
            forced => &[forced],
        };
        let mut structures: Vec<Structure> = Vec::new();
        for &radix in radices {
            let transforms =
                Vec::from_iter(transforms.iter().map(|it| (*it, steps::of_transform(it, radix))));
            if structures.iter().any(|known| known.transforms == transforms) {
                continue;
            }
            // A rotator is small if it follows radix-2 butterflies and has few twiddles: at most
            // 16, or no more than there are samples per clock (`lanes`).
            let small_rotator = |step: &Step| match *step {
                Step::Multiplication(Multiplication::Rotator(angles)) => {
                    (angles.is_binary() && angles.length <= spec.lanes.max(16)).then_some(angles)
                }
                Step::Multiplication(_) | Step::Butterfly(_) => None,
            };
            let mut small = Vec::from_iter(
                transforms.iter().flat_map(|(_, steps)| steps).filter_map(small_rotator),
            );
            // The cheapest come first: W8, and those early in the chain, where words are narrow.
            small.sort_by_key(|angles| angles.length);
            // One structure for each number of small rotators that use adders. Adders are tried
            // only if multipliers are short.
            for count in 0..=if is_short_of_multipliers { small.len() } else { 0 } {
                structures.push(Structure {
                    radix,
                    transforms: transforms.clone(),
                    convolution: model.convolution.clone(),
                    shift_adds: small[..count].to_vec(),
                    device: device.clone(),
                    most_multipliers,
                });
            }
        }
        structures
    }
}

/// Whether multipliers are rationed, or are made of logic.
pub fn is_short_of_multipliers(device: &Device, most_multipliers: Option<u32>) -> bool {
    most_multipliers.is_some() || !device.has_multipliers
}
