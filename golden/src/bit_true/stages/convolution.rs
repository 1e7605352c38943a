//! The stages around a convolution's transforms.

use num_complex::Complex;
use pipefft_plan::Rounding;

use crate::bit_true::Frame;
use crate::bit_true::rounding::{round, to_odd};

pub fn multiply(frame: &mut Frame, constants: &[Complex<i64>], odd_rounded: u32, dropped: u32) {
    for ((re, im), constant) in frame.re.iter_mut().zip(&mut frame.im).zip(constants) {
        let [a, b, cos, sin] =
            [to_odd(*re, odd_rounded), to_odd(*im, odd_rounded), constant.re, constant.im]
                .map(i128::from);
        *re = round(a * cos - b * sin, dropped, Rounding::Convergent);
        *im = round(a * sin + b * cos, dropped, Rounding::Convergent);
    }
}

/// Cuts the frame short, or fills it with zeros.
pub fn resize(frame: &mut Frame, length: usize) {
    frame.re.resize(length, 0);
    frame.im.resize(length, 0);
    frame.overflow.resize(length, false);
}

/// Puts the tail of the frame before in place of the zeros after `length` samples, and keeps this one's.
pub fn overlap(frame: &mut Frame, length: usize, tail: &mut Frame) {
    for (part, tail) in [(&mut frame.re, &mut tail.re), (&mut frame.im, &mut tail.im)] {
        let added = part.len() - length;
        tail.resize(added, 0);
        part[length..].copy_from_slice(tail);
        tail.copy_from_slice(&part[length - added..length]);
    }
}
