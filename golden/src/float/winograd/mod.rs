//! Winograd's nested FFT. Each small DFT has three layers: input additions, one product for each
//! sum, and output additions.
//!
//! The frame is treated as an array with one axis for each coprime factor of the length. The input
//! additions of all axes run first and the output additions last, so that the products of all axes
//! merge into a single layer.

mod small;

use std::cell::Cell;

use num_complex::Complex64;

use super::numbers::prime_powers;
use super::{Dft, Operations};
use small::{AdderNetwork, Counted, SmallDft};

/// The product of the longest small DFTs that share no factor. Every supported length divides it.
pub const LONGEST: usize = 16 * 9 * 5 * 7;

pub struct Winograd {
    axes: Vec<SmallDft>,
    /// The constants of the merged layer of products. Each is purely real or purely imaginary. Here
    /// and in the other arrays, the index along the last axis changes fastest.
    factors: Vec<Complex64>,
    /// For each element of the input array, the index of the sample that goes there.
    times: Vec<usize>,
    /// For each element of the output array, its bin number.
    bins: Vec<usize>,
}

impl Winograd {
    pub fn new(n: usize) -> Winograd {
        let mut axes = Vec::from_iter(prime_powers(n).into_iter().map(SmallDft::new));
        // An axis with more products than points enlarges the array, and so multiplies the
        // additions of the later axes. The axes are sorted to keep the total low.
        let widening =
            |axis: &SmallDft| (axis.factors.len() - axis.n) as f64 / axis.additions() as f64;
        axes.sort_by(|a, b| widening(a).total_cmp(&widening(b)));
        let (mut factors, mut times, mut bins) = (vec![Complex64::ONE], vec![0], vec![0]);
        for axis in &axes {
            let step = n / axis.n;
            // By the Chinese remainder theorem, one number is 1 modulo this axis's length and 0
            // modulo the other lengths.
            let unit = (step..=n).step_by(step).find(|multiple| multiple % axis.n == 1);
            let unit = unit.expect("the lengths share no factor");
            let spread = |starts: &[usize], step: usize| {
                let line = |&start: &usize| (0..axis.n).map(move |at| (start + at * step) % n);
                starts.iter().flat_map(line).collect()
            };
            (times, bins) = (spread(&times, step), spread(&bins, unit));
            factors =
                factors.iter().flat_map(|a| axis.factors.iter().map(move |b| a * b)).collect();
        }
        Winograd { axes, factors, times, bins }
    }
}

impl Dft for Winograd {
    fn forward(&self, data: &mut [Complex64], ops: &mut Operations) {
        let additions = &Cell::new(0);
        let mut array =
            Vec::from_iter(self.times.iter().map(|&time| Counted { value: data[time], additions }));
        let mut stride = data.len();
        for axis in &self.axes {
            stride /= axis.n;
            array = along(&array, axis.n, stride, axis.before);
        }
        for (sum, &factor) in array.iter_mut().zip(&self.factors) {
            sum.value = ops.mul(sum.value, factor);
        }
        for axis in self.axes.iter().rev() {
            array = along(&array, axis.factors.len(), stride, axis.after);
            stride *= axis.n;
        }
        self.bins.iter().zip(array).for_each(|(&bin, sum)| data[bin] = sum.value);
        ops.additions += additions.get();
    }
}

/// Applies `sums` along one axis of `array`, whose lines have `length` values that lie `stride`
/// apart. The lines of the result may have another length.
fn along<'a>(
    array: &[Counted<'a>],
    length: usize,
    stride: usize,
    sums: AdderNetwork,
) -> Vec<Counted<'a>> {
    let mut result = Vec::new();
    for block in array.chunks(length * stride) {
        let line = |start| Vec::from_iter(block[start..].iter().step_by(stride).copied());
        let lines = Vec::from_iter((0..stride).map(|start| sums(&line(start))));
        (0..lines[0].len()).for_each(|at| result.extend(lines.iter().map(|line| line[at])));
    }
    result
}
