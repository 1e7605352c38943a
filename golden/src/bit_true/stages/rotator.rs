//! The bit-true model of a rotator: the stage that multiplies each sample by a twiddle factor and
//! rounds the product.

use multiversion::multiversion;
use pipefft_plan::{Rotator, Rounding, Stage};

use crate::bit_true::Frame;
use crate::bit_true::rounding::{Integer, round, to_odd};

/// A twiddle table is repeated until it has this many entries, because a short inner loop
/// vectorizes poorly.
const SHORTEST_TABLE: usize = 256;

/// A rotator's twiddles, with one entry for each position of a block, and its rounding. A block is
/// the run of samples after which the twiddles repeat.
pub struct Rotation {
    /// The real parts of the quantized twiddles. `sin` holds the imaginary parts.
    cos: Vec<i64>,
    sin: Vec<i64>,
    /// The low bits that a sample loses before the product, rounded to odd. This makes the sample
    /// fit the hardware's multipliers.
    odd_rounded: u32,
    /// The low bits that the product loses, with ties to even.
    dropped: u32,
    /// Whether the products need `i128`.
    is_wide: bool,
}

impl Rotation {
    /// `rotator` describes the twiddles of `stage`, and `stage` has the word widths.
    pub fn new(stage: &Stage, rotator: &Rotator) -> Rotation {
        // A block has `angles.length` twiddles, each for `angles.stride` consecutive samples, and
        // so `angles.period()` samples. `twiddles_of(0, 1)` lists the twiddles for lane 0 of 1,
        // that is, for hardware that takes one sample per clock and so applies them all.
        let (angles, block) = (rotator.angles, rotator.twiddles_of(0, 1));
        let length = SHORTEST_TABLE.next_multiple_of(angles.period());
        let twiddles = (0..length).map(|position| block[position / angles.stride % angles.length]);
        let (cos, sin) = twiddles.map(|twiddle| (twiddle.re, twiddle.im)).unzip();
        // The limit leaves room in an `i64` for the sum of two products and the rounding offset.
        let is_wide = stage.input.word.width + rotator.twiddle_width() > 62;
        let (odd_rounded, dropped) = (rotator.odd_rounded_bits, stage.dropped_bits());
        Rotation { cos, sin, odd_rounded, dropped, is_wide }
    }
}

#[multiversion(targets("x86_64+avx2+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub fn apply(frame: &mut Frame, rotation: &Rotation) {
    if rotation.is_wide { rotate::<i128>(frame, rotation) } else { rotate::<i64>(frame, rotation) }
}

#[inline(always)]
fn rotate<T: Integer>(frame: &mut Frame, rotation: &Rotation) {
    let Rotation { ref cos, ref sin, odd_rounded, dropped, .. } = *rotation;
    for (re, im) in frame.re.chunks_mut(cos.len()).zip(frame.im.chunks_mut(cos.len())) {
        for (((re, im), &cos), &sin) in re.iter_mut().zip(im).zip(cos).zip(sin) {
            let [a, b, cos, sin] =
                [to_odd(*re, odd_rounded), to_odd(*im, odd_rounded), cos, sin].map(T::from);
            *re = round(a * cos - b * sin, dropped, Rounding::Convergent);
            *im = round(a * sin + b * cos, dropped, Rounding::Convergent);
        }
    }
}
