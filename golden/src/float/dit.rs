//! The radix-2 decimation-in-time FFT. Each stage is a twiddle and then a butterfly, and the
//! butterflies' span doubles from stage to stage.

use num_complex::Complex64;

use super::{Dft, Operations, radix_2_twiddles, reverse_index_bits};

pub struct Dit {
    /// For the butterfly spans 1, 2, 4 … n/2, the twiddles `e^(-jπk/span)` for k below the span.
    twiddles: Vec<Vec<Complex64>>,
}

impl Dit {
    pub fn new(n: usize) -> Dit {
        Dit { twiddles: radix_2_twiddles(n) }
    }
}

impl Dft for Dit {
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations) {
        reverse_index_bits(data);
        for twiddles in &self.twiddles {
            for block in data.chunks_exact_mut(2 * twiddles.len()) {
                let (even, odd) = block.split_at_mut(twiddles.len());
                for ((a, b), twiddle) in even.iter_mut().zip(odd).zip(twiddles) {
                    let rotated = ops.mul(*b, *twiddle);
                    (*a, *b) = (ops.add(*a, rotated), ops.sub(*a, rotated));
                }
            }
        }
    }
}
