//! The DFT computed straight from its definition, with N² products.

use num_complex::Complex64;

use super::{Dft, Operations, roots};

pub struct Direct {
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
            *bin = ops.dot(input.iter().enumerate().map(|(t, &x)| (x, self.roots[k * t % n])));
        }
    }
}
