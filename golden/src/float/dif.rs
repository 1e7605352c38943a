//! Radix-2 decimation in frequency: butterfly, then twiddle, from long spans to short.

use num_complex::Complex64;

use super::{Transform, radix_2_twiddles, reverse_index_bits};

pub struct Dif {
    twiddles: Vec<Vec<Complex64>>,
}

impl Dif {
    pub fn new(n: usize) -> Dif {
        Dif { twiddles: radix_2_twiddles(n) }
    }
}

impl Transform for Dif {
    fn forward(&self, data: &mut [Complex64]) {
        for twiddles in self.twiddles.iter().rev() {
            for block in data.chunks_exact_mut(2 * twiddles.len()) {
                let (early, late) = block.split_at_mut(twiddles.len());
                for ((a, b), twiddle) in early.iter_mut().zip(late).zip(twiddles) {
                    (*a, *b) = (*a + *b, (*a - *b) * twiddle);
                }
            }
        }
        reverse_index_bits(data);
    }
}
