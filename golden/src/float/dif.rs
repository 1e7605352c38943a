//! The radix-2 decimation-in-frequency FFT. Each stage is a butterfly and then a twiddle, and the
//! butterflies' span halves from stage to stage.

use multiversion::multiversion;
use num_complex::Complex64;

use super::{Dft, Operations, radix_2_twiddles, reverse_index_bits};

pub struct Dif {
    /// For the butterfly spans 1, 2, 4 … n/2, the twiddles `e^(-jπk/span)` for k below the span.
    twiddles: Vec<Vec<Complex64>>,
}

impl Dif {
    pub fn new(n: usize) -> Dif {
        Dif { twiddles: radix_2_twiddles(n) }
    }

    /// Computes the forward transform, and leaves the bins in bit-reversed order.
    pub fn forward_unordered(&self, data: &mut [Complex64], ops: &mut Operations) {
        self.twiddles.iter().rev().for_each(|twiddles| butterflies(data, twiddles, ops));
    }
}

impl Dft for Dif {
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations) {
        self.forward_unordered(data, ops);
        reverse_index_bits(data);
    }
}

/// Runs one stage, whose butterfly span is `twiddles.len()`. With AVX-512 the compiler would
/// use gather instructions for the short spans, which are slower.
#[multiversion(targets("x86_64+avx2"))]
fn butterflies(data: &mut [Complex64], twiddles: &[Complex64], ops: &mut Operations) {
    // A constant span lets the compiler vectorize a short butterfly across blocks.
    match twiddles.len() {
        1 => butterflies_at(data, &twiddles[..1], ops),
        2 => butterflies_at(data, &twiddles[..2], ops),
        4 => butterflies_at(data, &twiddles[..4], ops),
        _ => butterflies_at(data, twiddles, ops),
    }
}

#[inline(always)]
fn butterflies_at(data: &mut [Complex64], twiddles: &[Complex64], ops: &mut Operations) {
    for block in data.chunks_exact_mut(2 * twiddles.len()) {
        let (early, late) = block.split_at_mut(twiddles.len());
        for ((a, b), twiddle) in early.iter_mut().zip(late).zip(twiddles) {
            let difference = ops.sub(*a, *b);
            (*a, *b) = (ops.add(*a, *b), ops.mul(difference, *twiddle));
        }
    }
}
