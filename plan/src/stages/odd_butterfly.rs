use num_complex::Complex;

use super::{About, Label, Multiplies, Rules, Stage};
use crate::cost::Prices;
use crate::noise::{Errors, mixed_power};
use crate::transform::Multiplying;
use crate::{Format, Rounding, twiddle};

/// A 3- or 5-point DFT of the samples `span` apart, rounded once with ties to even. Its products
/// are Winograd's, each for the real and then the imaginary part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OddButterfly {
    pub radix: usize,
    pub span: usize,
    pub fraction: u32,
    pub inverse: bool,
    /// The weight that the results' last bit has at least.
    pub lsb: i32,
}

impl OddButterfly {
    /// `e^(+j2π·exponent/radix)` in the constants' format.
    pub fn root(&self, exponent: usize) -> Complex<i64> {
        twiddle::small_root(exponent, self.radix, self.fraction)
    }

    fn multiplies(&self) -> Multiplies {
        let growth: &[u32] = if self.radix == 3 { &[1, 1] } else { &[2, 2, 2, 2, 1, 1, 1, 1] };
        Multiplies { fraction: self.fraction, odd_rounded_bits: 0, growth, lanes: None }
    }
}

impl Rules for OddButterfly {
    fn label(&self, _: &Format) -> Label {
        Label::numbered("butterfly", format!("radix {} x {}", self.radix, self.span))
    }

    fn about(&self) -> About {
        About { multiplies: Some(self.multiplies()), ..About::PLAIN }
    }

    fn output(&self, input: &Format) -> Format {
        self.multiplies().output(input, self.radix, self.lsb)
    }

    fn add_errors(&self, stage: &Stage, errors: &mut Errors) {
        let OddButterfly { radix, span, fraction, .. } = *self;
        // The first result is a plain sum.
        let (plain_share, lsb) = (1.0 / radix as f64, stage.output.word.lsb);
        let plain_power = errors.grid.rounding_power(Rounding::Convergent, lsb);
        errors.multiply(Multiplying::OddButterfly { radix, span }, fraction);
        if errors.is_final(&stage.output) {
            errors.grid.round_ties_to_even(lsb);
        }
        errors.grid.multiply(plain_share, lsb);
        errors.round(mixed_power(plain_share, plain_power, stage.dropped_bits()), &stage.output);
    }

    fn cost(&self, prices: &Prices) -> f64 {
        let (radix, bits) = (self.radix, prices.bits() + 2 * prices.stage.dropped_bits());
        let adders = f64::from(bits) * (radix * (radix - 1)) as f64;
        let lines = (radix - 1) as f64 * (prices.delay_line(self.span, 0) + prices.per_bit(2.0));
        adders + lines + prices.products()
    }
}
