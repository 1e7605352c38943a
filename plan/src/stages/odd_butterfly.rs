//! The radix-3 and radix-5 butterfly stage.

use num_complex::Complex;

use super::rules::{Label, Multiplies, Rules, StageNeeds};
use crate::format::Format;
use crate::twiddle;

/// A 3- or 5-point DFT of samples that are `span` positions apart, rounded once with ties to even.
/// It uses Winograd's form, in which each real constant multiplies a real and then an imaginary
/// part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OddButterfly {
    pub radix: usize,
    pub span: usize,
    /// The fraction bits of the constants.
    pub fraction: u32,
    pub inverse: bool,
    /// The last bit of the results weighs at least `2^lsb` input LSBs.
    pub lsb: i32,
}

impl OddButterfly {
    /// `e^(+j2π·exponent/radix)`, as integers with `fraction` fraction bits.
    pub fn root(&self, exponent: usize) -> Complex<i64> {
        twiddle::small_root(exponent, self.radix, self.fraction)
    }

    fn multiplies(&self) -> Multiplies {
        // One entry for each real product: the bits by which the adders ahead of it widen the
        // sample. No input bits are rounded away first, and `lanes: None` means all of a clock's
        // samples.
        let growth: &[u32] = if self.radix == 3 { &[1, 1] } else { &[2, 2, 2, 2, 1, 1, 1, 1] };
        Multiplies { fraction: self.fraction, odd_rounded_bits: 0, growth, lanes: None }
    }
}

impl Rules for OddButterfly {
    fn label(&self, _: &Format) -> Label {
        Label::numbered("butterfly", format!("radix {}, {} apart", self.radix, self.span))
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds { multiplies: Some(self.multiplies()), ..StageNeeds::PLAIN }
    }

    fn output(&self, input: &Format) -> Format {
        self.multiplies().output(input, self.radix, self.lsb)
    }
}
