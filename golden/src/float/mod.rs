//! Discrete Fourier transforms in `f64`, one algorithm per file. They know no plan.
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
mod winograd;

pub use algorithm::{Algorithm, LONGEST, fastest};
pub use dif::Dif;
pub use filter::{Filter, Method};

use std::f64::consts::TAU;
use std::panic::{RefUnwindSafe, UnwindSafe};

use num_complex::Complex64;

pub trait Transform: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// In place, with `e^(-j2πkn/N)`.
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations);

    /// In place, with `e^(+j2πkn/N)`.
    fn inverse(&self, data: &mut [Complex64], ops: &mut Operations) {
        self.forward(data, ops);
        data[1..].reverse();
    }
}

/// Does complex arithmetic and counts it. Every product with a table entry counts, even with 1.
/// Tables that are made once per length do not, nor does a swap for ±j.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operations {
    pub multiplications: u64,
    /// Subtractions too.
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

    /// The sum of the products of the pairs.
    #[inline]
    fn dot(&mut self, pairs: impl Iterator<Item = (Complex64, Complex64)>) -> Complex64 {
        let sum = pairs.fold(None, |sum, (a, b)| {
            let product = self.mul(a, b);
            Some(sum.map_or(product, |sum| self.add(sum, product)))
        });
        sum.unwrap_or_default()
    }
}

/// `e^(-j2πk/n)`
fn root(k: usize, n: usize) -> Complex64 {
    // Whole quarter turns are taken exactly, so 1 and ±j carry no error.
    let (quarters, rest) = (4 * k / n, 4 * k % n);
    // libm gives the same bits on every platform. The planner's choices depend on them.
    let (sin, cos) = libm::sincos(-TAU * rest as f64 / (4 * n) as f64);
    Complex64::new(cos, sin) * (-Complex64::I).powu(quarters as u32 % 4)
}

fn roots(n: usize, count: usize) -> Vec<Complex64> {
    (0..count).map(|k| root(k, n)).collect()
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

/// A cyclic convolution with a fixed kernel, through transforms.
struct CyclicConvolution {
    transform: Box<dyn Transform>,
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

    /// Returns the sum of the data, which the transform gives on the way.
    fn apply(&self, data: &mut [Complex64], ops: &mut Operations) -> Complex64 {
        self.transform.forward(data, ops);
        let sum = data[0];
        data.iter_mut().zip(&self.spectrum).for_each(|(bin, &gain)| *bin = ops.mul(*bin, gain));
        self.transform.inverse(data, ops);
        sum
    }
}
