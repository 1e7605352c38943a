//! A frame of fixed-point samples.

use num_complex::Complex;

/// A frame, with the components apart so that loops over it vectorize.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub re: Vec<i64>,
    pub im: Vec<i64>,
    /// Empty before a stage has squared the samples.
    pub power: Vec<u128>,
    /// Which samples were saturated.
    pub overflow: Vec<bool>,
    /// An output frame is the transform divided by `2^shift`.
    pub shift: u32,
    /// On its way through a chain: re and im have changed places.
    pub is_swapped: bool,
}

impl Frame {
    pub fn len(&self) -> usize {
        self.re.len()
    }

    pub fn is_empty(&self) -> bool {
        self.re.is_empty()
    }

    pub fn sample(&self, position: usize) -> Complex<i64> {
        Complex::new(self.re[position], self.im[position])
    }

    pub fn samples(&self) -> impl Iterator<Item = Complex<i64>> {
        self.re.iter().zip(&self.im).map(|(&re, &im)| Complex::new(re, im))
    }

    pub fn push(&mut self, sample: Complex<i64>, overflow: bool) {
        self.re.push(sample.re);
        self.im.push(sample.im);
        self.overflow.push(overflow);
    }

    pub fn clear(&mut self) {
        self.re.clear();
        self.im.clear();
        self.power.clear();
        self.overflow.clear();
    }

    /// Like `clone_from`, but keeps this frame's memory.
    pub fn copy_from(&mut self, other: &Frame) {
        self.re.clone_from(&other.re);
        self.im.clone_from(&other.im);
        self.power.clone_from(&other.power);
        self.overflow.clone_from(&other.overflow);
        (self.shift, self.is_swapped) = (other.shift, other.is_swapped);
    }

    /// Adds the powers of `other` to this frame's, or keeps the larger ones. An overflow in either stays flagged.
    pub fn accumulate(&mut self, other: &Frame, holds_peak: bool) {
        for (total, &power) in self.power.iter_mut().zip(&other.power) {
            *total = if holds_peak { power.max(*total) } else { power + *total };
        }
        self.overflow.iter_mut().zip(&other.overflow).for_each(|(any, flag)| *any |= flag);
    }

    pub(super) fn load(&mut self, samples: &[Complex<i64>]) {
        self.clear();
        self.re.extend(samples.iter().map(|sample| sample.re));
        self.im.extend(samples.iter().map(|sample| sample.im));
        self.overflow.resize(samples.len(), false);
    }
}
