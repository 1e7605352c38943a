//! Winograd's nested algorithm. A small transform is sums, one product with each, and sums again. Over
//! coprime factors the sums of all axes can come first and last, so that the products merge into one layer.

mod small;

use std::cell::Cell;

use num_complex::Complex64;

use super::numbers::prime_powers;
use super::{Operations, Transform};
use small::{AdderNetwork, Counted, SmallDft};

/// The product of the longest small transforms that share no factor.
pub const LONGEST: usize = 16 * 9 * 5 * 7;

pub struct Winograd {
    axes: Vec<SmallDft>,
    /// Each is real or imaginary. The last axis runs fastest, here and in all arrays.
    factors: Vec<Complex64>,
    /// For each place of the array, the sample that goes there, and the bin that comes from it.
    times: Vec<usize>,
    bins: Vec<usize>,
}

impl Winograd {
    pub fn new(n: usize) -> Winograd {
        let mut axes = Vec::from_iter(prime_powers(n).into_iter().map(SmallDft::new));
        // An axis that widens the array makes more sums for those after it.
        let widening =
            |axis: &SmallDft| (axis.factors.len() - axis.n) as f64 / axis.additions() as f64;
        axes.sort_by(|a, b| widening(a).total_cmp(&widening(b)));
        let (mut factors, mut times, mut bins) = (vec![Complex64::ONE], vec![0], vec![0]);
        for axis in &axes {
            let step = n / axis.n;
            // The Chinese theorem's number that leaves 1 on this axis, and 0 on the others.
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

impl Transform for Winograd {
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

/// Replaces each line of `length` values, which lie `stride` apart, with its sums.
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
