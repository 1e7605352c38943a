//! The Good-Thomas prime-factor FFT. It treats the frame as an array with one axis for each coprime
//! factor of the length, and transforms along each axis. The index mapping makes twiddles
//! unnecessary.

use num_complex::Complex64;

use super::algorithm::fastest;
use super::numbers::prime_powers;
use super::{Dft, Operations};

/// A prime-factor FFT of one length.
pub struct PrimeFactor {
    /// For each prime power in the length, that prime power and a transform of that many points.
    axes: Vec<(usize, Box<dyn Dft>)>,
}

impl PrimeFactor {
    pub fn new(n: usize) -> PrimeFactor {
        let lengths = prime_powers(n).into_iter();
        PrimeFactor { axes: lengths.map(|length| (length, fastest(length))).collect() }
    }
}

impl Dft for PrimeFactor {
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations) {
        let (n, mut line) = (data.len(), Vec::new());
        for (length, transform) in &self.axes {
            // A step along this axis adds the product of all the other axes' lengths to the index,
            // modulo n.
            let step = n / length;
            for start in (0..n).step_by(*length) {
                let indices = (0..*length).map(|t| (start + t * step) % n);
                line.clear();
                line.extend(indices.clone().map(|index| data[index]));
                transform.forward(&mut line, ops);
                // Bin k of the line goes to the index that is k modulo `length`. By the Chinese
                // remainder theorem, this leaves the final result in natural order.
                indices.for_each(|index| data[index] = line[index % length]);
            }
        }
    }
}
