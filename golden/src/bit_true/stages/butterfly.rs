//! The bit-true model of a radix-2 butterfly stage.

use multiversion::multiversion;
use num_complex::Complex;
use pipefft_plan::Butterfly;

use crate::bit_true::Frame;

/// Replaces each pair of samples that lie `span` apart with their exact sum and difference. The
/// second butterfly of a radix-2² pair first rotates a quarter of the samples by -j or +j. Only
/// that butterfly has a `j_bit`. It rotates the second sample of each pair whose position has bit
/// number `j_bit` set. With AVX-512 the compiler would use gather instructions, which are slower.
#[multiversion(targets("x86_64+avx2"))]
pub fn apply(frame: &mut Frame, butterfly: &Butterfly) {
    // A constant span lets the compiler vectorize a short butterfly across blocks.
    match butterfly.span {
        1 => apply_at(frame, butterfly, 1),
        2 => apply_at(frame, butterfly, 2),
        4 => apply_at(frame, butterfly, 4),
        8 => apply_at(frame, butterfly, 8),
        span => apply_at(frame, butterfly, span),
    }
}

#[inline(always)]
fn apply_at(frame: &mut Frame, butterfly: &Butterfly, span: usize) {
    let (j_mask, inverse) = (butterfly.j_bit.map_or(0, |bit| 1 << bit), butterfly.inverse);
    let blocks = frame.re.chunks_exact_mut(2 * span).zip(frame.im.chunks_exact_mut(2 * span));
    for (block, (re, im)) in blocks.enumerate() {
        let ((a_re, b_re), (a_im, b_im)) = (re.split_at_mut(span), im.split_at_mut(span));
        for at in 0..span {
            let (a, b) = (Complex::new(a_re[at], a_im[at]), Complex::new(b_re[at], b_im[at]));
            let rotated =
                if inverse { Complex::new(-b.im, b.re) } else { Complex::new(b.im, -b.re) };
            let b = if (2 * span * block + at) & j_mask != 0 { rotated } else { b };
            (Complex { re: a_re[at], im: a_im[at] }, Complex { re: b_re[at], im: b_im[at] }) =
                (a + b, a - b);
        }
    }
}
