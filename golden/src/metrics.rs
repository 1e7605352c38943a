//! How far fixed-point results lie from exact ones. All values are in output LSBs.

use num_complex::{Complex, Complex64};

#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    pub samples: u64,
    signal_energy: f64,
    error_energy: f64,
    error_sum: Complex64,
    worst_squared: f64,
}

impl Errors {
    #[inline]
    pub fn add(&mut self, got: Complex<i64>, exact: Complex64) {
        let error = Complex::new(got.re as f64, got.im as f64) - exact;
        self.samples += 1;
        self.signal_energy += exact.norm_sqr();
        self.error_energy += error.norm_sqr();
        self.error_sum += error;
        if error.norm_sqr() > self.worst_squared {
            self.worst_squared = error.norm_sqr();
        }
    }

    /// In the SQNR, an LSB of `other` counts as `gain` of these.
    pub fn merge(&mut self, other: &Errors, gain: f64) {
        self.samples += other.samples;
        self.signal_energy += other.signal_energy * gain * gain;
        self.error_energy += other.error_energy * gain * gain;
        self.error_sum += other.error_sum;
        self.worst_squared = self.worst_squared.max(other.worst_squared);
    }

    /// Infinite where there is no error at all.
    pub fn sqnr_db(&self) -> f64 {
        if self.error_energy == 0.0 {
            f64::INFINITY
        } else {
            10.0 * (self.signal_energy / self.error_energy).log10()
        }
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

#[cfg(test)]
mod tests {
    use super::*;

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
