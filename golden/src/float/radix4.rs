//! The radix-4 decimation-in-time FFT, which has three twiddles for each four-point butterfly.

use num_complex::Complex64;

use super::{Dft, Operations, reverse_index_bits, roots};

pub struct Radix4 {
    /// `e^(-j2πk/N)` for k in `0..N`.
    roots: Vec<Complex64>,
}

impl Radix4 {
    pub fn new(n: usize) -> Radix4 {
        Radix4 { roots: roots(n, n) }
    }
}

impl Dft for Radix4 {
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations) {
        let n = data.len();
        reverse_index_bits(data);
        for span in (0..n.ilog2() / 2).map(|stage| 1 << (2 * stage)) {
            for block in data.chunks_exact_mut(4 * span) {
                for k in 0..span {
                    // Bit reversal leaves the block's four quarters in the order 0, 2, 1, 3.
                    let mut rotated = |part: usize, power: usize| {
                        ops.mul(block[k + part * span], self.roots[power * k * (n / (4 * span))])
                    };
                    let (a, b, c, d) = (block[k], rotated(2, 1), rotated(1, 2), rotated(3, 3));
                    let mut butterfly = |a, b| (ops.add(a, b), ops.sub(a, b));
                    let (even_sum, even_difference) = butterfly(a, c);
                    let (odd_sum, odd_difference) = butterfly(b, d);
                    // Multiplies by -j.
                    let rotated = Complex64::new(odd_difference.im, -odd_difference.re);
                    (block[k], block[k + 2 * span]) = butterfly(even_sum, odd_sum);
                    (block[k + span], block[k + 3 * span]) = butterfly(even_difference, rotated);
                }
            }
        }
    }
}
