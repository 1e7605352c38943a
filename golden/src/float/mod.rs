//! Discrete Fourier transforms in `f64`, one algorithm per file. They know no plan.
//!
//! Input and output are in natural order. Neither direction is normalized: a forward transform
//! and then an inverse one multiplies by the length.

mod dif;
mod direct;
mod dit;

pub use dif::Dif;
pub use direct::Direct;
pub use dit::Dit;

use std::f64::consts::TAU;

use num_complex::Complex64;

pub trait Transform {
    /// In place, with `e^(-j2πkn/N)`.
    fn forward(&self, data: &mut [Complex64]);

    /// In place, with `e^(+j2πkn/N)`.
    fn inverse(&self, data: &mut [Complex64]) {
        self.forward(data);
        data[1..].reverse();
    }
}

/// `e^(-j2πk/n)` for `k` below `count`.
fn roots(n: usize, count: usize) -> Vec<Complex64> {
    let root = |k: usize| {
        // Whole quarter turns are taken exactly, so 1 and ±j carry no error.
        let (quarters, rest) = (4 * k / n, 4 * k % n);
        Complex64::cis(-TAU * rest as f64 / (4 * n) as f64) * (-Complex64::I).powu(quarters as u32)
    };
    (0..count).map(root).collect()
}

/// For each span 1, 2, 4 … n/2, the twiddles of the radix-2 butterflies that far apart.
fn radix_2_twiddles(n: usize) -> Vec<Vec<Complex64>> {
    (0..n.ilog2()).map(|bits| roots(2 << bits, 1 << bits)).collect()
}

fn reverse_index_bits(data: &mut [Complex64]) {
    let spare = usize::BITS - data.len().ilog2();
    for index in 1..data.len() {
        let reversed = index.reverse_bits() >> spare;
        if index < reversed {
            data.swap(index, reversed);
        }
    }
}
