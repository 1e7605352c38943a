//! What a window's coefficients are like, once they have a width.

use std::ops::Range;
use std::rc::Rc;

use libm::ldexp;

use super::paths::{PATHS, TIME_STRIDE};
use crate::{Decimation, Transform, Weights};

/// The times of the samples that each path starts from. Under decimation in time the paths are
/// known by their bins instead.
pub fn path_times(weights: Option<&Weights>, first: &Transform) -> Option<Vec<Range<usize>>> {
    let weights = weights.filter(|_| first.decimation == Decimation::InFrequency)?;
    let packed = weights.values.len() / first.n;
    let starts = (0..PATHS).map(|path| path * TIME_STRIDE % first.n * packed);
    Some(starts.map(|start| start..start + packed).collect())
}

/// Each path's share of the signal's power.
pub fn path_shares(weights: Option<&Weights>, times: Option<&[Range<usize>]>) -> Vec<f64> {
    let of_path = |path: usize| {
        weights.zip(times).map_or(1.0, |(weights, times)| {
            weights.values[times[path].clone()].iter().map(|value| value * value).sum()
        })
    };
    // The paths may all miss a narrow window.
    let powers = Vec::from_iter((0..PATHS).map(|path| of_path(path) + f64::MIN_POSITIVE));
    let total: f64 = powers.iter().sum();
    powers.into_iter().map(|power| power / total).collect()
}

#[derive(Clone)]
pub struct Coefficients {
    /// Of the difference from the exact value.
    pub mean_error: f64,
    pub mean_square_error: f64,
    /// For each number of zero bits at a coefficient's low end, the share that has so many.
    pub zero_bits: [f64; 65],
    /// For each path, its values times their errors, as a share of the signal's power.
    pub path_gain_errors: Rc<[f64]>,
}

impl Coefficients {
    pub fn new(weights: &Weights, fraction: u32, paths: &[Range<usize>]) -> Coefficients {
        let share = 1.0 / weights.values.len() as f64;
        let error = |time| {
            ldexp(weights.coefficient(time, fraction) as f64, -(fraction as i32))
                - weights.values[time]
        };
        let of_path = |times: &Range<usize>| {
            let sum: f64 = times.clone().map(|time| weights.values[time] * error(time)).sum();
            sum / (weights.mean_square * (PATHS * times.len()) as f64)
        };
        let mut all = Coefficients {
            mean_error: 0.0,
            mean_square_error: 0.0,
            zero_bits: [0.0; 65],
            path_gain_errors: paths.iter().map(of_path).collect(),
        };
        for time in 0..weights.values.len() {
            let (coefficient, error) = (weights.coefficient(time, fraction), error(time));
            all.mean_error += share * error;
            all.mean_square_error += share * error * error;
            all.zero_bits[coefficient.trailing_zeros() as usize] += share;
        }
        all
    }
}
