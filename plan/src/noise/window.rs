//! What a window's coefficients are like, once they have a width.

use libm::ldexp;

use crate::Weights;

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
