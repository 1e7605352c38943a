//! The steps that multiply and round, and how their errors reach the output.

use crate::structure::Structure;
use crate::transform::{Multiplying, Step};
use crate::{Decimation, Factor, Spec};

pub struct Site {
    pub step: Multiplying,
    pub decimation: Decimation,
    pub operand: Place,
    pub result: Place,
}

/// Where a sample is rounded.
#[derive(Clone, Copy)]
pub struct Place {
    /// How many such samples go into one result of their transform.
    pub points: usize,
    /// By how much the power of their errors is raised on its way to the output.
    pub noise_gain: f64,
    /// By how many bits a later product lowers one result of their transform at least.
    pub spare_bits: i32,
}

impl Place {
    pub fn before(points: usize) -> Place {
        Place { points, noise_gain: points as f64, spare_bits: 0 }
    }
}

/// In the order of the chain.
pub fn all(spec: &Spec, structure: &Structure) -> Vec<Site> {
    let decimation = structure.transforms[0].0.decimation;
    let plain = |step, points| {
        let place = Place::before(points);
        Site { step, decimation, operand: place, result: place }
    };
    let Some(convolution) = &structure.convolution else {
        let mut points = structure.transforms.iter().map(|(transform, _)| transform.n).product();
        let mut sites =
            Vec::from_iter(spec.window.is_some().then(|| plain(Multiplying::Window, points)));
        for (transform, steps) in &structure.transforms {
            sites.extend(of_transform(transform.decimation, steps, points, Place::before));
            points /= transform.n;
        }
        sites.extend(spec.real.then(|| plain(Multiplying::RealSplit, 1)));
        return sites;
    };
    let (length, spectrum) = (convolution.length, &convolution.spectrum);
    let ahead = |points: usize| Place {
        points,
        noise_gain: points as f64 * spectrum.mean_square * length as f64,
        spare_bits: -libm::log2(spectrum.largest).ceil() as i32,
    };
    let chirp = |factor, points| {
        convolution.chirp.is_some().then(|| plain(Multiplying::Constants(factor), points))
    };
    let mut sites =
        Vec::from_iter(spec.window.is_some().then(|| plain(Multiplying::Window, spec.n)));
    sites.extend(chirp(Factor::FirstChirp, spec.n));
    sites.extend(of_transform(Decimation::InFrequency, &structure.transforms[0].1, length, ahead));
    sites.push(Site {
        operand: ahead(1),
        ..plain(Multiplying::Constants(Factor::Spectrum), length)
    });
    sites.extend(of_transform(
        Decimation::InTime,
        &structure.transforms[1].1,
        length,
        Place::before,
    ));
    sites.extend(chirp(Factor::LastChirp, 1));
    sites
}

fn of_transform(
    decimation: Decimation,
    steps: &[Step],
    mut points: usize,
    place: impl Fn(usize) -> Place,
) -> Vec<Site> {
    let site = |&step: &Step| {
        points /= step.radix();
        let Step::Multiplying(step) = step else { return None };
        Some(Site { step, decimation, operand: place(points), result: place(points) })
    };
    steps.iter().filter_map(site).collect()
}
