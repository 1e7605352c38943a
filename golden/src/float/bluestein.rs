//! Bluestein's algorithm: since 2kt = k² + t² - (k - t)², any DFT is a convolution with a chirp,
//! which can be padded to a power of two.
//!
//! Here k is the bin and t the time.

use num_complex::Complex64;

use super::{CyclicConvolution, Dft, Operations, root};

pub struct Bluestein {
    /// `e^(-jπt²/n)` for each time `t`.
    chirp: Vec<Complex64>,
    /// Convolves with the conjugate chirp. Its `spectrum` has the padded length.
    convolution: CyclicConvolution,
}

impl Bluestein {
    pub fn new(n: usize) -> Bluestein {
        let chirp: Vec<Complex64> = (0..n).map(|t| root(t * t % (2 * n), 2 * n)).collect();
        let padded = (2 * n - 1).next_power_of_two();
        let kernel = (0..padded)
            .map(|t| chirp.get(t.min(padded - t)).map_or(Complex64::ZERO, Complex64::conj));
        Bluestein { convolution: CyclicConvolution::new(kernel.collect()), chirp }
    }
}

impl Dft for Bluestein {
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations) {
        let mut padded: Vec<Complex64> =
            data.iter().zip(&self.chirp).map(|(&x, &chirp)| ops.mul(x, chirp)).collect();
        padded.resize(self.convolution.spectrum.len(), Complex64::ZERO);
        self.convolution.apply(&mut padded, ops);
        for ((bin, value), &chirp) in data.iter_mut().zip(padded).zip(&self.chirp) {
            *bin = ops.mul(value, chirp);
        }
    }
}
