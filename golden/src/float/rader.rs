//! Rader's FFT for a prime length N. With samples and bins indexed by the powers of a generator (a
//! primitive root modulo N), all bins but DC form a cyclic convolution of length N - 1.

use num_complex::Complex64;

use super::numbers::{power_mod, prime_factors};
use super::{CyclicConvolution, Dft, Operations, root};

pub struct Rader {
    /// `g^q mod N` for the generator g and `q` in `0..N - 1`. These are the numbers 1 to N - 1,
    /// permuted.
    powers: Vec<usize>,
    convolution: CyclicConvolution,
}

impl Rader {
    pub fn new(n: usize) -> Rader {
        let factors = prime_factors(n - 1);
        let generates = |candidate: &usize| {
            factors.iter().all(|factor| power_mod(*candidate, (n - 1) / factor, n) != 1)
        };
        let generator = (1..n).find(generates).expect("every prime has a generator");
        let next = |power: &usize| Some(power * generator % n);
        let powers = Vec::from_iter(std::iter::successors(Some(1), next).take(n - 1));
        let kernel = powers.iter().map(|&power| root(power, n)).collect();
        Rader { convolution: CyclicConvolution::new(kernel), powers }
    }
}

impl Dft for Rader {
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations) {
        let (first, count) = (data[0], self.powers.len());
        // The samples at the times g^-q.
        let mut others: Vec<Complex64> =
            (0..count).map(|q| data[self.powers[(count - q) % count]]).collect();
        // `apply` convolves in place, and returns the sum of the values that it was given.
        let sum = self.convolution.apply(&mut others, ops);
        data[0] = ops.add(first, sum);
        self.powers.iter().zip(others).for_each(|(&bin, value)| data[bin] = ops.add(first, value));
    }
}
