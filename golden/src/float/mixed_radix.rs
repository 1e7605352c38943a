//! The mixed-radix Cooley-Tukey FFT. It splits the length recursively as N = radix · rest, with one
//! prime factor as the radix at each level.

use num_complex::Complex64;

use super::numbers::prime_factors;
use super::{Dft, Operations, roots};

pub struct MixedRadix {
    radices: Vec<usize>,
    /// `e^(-j2πk/N)` for k in `0..N`.
    roots: Vec<Complex64>,
}

impl MixedRadix {
    pub fn new(n: usize) -> MixedRadix {
        MixedRadix { radices: prime_factors(n), roots: roots(n, n) }
    }

    /// Fills `output` with the transform of every `stride`-th sample of `input`. `radices` are the
    /// prime factors of `output.len()`, and `column` is scratch space for the inputs of one
    /// butterfly.
    fn split(
        &self,
        input: &[Complex64],
        stride: usize,
        output: &mut [Complex64],
        radices: &[usize],
        column: &mut Vec<Complex64>,
        ops: &mut Operations,
    ) {
        let Some((&radix, later)) = radices.split_first() else { return output[0] = input[0] };
        let rest = output.len() / radix;
        for (part, output) in output.chunks_exact_mut(rest).enumerate() {
            self.split(&input[part * stride..], stride * radix, output, later, column, ops);
        }
        for k in 0..rest {
            column.clear();
            column.push(output[k]);
            let rotated = |part| ops.mul(output[k + part * rest], self.roots[k * stride * part]);
            column.extend((1..radix).map(rotated));
            if let [a, b] = column[..] {
                (output[k], output[k + rest]) = (ops.add(a, b), ops.sub(a, b));
                continue;
            }
            for bin in 0..radix {
                let terms = (1..radix)
                    .map(|part| (column[part], self.roots[part * bin % radix * rest * stride]));
                let others = ops.dot(terms);
                output[k + bin * rest] = ops.add(column[0], others);
            }
        }
    }
}

impl Dft for MixedRadix {
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations) {
        let input = data.to_vec();
        self.split(&input, 1, data, &self.radices, &mut Vec::new(), ops);
    }
}
