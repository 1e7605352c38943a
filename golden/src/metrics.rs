//! Measures how far fixed-point results lie from exact ones: SQNR, worst error and bias. All values
//! are in LSBs of the FFT core's output.

use num_complex::{Complex, Complex64};
use pipefft_plan::Rounding;

use crate::codes::to_float;

/// Running totals over the errors of a stream of complex samples.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    pub samples: u64,
    signal_energy: f64,
    error_energy: f64,
    error_sum: Complex64,
    worst_squared: f64,
}

impl Errors {
    /// Adds one sample: `got` is the fixed-point result.
    #[inline]
    pub fn add(&mut self, got: Complex<i64>, exact: Complex64) {
        let error = to_float(got) - exact;
        self.samples += 1;
        self.signal_energy += exact.norm_sqr();
        self.error_energy += error.norm_sqr();
        self.error_sum += error;
        if error.norm_sqr() > self.worst_squared {
            self.worst_squared = error.norm_sqr();
        }
    }

    /// Adds the totals of `other`. For the SQNR, `other`'s signal and error are first multiplied by
    /// `gain`, which weighs frames with different block exponents. The worst error and the bias are
    /// not scaled. (With block floating point, each frame has its own exponent, and so its own
    /// LSB.)
    pub fn merge(&mut self, other: &Errors, gain: f64) {
        self.samples += other.samples;
        self.signal_energy += other.signal_energy * gain * gain;
        self.error_energy += other.error_energy * gain * gain;
        self.error_sum += other.error_sum;
        self.worst_squared = self.worst_squared.max(other.worst_squared);
    }

    /// The signal-to-quantization-noise ratio in dB. Infinite if there is no error at all.
    pub fn sqnr_db(&self) -> f64 {
        decibels(self.signal_energy, self.error_energy)
    }

    /// The magnitude of the largest complex error.
    pub fn worst(&self) -> f64 {
        self.worst_squared.sqrt()
    }

    /// The magnitude of the mean complex error.
    pub fn bias(&self) -> f64 {
        self.error_sum.norm() / self.samples.max(1) as f64
    }
}

/// The ratio of an error's energy to another energy, such as the signal's, with the ratio's
/// statistical uncertainty. Both energies are added block by block, and the blocks must be
/// independent of each other. A block is any group of samples that the caller chooses, such as a
/// frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct EnergyRatio {
    pub error: f64,
    pub other: f64,
    /// The sums over the blocks of error², error·other and other².
    products: [f64; 3],
}

impl EnergyRatio {
    pub fn add_block(&mut self, error: f64, other: f64) {
        (self.error, self.other) = (self.error + error, self.other + other);
        let products = [error * error, error * other, other * other];
        self.products.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
    }

    /// The standard error of `error / other`, as a fraction of that ratio. Zero if there has been
    /// no error. A rare error may not have occurred yet, so the result allows for one more, with the
    /// energy `rare_error`.
    pub fn relative_standard_error(&self, rare_error: f64) -> f64 {
        if self.error == 0.0 {
            return 0.0;
        }
        let ([errors, mixed, others], ratio) = (self.products, self.error / self.other);
        let variance = (errors - 2.0 * ratio * mixed + ratio * ratio * others).max(0.0);
        (variance + rare_error * rare_error).sqrt() / self.error
    }

    /// The standard error of the ratio when the ratio is expressed in dB. It allows for a rare error
    /// of one LSB.
    pub fn standard_error_db(&self) -> f64 {
        10.0 / std::f64::consts::LN_10 * self.relative_standard_error(1.0)
    }

    /// Whether the standard error is at most `wanted_db`, and enough errors have been seen to trust it.
    /// Where nearly all results round to zero, errors of a whole LSB come in rare bursts, and a short
    /// run that has met none looks precise.
    pub fn is_known_within(&self, wanted_db: f64) -> bool {
        /// In LSBs squared. One rounding of about 50,000 numbers has this energy.
        const LEAST_ERROR: f64 = 4096.0;
        self.error >= LEAST_ERROR && self.standard_error_db() <= wanted_db
    }
}

/// Returns the ratio of two energies, `signal / error`, in dB. Infinite if `error` is zero.
pub fn decibels(signal: f64, error: f64) -> f64 {
    if error == 0.0 { f64::INFINITY } else { 10.0 * libm::log10(signal / error) }
}

/// Rounds an exact result to a whole LSB, as an ideal core with no other error would. `level` is
/// the RMS value of the results, and sets the size of their floating-point error.
#[inline]
pub fn rounded_once(exact: f64, rounding: Rounding, level: f64) -> f64 {
    match rounding {
        Rounding::Convergent => exact.round_ties_even(),
        Rounding::HalfUp => (exact + 0.5).floor(),
        // Floating point may leave a whole number slightly too small, which would truncate to one
        // less. The margin is 16 times the floating-point resolution at `level`.
        Rounding::Truncate => (exact + 16.0 * f64::EPSILON * level).floor(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_standard_error_is_the_scatter_between_runs() {
        use rand::{Rng, SeedableRng};
        let mut rng = rand_xoshiro::SplitMix64::seed_from_u64(1);
        let runs = [(); 400].map(|()| {
            let mut ratio = EnergyRatio::default();
            for _ in 0..100 {
                let other = rng.random_range(0.0..1000.0);
                ratio.add_block(other * rng.random_range(0.0..2.0), other);
            }
            ratio
        });
        let mean = |figure: fn(&EnergyRatio) -> f64| runs.iter().map(figure).sum::<f64>() / 400.0;
        // The true ratio is 1, or 0 dB, so this is the RMS deviation from it.
        let scatter = mean(|run| decibels(run.error, run.other).powi(2)).sqrt();
        assert!((mean(EnergyRatio::standard_error_db) / scatter - 1.0).abs() < 0.1, "{scatter}");
    }

    #[test]
    fn a_whole_number_with_a_floating_point_error_is_not_truncated_to_one_less() {
        let truncated =
            [5.0 - 1e-14, 4.999].map(|exact| rounded_once(exact, Rounding::Truncate, 10.0));
        assert_eq!(truncated, [5.0, 4.0]);
    }

    #[test]
    fn figures_match_a_worked_example() {
        let (mut errors, mut second) = (Errors::default(), Errors::default());
        errors.add(Complex::new(33, 44), Complex::new(30.0, 40.0));
        assert_eq!((errors.sqnr_db(), errors.worst(), errors.bias()), (20.0, 5.0, 5.0));
        second.add(Complex::new(6, 8), Complex::ZERO);
        second.add(Complex::new(0, 25), Complex::new(0.0, 25.0));
        errors.merge(&second, 2.0);
        assert_eq!((errors.worst(), errors.bias()), (10.0, 5.0));
        assert_eq!(errors.sqnr_db(), 10.0 * (5000.0_f64 / 425.0).log10());
    }
}
