//! Radix-2 decimation in frequency: butterfly, then twiddle, from long spans to short.

use multiversion::multiversion;
use num_complex::Complex64;

use super::{Transform, radix_2_twiddles, reverse_index_bits};

pub struct Dif {
    twiddles: Vec<Vec<Complex64>>,
}

impl Dif {
    pub fn new(n: usize) -> Dif {
        Dif { twiddles: radix_2_twiddles(n) }
    }

    /// The forward transform, left in bit-reversed order.
    pub fn forward_unordered(&self, data: &mut [Complex64]) {
        self.twiddles.iter().rev().for_each(|twiddles| butterflies(data, twiddles));
    }
}

impl Transform for Dif {
    fn forward(&self, data: &mut [Complex64]) {
        self.forward_unordered(data);
        reverse_index_bits(data);
    }
}

#[multiversion(targets("x86_64+avx2+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn butterflies(data: &mut [Complex64], twiddles: &[Complex64]) {
    // With its span a constant, a short butterfly is vectorized across blocks.
    match twiddles.len() {
        1 => butterflies_at(data, &twiddles[..1]),
        2 => butterflies_at(data, &twiddles[..2]),
        4 => butterflies_at(data, &twiddles[..4]),
        _ => butterflies_at(data, twiddles),
    }
}

#[inline(always)]
fn butterflies_at(data: &mut [Complex64], twiddles: &[Complex64]) {
    for block in data.chunks_exact_mut(2 * twiddles.len()) {
        let (early, late) = block.split_at_mut(twiddles.len());
        for ((a, b), twiddle) in early.iter_mut().zip(late).zip(twiddles) {
            (*a, *b) = (*a + *b, (*a - *b) * twiddle);
        }
    }
}
