use num_complex::Complex;
use pipefft_plan::{OddButterfly, Rounding};

use crate::bit_true::{Frame, round};

/// `W^e` for each exponent `e`.
pub fn roots(butterfly: &OddButterfly) -> Vec<Complex<i128>> {
    let sign = if butterfly.inverse { 1 } else { -1 };
    let roots = (0..butterfly.radix).map(|exponent| butterfly.root(exponent));
    roots.map(|root| Complex::new(root.re.into(), i128::from(sign * root.im))).collect()
}

/// The plain DFT of each set of samples that lie `span` apart.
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
