//! The bit-true models of the stages that treat each position of a frame on its own: the window, shifts,
//! rounding and saturation. The block-exponent detector is here too.

use std::mem;

use multiversion::multiversion;
use pipefft_plan::{Entry, ExponentDetector, Requantize, Rounding};

use crate::bit_true::Frame;
use crate::bit_true::rounding::{round, to_odd};

/// Multiplies each sample by its window coefficient, and rounds `dropped` bits away. `coefficients`
/// is the table for the largest frame. A shorter frame takes evenly spaced entries of it.
pub fn apply_window(frame: &mut Frame, coefficients: &[i64], dropped: u32) {
    let stride = coefficients.len() / frame.len();
    for part in [&mut frame.re, &mut frame.im] {
        for (value, &coefficient) in part.iter_mut().zip(coefficients.iter().step_by(stride)) {
            *value =
                round(i128::from(*value) * i128::from(coefficient), dropped, Rounding::Convergent);
        }
    }
}

/// A polyphase filter. `frame` holds several frames of `length` samples, and `coefficients` has an entry for
/// each sample. Adds the products at each position of those frames, and rounds `dropped` bits away.
pub fn fold(frame: &mut Frame, coefficients: &[i64], length: usize, dropped: u32) {
    for part in [&mut frame.re, &mut frame.im] {
        for position in 0..length {
            let branch = (position..part.len()).step_by(length);
            let sum: i128 =
                branch.map(|at| i128::from(part[at]) * i128::from(coefficients[at])).sum();
            part[position] = round(sum, dropped, Rounding::Convergent);
        }
        part.truncate(length);
    }
}

/// With a run-time size, a short frame skips the first butterflies and joins the pipeline at the
/// entry stage for its size. That stage shifts the frame left by `entry.gain_bits`, to match the
/// word format there. Frames of other sizes pass unchanged.
pub fn enter(frame: &mut Frame, entry: &Entry) {
    if frame.len() == entry.size {
        scale(frame, -(entry.gain_bits as i32));
    }
}

/// Rounds `dropped` bits away, saturates to the stage's width, and flags the saturated samples. The
/// output stage also undoes the exchange of re and im that makes a run-time inverse transform.
#[multiversion(targets("x86_64+avx2+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub fn requantize(frame: &mut Frame, requantize: &Requantize, dropped: u32) {
    let (highest, rounding) = ((1_i64 << (requantize.word.width - 1)) - 1, requantize.rounding);
    // The offset is in LSBs of the stage's input. It is zero except ahead of a truncation, where it
    // keeps a little noise from taking a whole-number result down by 1.
    let offset = requantize.offset() as i64;
    if requantize.is_paired() {
        frame.im_overflow.resize(frame.len(), false);
    }
    for (part, is_im) in [(&mut frame.re, false), (&mut frame.im, true)] {
        let flags = if is_im && requantize.is_paired() {
            &mut frame.im_overflow
        } else {
            &mut frame.overflow
        };
        for (value, overflow) in part.iter_mut().zip(flags) {
            let rounded = round(*value + offset, dropped, rounding);
            *value = rounded.max(!highest).min(highest);
            *overflow |= *value != rounded;
        }
    }
    // `is_directed` is true only in the output stage of a core with a run-time direction.
    if requantize.is_directed() && mem::take(&mut frame.is_swapped) {
        mem::swap(&mut frame.re, &mut frame.im);
    }
}

/// For block floating point: returns the smallest extra shift, up to `detector.most`, with which
/// the frame does not saturate the output. The frame's last bit weighs `2^lsb` input LSBs. With no
/// extra shift, the last bit of the output weighs `2^detector.out_lsb` input LSBs. An input LSB is
/// the last bit of the core's input.
pub fn block_exponent(frame: &Frame, detector: &ExponentDetector, lsb: i32) -> u32 {
    let peak = frame.re.iter().chain(&frame.im).map(|part| part.unsigned_abs()).max().unwrap_or(0);
    // Adds a margin to the peak, which near saturation covers the half output LSB that rounding may
    // add.
    let peak_with_margin = u128::from(peak + (peak >> (detector.out_width - 1)));
    let fits = |extra: &u32| {
        peak_with_margin < 1 << (detector.out_width - 1 + (detector.out_lsb - lsb) as u32 + extra)
    };
    (0..detector.most).find(fits).unwrap_or(detector.most)
}

/// Divides each sample by `2^bits` and rounds to odd. A negative `bits` is an exact left shift.
pub fn scale(frame: &mut Frame, bits: i32) {
    for value in frame.re.iter_mut().chain(&mut frame.im) {
        // The limit keeps the shift within an `i64`.
        *value = if bits < 0 { *value << -bits } else { to_odd(*value, (bits as u32).min(62)) };
    }
}
