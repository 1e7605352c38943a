//! One function for each kind of stage. They are inlined into a caller that is compiled for each
//! vector unit.

use num_complex::Complex;
use pipefft_plan::{Measure, OddButterfly, Rounding};

use super::Frame;
use super::rounding::{Integer, round, to_odd};

pub struct Rotation {
    pub cos: Vec<i64>,
    pub sin: Vec<i64>,
    pub jammed: u32,
    pub dropped: u32,
    pub is_wide: bool,
}

#[inline(always)]
pub fn butterfly(frame: &mut Frame, span: usize, twist_bit: Option<u32>, inverse: bool) {
    if let Some(bit) = twist_bit {
        twist(frame, span | 1 << bit, inverse);
    }
    for part in [&mut frame.re, &mut frame.im] {
        for block in part.chunks_exact_mut(2 * span) {
            let (early, late) = block.split_at_mut(span);
            for (a, b) in early.iter_mut().zip(late) {
                (*a, *b) = (*a + *b, *a - *b);
            }
        }
    }
}

/// Multiplies by -j, or by +j, wherever the position has all the bits of `mask`.
#[inline(always)]
fn twist(frame: &mut Frame, mask: usize, inverse: bool) {
    for (position, (re, im)) in frame.re.iter_mut().zip(&mut frame.im).enumerate() {
        let turned = if inverse { (-*im, *re) } else { (*im, -*re) };
        (*re, *im) = if position & mask == mask { turned } else { (*re, *im) };
    }
}

#[inline(always)]
pub fn rotate<T: Integer>(frame: &mut Frame, rotation: &Rotation) {
    let Rotation { ref cos, ref sin, jammed, dropped, .. } = *rotation;
    for (re, im) in frame.re.chunks_mut(cos.len()).zip(frame.im.chunks_mut(cos.len())) {
        for (((re, im), &cos), &sin) in re.iter_mut().zip(im).zip(cos).zip(sin) {
            let [a, b, cos, sin] =
                [to_odd(*re, jammed), to_odd(*im, jammed), cos, sin].map(T::from);
            *re = round(a * cos - b * sin, dropped, Rounding::Convergent);
            *im = round(a * sin + b * cos, dropped, Rounding::Convergent);
        }
    }
}

#[inline(always)]
pub fn requantize(frame: &mut Frame, rounding: Rounding, dropped: u32, width: u32) {
    let highest = (1_i64 << (width - 1)) - 1;
    for part in [&mut frame.re, &mut frame.im] {
        for (value, overflow) in part.iter_mut().zip(&mut frame.overflow) {
            let rounded = round(*value, dropped, rounding);
            *value = rounded.max(!highest).min(highest);
            *overflow |= *value != rounded;
        }
    }
}

/// The plain DFT of each set of samples, with `roots[e]` for `W^e`.
pub fn odd_butterfly(
    frame: &mut Frame,
    &OddButterfly { radix, span, .. }: &OddButterfly,
    roots: &[Complex<i128>],
    dropped: u32,
) {
    let mut inputs = Vec::with_capacity(radix);
    for first in (0..frame.len()).step_by(radix * span).flat_map(|block| block..block + span) {
        let positions = (first..).step_by(span).take(radix);
        inputs.clear();
        inputs.extend(
            positions
                .clone()
                .map(|at| Complex::new(i128::from(frame.re[at]), i128::from(frame.im[at]))),
        );
        for (bin, at) in positions.enumerate() {
            let sum: Complex<i128> =
                inputs.iter().enumerate().map(|(time, x)| x * roots[time * bin % radix]).sum();
            [frame.re[at], frame.im[at]] =
                [sum.re, sum.im].map(|part| round(part, dropped, Rounding::Convergent));
        }
    }
}

/// The extra shift for a frame whose last bit weighs `2^lsb`.
pub fn measure(frame: &Frame, measure: &Measure, lsb: i32) -> u32 {
    let peak = frame.re.iter().chain(&frame.im).map(|part| part.unsigned_abs()).max().unwrap_or(0);
    // The margin is at least the half LSB that rounding may add.
    let reach = u128::from(peak + (peak >> (measure.out_width - 1)));
    let fits =
        |extra: &u32| reach < 1 << (measure.out_width - 1 + (measure.out_lsb - lsb) as u32 + extra);
    (0..measure.most).find(fits).unwrap_or(measure.most)
}

/// Divides by `2^bits`, which may be negative.
pub fn scale(frame: &mut Frame, bits: i32) {
    for value in frame.re.iter_mut().chain(&mut frame.im) {
        *value = if bits < 0 { *value << -bits } else { to_odd(*value, (bits as u32).min(62)) };
    }
}

/// Replaces the frame with its samples at `sources`.
pub fn gather(frame: &mut Frame, sources: &[u32], spare: &mut Frame) {
    std::mem::swap(frame, spare);
    frame.clear();
    frame.re.extend(sources.iter().map(|&source| spare.re[source as usize]));
    frame.im.extend(sources.iter().map(|&source| spare.im[source as usize]));
    frame.overflow.extend(sources.iter().map(|&source| spare.overflow[source as usize]));
    frame.shift = spare.shift;
}
