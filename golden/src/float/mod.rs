//! Discrete Fourier transforms in `f64`, one algorithm per file. They are plain software, and do not
//! depend on any generated FFT circuit.
//!
//! Input and output are in natural order. Neither direction is normalized: a forward transform
//! and then an inverse one multiplies by the length.

mod algorithm;
mod bluestein;
mod dif;
mod direct;
mod dit;
mod filter;
mod mixed_radix;
mod numbers;
mod prime_factor;
mod rader;
mod radix4;
pub mod sparse;
mod window;
mod winograd;

// `LONGEST` is the longest transform that `pipefft golden` computes, and `fastest` picks an
// algorithm for a length. `Dif` is radix-2 decimation in frequency. `Filter` is a FIR filter, and
// `Method` says whether it works directly, by overlap-add or by overlap-save.
pub use algorithm::{DftAlgorithm, LONGEST, fastest};
pub use dif::Dif;
pub use filter::{Filter, Method};
pub use window::Window;

use std::f64::consts::TAU;
use std::panic::{RefUnwindSafe, UnwindSafe};

use num_complex::Complex64;

/// Extends bins 0 to `n / 2` of `n` real samples to all `n` bins. A bin that is its own mirror image
/// loses its imaginary part.
pub fn mirror(bins: &mut Vec<Complex64>, n: usize) {
    bins[0].im = 0.0;
    if n.is_multiple_of(2) {
        bins[n / 2].im = 0.0;
    }
    for bin in (1..n.div_ceil(2)).rev() {
        bins.push(bins[bin].conj());
    }
}

/// A DFT of one fixed length, with its tables computed. `data` must have that length.
pub trait Dft: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Computes the forward DFT in place, with `e^(-j2πkn/N)`, and counts its arithmetic in `ops`.
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations);

    /// Computes the inverse DFT in place, with `e^(+j2πkn/N)` and without a factor 1/N.
    fn inverse(&self, data: &mut [Complex64], ops: &mut Operations) {
        self.forward(data, ops);
        data[1..].reverse();
    }
}

/// Performs complex arithmetic and counts the operations. Every product with a table entry counts,
/// even if the entry is 1. Computing the tables does not count, and neither does a rotation by ±j
/// that is done by swapping re and im.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operations {
    pub multiplications: u64,
    /// Additions and subtractions together.
    pub additions: u64,
}

impl Operations {
    #[inline(always)]
    fn mul(&mut self, a: Complex64, b: Complex64) -> Complex64 {
        self.multiplications += 1;
        a * b
    }

    #[inline(always)]
    fn add(&mut self, a: Complex64, b: Complex64) -> Complex64 {
        self.additions += 1;
        a + b
    }

    #[inline(always)]
    fn sub(&mut self, a: Complex64, b: Complex64) -> Complex64 {
        self.add(a, -b)
    }

    /// Returns Σ a·b over the pairs `(a, b)`.
    #[inline]
    fn dot(&mut self, pairs: impl Iterator<Item = (Complex64, Complex64)>) -> Complex64 {
        let sum = pairs.fold(None, |sum, (a, b)| {
            let product = self.mul(a, b);
            Some(sum.map_or(product, |sum| self.add(sum, product)))
        });
        sum.unwrap_or_default()
    }
}

/// Returns the root of unity `e^(-j2πk/n)`.
fn root(k: usize, n: usize) -> Complex64 {
    // Multiples of 90 degrees are split off and applied exactly, so that ±1 and ±j carry no error.
    let (quarters, rest) = (4 * k / n, 4 * k % n);
    // libm gives the same bits on every platform. That matters because the word widths of a
    // generated core are chosen by measurements against these transforms.
    let (sin, cos) = libm::sincos(-TAU * rest as f64 / (4 * n) as f64);
    Complex64::new(cos, sin) * (-Complex64::I).powu(quarters as u32 % 4)
}

/// Returns `e^(-j2πk/n)` for `k` in `0..count`.
fn roots(n: usize, count: usize) -> Vec<Complex64> {
    (0..count).map(|k| root(k, n)).collect()
}

/// Returns one twiddle table for each radix-2 stage, for the butterfly spans 1, 2, 4 … n/2.
fn radix_2_twiddles(n: usize) -> Vec<Vec<Complex64>> {
    (0..n.ilog2()).map(|bits| roots(2 << bits, 1 << bits)).collect()
}

/// Permutes `data` between natural and bit-reversed order. Its length must be a power of two.
fn reverse_index_bits(data: &mut [Complex64]) {
    let unused_bits = usize::BITS - data.len().ilog2();
    for index in 1..data.len() {
        let reversed = index.reverse_bits() >> unused_bits;
        if index < reversed {
            data.swap(index, reversed);
        }
    }
}

/// A cyclic convolution with a fixed kernel, computed as FFT, product and inverse FFT.
struct CyclicConvolution {
    transform: Box<dyn Dft>,
    /// The kernel's spectrum, divided by the length.
    spectrum: Vec<Complex64>,
}

impl CyclicConvolution {
    fn new(mut kernel: Vec<Complex64>) -> CyclicConvolution {
        let (n, transform) = (kernel.len(), algorithm::fastest(kernel.len()));
        transform.forward(&mut kernel, &mut Operations::default());
        CyclicConvolution {
            transform,
            spectrum: kernel.into_iter().map(|bin| bin / n as f64).collect(),
        }
    }

    /// Convolves `data` in place. Returns the sum of the original data, which is bin 0 of the first
    /// FFT.
    fn apply(&self, data: &mut [Complex64], ops: &mut Operations) -> Complex64 {
        self.transform.forward(data, ops);
        let sum = data[0];
        data.iter_mut().zip(&self.spectrum).for_each(|(bin, &gain)| *bin = ops.mul(*bin, gain));
        self.transform.inverse(data, ops);
        sum
    }
}
