//! The frame of fixed-point samples that the bit-true model passes from stage to stage.

use num_complex::Complex;

use super::decibels;

/// One channel's frame. The real and imaginary parts are separate arrays, so that loops over them
/// vectorize. A channel is one of the independent streams that share an FFT core.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub re: Vec<i64>,
    pub im: Vec<i64>,
    /// Each sample's re² + im². Empty until the frame has passed the stage that computes it, which
    /// only a core that outputs powers has.
    pub power: Vec<u128>,
    /// The level of each power in steps of 1/16 dB, once the frame has passed the stage that computes it.
    pub decibels: Vec<u32>,
    /// For each sample, whether it was saturated.
    pub overflow: Vec<bool>,
    /// Where re and im are two real samples: whether im was saturated. `overflow` is then for re alone.
    pub im_overflow: Vec<bool>,
    /// The frame's scaling: at the core's output the frame is the transform divided by `2^shift`.
    pub shift: u32,
    /// The number of samples in the cyclic prefix that the frame gets at the core's output.
    pub prefix: usize,
    /// Whether `re` and `im` are currently exchanged, which is how a core with a run-time direction
    /// computes the inverse transform. The output stage exchanges them back.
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

    /// Removes all samples. The other fields keep their values.
    pub fn clear(&mut self) {
        self.re.clear();
        self.im.clear();
        self.power.clear();
        self.decibels.clear();
        self.overflow.clear();
        self.im_overflow.clear();
    }

    /// Copies `other` into this frame, and reuses this frame's allocations.
    pub fn copy_from(&mut self, other: &Frame) {
        self.re.clone_from(&other.re);
        self.im.clone_from(&other.im);
        self.power.clone_from(&other.power);
        self.decibels.clone_from(&other.decibels);
        self.overflow.clone_from(&other.overflow);
        self.im_overflow.clone_from(&other.im_overflow);
        (self.shift, self.prefix, self.is_swapped) = (other.shift, other.prefix, other.is_swapped);
    }

    /// Adds the powers of `other` to this frame's powers, or with `holds_peak` keeps the larger of
    /// each pair. A bin is flagged as overflowed if it is flagged in either frame.
    pub fn accumulate(&mut self, other: &Frame, holds_peak: bool) {
        for (total, &power) in self.power.iter_mut().zip(&other.power) {
            *total = if holds_peak { power.max(*total) } else { power + *total };
        }
        self.overflow.iter_mut().zip(&other.overflow).for_each(|(any, flag)| *any |= flag);
        if !self.decibels.is_empty() {
            self.compute_decibels();
        }
    }

    /// What a core that gives powers has on its port for the sample at `position`: the power or its level.
    pub fn power_at_port(&self, position: usize) -> u128 {
        self.decibels.get(position).map_or(self.power[position], |&level| level.into())
    }

    /// Replaces what [`Frame::power_at_port`] gives. Does nothing in a frame without powers.
    pub fn set_power_at_port(&mut self, position: usize, value: u128) {
        match self.decibels.get_mut(position) {
            Some(level) => *level = value as u32,
            None => self.power.get_mut(position).into_iter().for_each(|power| *power = value),
        }
    }

    pub(super) fn compute_decibels(&mut self) {
        self.decibels.clear();
        self.decibels.extend(self.power.iter().map(|&power| decibels::level(power)));
    }

    /// Repeats the last `self.prefix` samples ahead of the frame.
    pub(super) fn insert_prefix(&mut self) {
        fn repeat<T: Copy>(values: &mut Vec<T>, count: usize) {
            // The powers are empty unless the core computes them.
            if let Some(start) = values.len().checked_sub(count) {
                values.extend_from_within(start..);
                values.rotate_right(count);
            }
        }
        repeat(&mut self.re, self.prefix);
        repeat(&mut self.im, self.prefix);
        repeat(&mut self.power, self.prefix);
        repeat(&mut self.decibels, self.prefix);
        repeat(&mut self.overflow, self.prefix);
    }

    /// Replaces the frame's contents with `samples`, none of which is flagged.
    pub(super) fn load(&mut self, samples: &[Complex<i64>]) {
        self.clear();
        self.re.extend(samples.iter().map(|sample| sample.re));
        self.im.extend(samples.iter().map(|sample| sample.im));
        self.overflow.resize(samples.len(), false);
    }
}
