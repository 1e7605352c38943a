//! The bit-true model of a radix-2 butterfly stage.

use multiversion::multiversion;
use pipefft_plan::Butterfly;

use crate::bit_true::Frame;

/// Replaces each pair of samples that lie `span` apart with their exact sum and difference. The
/// second butterfly of a radix-2² pair first rotates a quarter of the samples by -j or +j. Only
/// that butterfly has a `j_bit`. It rotates the second sample of each pair whose position has bit
/// number `j_bit` set.
#[multiversion(targets("x86_64+avx2+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub fn apply(frame: &mut Frame, butterfly: &Butterfly) {
    if let Some(bit) = butterfly.j_bit {
        rotate_by_j(frame, butterfly.span | 1 << bit, butterfly.inverse);
    }
    // A constant span lets the compiler vectorize a short butterfly across blocks.
    match butterfly.span {
        1 => add_and_subtract(frame, 1),
        2 => add_and_subtract(frame, 2),
        4 => add_and_subtract(frame, 4),
        8 => add_and_subtract(frame, 8),
        span => add_and_subtract(frame, span),
    }
}

#[inline(always)]
fn add_and_subtract(frame: &mut Frame, span: usize) {
    for part in [&mut frame.re, &mut frame.im] {
        for block in part.chunks_exact_mut(2 * span) {
            let (early, late) = block.split_at_mut(span);
            for (a, b) in early.iter_mut().zip(late) {
                (*a, *b) = (*a + *b, *a - *b);
            }
        }
    }
}

/// Multiplies each sample whose position has all the bits of `mask` set by -j, or by +j if
/// `inverse`.
#[inline(always)]
fn rotate_by_j(frame: &mut Frame, mask: usize, inverse: bool) {
    for (position, (re, im)) in frame.re.iter_mut().zip(&mut frame.im).enumerate() {
        let rotated = if inverse { (-*im, *re) } else { (*im, -*re) };
        (*re, *im) = if position & mask == mask { rotated } else { (*re, *im) };
    }
}
