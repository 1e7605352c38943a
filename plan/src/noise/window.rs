//! What a window's coefficients are like, once they have a width.

use libm::ldexp;

use crate::twiddle::{PATHS, TIME_STRIDE};
use crate::{Decimation, Transform, Weights};

/// Each path's share of the signal's power, by the sample that it starts from. Under decimation in
/// time the paths are known by their bins, and count alike.
pub fn path_shares(weights: Option<&Weights>, first: &Transform) -> Vec<f64> {
    let of_path =
        |path: usize| match weights.filter(|_| first.decimation == Decimation::InFrequency) {
            Some(Weights { values, .. }) => {
                let packed = values.len() / first.n;
                values[path * TIME_STRIDE % first.n * packed..][..packed]
                    .iter()
                    .map(|value| value * value)
                    .sum()
            }
            None => 1.0,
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
}

impl Coefficients {
    pub fn new(weights: &Weights, fraction: u32) -> Coefficients {
        let share = 1.0 / weights.values.len() as f64;
        let mut all =
            Coefficients { mean_error: 0.0, mean_square_error: 0.0, zero_bits: [0.0; 65] };
        for (time, exact) in weights.values.iter().enumerate() {
            let coefficient = weights.coefficient(time, fraction);
            let error = ldexp(coefficient as f64, -(fraction as i32)) - exact;
            all.mean_error += share * error;
            all.mean_square_error += share * error * error;
            all.zero_bits[coefficient.trailing_zeros() as usize] += share;
        }
        all
    }
}
