//! Fits a trigonometric series through N equally spaced real points, as Gauss did:
//!
//! ```text
//! x(n) = A(0)/2 + Σ A(k)·cos(2πkn/N) + B(k)·sin(2πkn/N),   k = 1..N-1
//! ```

use num_complex::Complex64;

pub struct Series {
    /// `[A(k), B(k)]` for each k below N. A(k) - jB(k) is bin k of the DFT divided by N, except
    /// that A(0) is twice that, as the formula halves it.
    pub coefficients: Vec<[f64; 2]>,
}

impl Series {
    /// `spectrum` is the DFT of the points, without scaling.
    pub fn new(spectrum: &[Complex64]) -> Series {
        let n = spectrum.len() as f64;
        // Adding zero turns -0 into 0.
        let of_bin = |(k, bin): (usize, &Complex64)| match k {
            0 => [2.0 * bin.re / n, 0.0],
            _ => [bin.re / n + 0.0, -bin.im / n + 0.0],
        };
        Series { coefficients: spectrum.iter().enumerate().map(of_bin).collect() }
    }

    /// Evaluates the series at an angle, where point n lies at 360·n/N degrees. Term N - k is
    /// evaluated as its alias at frequency k. Of all curves through the points, this gives the one
    /// with the lowest frequencies.
    pub fn at(&self, degrees: f64) -> f64 {
        let n = self.coefficients.len();
        let term = |(k, &[a, b]): (usize, &[f64; 2])| {
            let (sin, cos) = (k as f64 * (degrees % 360.0) % 360.0).to_radians().sin_cos();
            match k {
                0 => a / 2.0,
                _ if 2 * k == n => a * cos,
                _ => 2.0 * (a * cos + b * sin),
            }
        };
        self.coefficients[..=n / 2].iter().enumerate().map(term).sum()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_curve_of_low_frequencies_is_found_between_its_points() {
        for n in [7, 8] {
            let curve = |x: f64| {
                5.0 + 2.0 * x.sin() - 3.0 * (3.0 * x).cos()
                    + if n == 8 { (4.0 * x).cos() } else { 0.0 }
            };
            let term = |k: usize, t: usize| {
                curve(TAU * t as f64 / n as f64) * Complex64::cis(-TAU * (k * t) as f64 / n as f64)
            };
            let series =
                Series::new(&Vec::from_iter((0..n).map(|k| (0..n).map(|t| term(k, t)).sum())));
            for degrees in [0.0, 17.0, 200.5, -33.0, 765.0] {
                assert!(
                    (series.at(degrees) - curve(f64::to_radians(degrees))).abs() < 1e-12,
                    "{n}, {degrees}"
                );
            }
        }
    }
}
