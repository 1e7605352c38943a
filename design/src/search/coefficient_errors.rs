//! How far the twiddles and other constants of a multiplication are from their exact values.

use libm::ldexp;
use num_complex::{Complex, Complex64};
use pipefft_plan::{Convolution, Spec, quantized_root, small_root, unit_root};

use super::steps::Multiplication;

/// A longer table of twiddles is judged by about this many of its entries.
const SAMPLED_ENTRIES: usize = 2048;

/// The errors of a table of constants.
#[derive(Clone, Copy)]
pub struct CoefficientErrors {
    /// The power of the noise that the errors add, as a share of the signal's power.
    pub noise_share: f64,
    /// The magnitude of the mean error.
    pub mean: f64,
}

impl CoefficientErrors {
    /// `fraction` is the number of fraction bits in each constant.
    pub fn new(
        spec: &Spec,
        convolution: Option<&Convolution>,
        multiplication: Multiplication,
        fraction: u32,
    ) -> CoefficientErrors {
        let lsb = -(fraction as i32);
        // The step is odd, so that it does not fall in with a table's power-of-two period.
        let sampled = |entries: usize| (0..entries).step_by((entries / SAMPLED_ENTRIES) | 1);
        let root = |exponent, n| (quantized_root(exponent, n, fraction), unit_root(exponent, n));
        match multiplication {
            Multiplication::Rotator(angles) => compare(
                sampled(angles.length).map(|at| root(angles.exponent(at), angles.length)),
                lsb,
            ),
            Multiplication::OddButterfly { radix, .. } => {
                // All entries of the butterfly's DFT matrix.
                let exponents = (0..radix * radix).map(|at| at / radix * (at % radix));
                compare(
                    exponents.map(|k| (small_root(k, radix, fraction), unit_root(k, radix))),
                    lsb,
                )
            }
            Multiplication::RealSplit => {
                let errors = compare(sampled(spec.n / 2).map(|bin| root(bin, spec.n)), lsb);
                // Only half of the signal's power is multiplied.
                CoefficientErrors { noise_share: errors.noise_share / 2.0, ..errors }
            }
            Multiplication::Window => {
                let window = spec.weights().expect("the step comes with the option");
                let pair = |t| (window.coefficient(t, fraction).into(), window.values[t].into());
                let errors = compare((0..window.values.len()).map(pair), lsb);
                // The errors of a branch's taps add up.
                CoefficientErrors { mean: errors.mean * window.taps as f64, ..errors }
            }
            Multiplication::Constants(factor) => {
                let table = convolution.expect("only a convolution has them").constants(factor);
                compare(
                    table.quantized(fraction).zip(table.values.iter().copied()),
                    table.lsb(fraction),
                )
            }
        }
    }
}

/// Each pair is a stored constant, in units of `2^lsb`, and its exact value.
fn compare(pairs: impl Iterator<Item = (Complex<i64>, Complex64)>, lsb: i32) -> CoefficientErrors {
    let (mut count, mut sum, mut error_energy, mut energy) = (0.0, Complex64::ZERO, 0.0, 0.0);
    let step = ldexp(1.0, lsb);
    for (stored, exact) in pairs {
        let error = Complex::new(stored.re as f64, stored.im as f64) * step - exact;
        (count, sum) = (count + 1.0, sum + error);
        error_energy += error.norm_sqr();
        energy += exact.norm_sqr();
    }
    CoefficientErrors { noise_share: error_energy / energy, mean: sum.norm_sqr().sqrt() / count }
}
