//! The bit-true models of the stages that only a convolving core (a FIR filter or Bluestein's
//! algorithm) has: padding, overlap, and the product with a table of constants.

use num_complex::Complex;
use pipefft_plan::Rounding;

use crate::bit_true::Frame;
use crate::bit_true::rounding::{round, to_odd};

/// Multiplies each sample by the constant for its position. The sample first loses `odd_rounded`
/// low bits, rounded to odd. The product then loses `dropped` bits, with ties to even.
pub fn multiply(frame: &mut Frame, constants: &[Complex<i64>], odd_rounded: u32, dropped: u32) {
    for ((re, im), constant) in frame.re.iter_mut().zip(&mut frame.im).zip(constants) {
        let [a, b, cos, sin] =
            [to_odd(*re, odd_rounded), to_odd(*im, odd_rounded), constant.re, constant.im]
                .map(i128::from);
        *re = round(a * cos - b * sin, dropped, Rounding::Convergent);
        *im = round(a * sin + b * cos, dropped, Rounding::Convergent);
    }
}

/// Truncates the frame to `length` samples, or pads it with zeros.
pub fn resize(frame: &mut Frame, length: usize) {
    frame.re.resize(length, 0);
    frame.im.resize(length, 0);
    frame.overflow.resize(length, false);
}

/// The overlap of overlap-save. `part` holds re or im of the new samples, followed by padding. Overwrites
/// the padding with `tail`, the end of the previous frame, and then saves the end of the new
/// samples in `tail`. The old samples go after the new ones, not before. The convolution is
/// circular, so this only rotates the result.
pub fn overlap(part: &mut [i64], tail: &mut [i64]) {
    let (new, padding) = part.split_at_mut(part.len() - tail.len());
    padding.copy_from_slice(tail);
    tail.copy_from_slice(&new[new.len() - tail.len()..]);
}
