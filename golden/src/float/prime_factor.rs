//! Good and Thomas's split into coprime factors. Index maps take the place of the twiddles.

use num_complex::Complex64;

use super::algorithm::fastest;
use super::numbers::prime_powers;
use super::{Operations, Transform};

/// One axis for each prime power in the length.
pub struct PrimeFactor {
    axes: Vec<(usize, Box<dyn Transform>)>,
}

impl PrimeFactor {
    pub fn new(n: usize) -> PrimeFactor {
        let lengths = prime_powers(n).into_iter();
        PrimeFactor { axes: lengths.map(|length| (length, fastest(length))).collect() }
    }
}

impl Transform for PrimeFactor {
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations) {
        let (n, mut line) = (data.len(), Vec::new());
        for (length, transform) in &self.axes {
            // Along an axis the index moves in steps that are multiples of all the other lengths.
            let step = n / length;
            for start in (0..n).step_by(*length) {
                let indices = (0..*length).map(|t| (start + t * step) % n);
                line.clear();
                line.extend(indices.clone().map(|index| data[index]));
                transform.forward(&mut line, ops);
                // Each bin goes where the index has that remainder, as the Chinese theorem wants.
                indices.for_each(|index| data[index] = line[index % length]);
            }
        }
    }
}
