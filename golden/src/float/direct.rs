//! The DFT computed straight from its definition, with N² products.

use num_complex::Complex64;

use super::{Dft, Operations, roots};

pub struct Direct {
    /// `e^(-j2πk/N)` for k in `0..N`.
    roots: Vec<Complex64>,
}

impl Direct {
    pub fn new(n: usize) -> Direct {
        Direct { roots: roots(n, n) }
    }
}

impl Dft for Direct {
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations) {
        let (input, n) = (data.to_vec(), data.len());
        for (k, bin) in data.iter_mut().enumerate() {
            // `dot` sums the products of the pairs, and counts the operations in `ops`.
            *bin = ops.dot(input.iter().enumerate().map(|(t, &x)| (x, self.roots[k * t % n])));
        }
    }
}
