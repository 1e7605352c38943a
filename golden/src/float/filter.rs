//! A floating-point FIR filter for a stream that arrives in blocks, computed directly or by fast
//! convolution.

use num_complex::Complex64;
use strum::{Display, EnumString, VariantArray, VariantNames};

use super::{CyclicConvolution, Operations};
use crate::history::History;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantArray, VariantNames,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Method {
    /// One product for each tap and sample.
    Direct,
    /// Convolves each zero-padded block, and adds the tail of its response to the next block's
    /// results.
    OverlapAdd,
    /// Convolves each block together with the samples before it, and drops the results that the
    /// cyclic convolution has wrapped around.
    #[default]
    OverlapSave,
}

pub struct Filter {
    method: Method,
    taps: Vec<Complex64>,
    /// Convolves `n` values with the zero-padded taps, by FFT.
    convolution: CyclicConvolution,
    /// The `taps.len() - 1` values that pass from one block of a channel to the next. For overlap-add
    /// they are the tail of the response, and for the other methods the latest input samples.
    carried: History<Complex64>,
}

impl Filter {
    /// `n` is the FFT length, and there must be from 1 to `n / 2` taps. Each block then has `n -
    /// taps.len() + 1` samples.
    pub fn new(taps: &[Complex64], n: usize, method: Method) -> Filter {
        let mut kernel = taps.to_vec();
        kernel.resize(n, Complex64::ZERO);
        let carried = History::new(taps.len() - 1);
        Filter { method, taps: taps.to_vec(), convolution: CyclicConvolution::new(kernel), carried }
    }

    pub fn reset(&mut self) {
        self.carried.reset();
    }

    /// Filters the channel's next block in place.
    pub fn apply(&mut self, channel: usize, block: &mut [Complex64], ops: &mut Operations) {
        let (length, overlap) = (block.len(), self.taps.len() - 1);
        if self.method == Method::OverlapAdd {
            let mut padded = [block, &vec![Complex64::ZERO; overlap][..]].concat();
            self.convolution.apply(&mut padded, ops);
            let carried = self.carried.of(channel);
            for (sum, &rest) in padded.iter_mut().zip(&*carried) {
                *sum = ops.add(*sum, rest);
            }
            block.copy_from_slice(&padded[..length]);
            return carried.copy_from_slice(&padded[length..]);
        }
        let mut joined = block.to_vec();
        self.carried.prepend(channel, &mut joined);
        if self.method == Method::OverlapSave {
            self.convolution.apply(&mut joined, ops);
            return block.copy_from_slice(&joined[overlap..]);
        }
        for (result, samples) in block.iter_mut().zip(joined.windows(self.taps.len())) {
            *result = ops.dot(samples.iter().copied().zip(self.taps.iter().rev().copied()));
        }
    }
}
