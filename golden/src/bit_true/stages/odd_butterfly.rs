//! The bit-true model of a radix-3 or radix-5 butterfly stage.

use num_complex::Complex;
use pipefft_plan::{OddButterfly, Rounding};

use crate::bit_true::{Frame, round};

/// Returns the quantized roots of unity `W^e` for `e` in `0..radix`, in the butterfly's direction.
/// They are integers, scaled by a power of two.
pub fn roots(butterfly: &OddButterfly) -> Vec<Complex<i128>> {
    // `root` gives `e^(+j2π·exponent/radix)`, so a forward transform needs its conjugate.
    let sign = if butterfly.inverse { 1 } else { -1 };
    let roots = (0..butterfly.radix).map(|exponent| butterfly.root(exponent));
    roots.map(|root| Complex::new(root.re.into(), i128::from(sign * root.im))).collect()
}

/// Replaces each set of `roots.len()` samples that lie `span` apart with its DFT. Each result is
/// summed exactly and then loses `dropped` bits, with ties to even.
pub fn apply(frame: &mut Frame, span: usize, roots: &[Complex<i128>], dropped: u32) {
    let radix = roots.len();
    let mut inputs = Vec::with_capacity(radix);
    for first in (0..frame.len()).step_by(radix * span).flat_map(|block| block..block + span) {
        let positions = (first..).step_by(span).take(radix);
        let sample = |at: usize| Complex::new(i128::from(frame.re[at]), i128::from(frame.im[at]));
        inputs.clear();
        inputs.extend(positions.clone().map(sample));
        for (bin, at) in positions.enumerate() {
            let sum: Complex<i128> =
                inputs.iter().enumerate().map(|(time, x)| x * roots[time * bin % radix]).sum();
            [frame.re[at], frame.im[at]] =
                [sum.re, sum.im].map(|part| round(part, dropped, Rounding::Convergent));
        }
    }
}
