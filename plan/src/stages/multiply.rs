//! The stage that multiplies a convolution's samples by a chirp or by the kernel's spectrum.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use libm::ldexp;

use super::rules::{Label, Multiplies, Rules, SAFETY, StageNeeds, round_to_odd_error};
use crate::convolution::{Constants, Factor};
use crate::format::{Format, Word};
use crate::trivial_rotations::TrivialRotations;

/// Multiplies each sample by the constant for its position, and rounds with ties to even. In the
/// hardware the constants also take back the trivial rotations that the butterflies have left on
/// the stream.
#[derive(Clone, Debug, PartialEq)]
pub struct Multiply {
    /// Which of the convolution's products this is.
    pub factor: Factor,
    pub constants: Arc<Constants>,
    /// The fraction bits of the stored constants.
    pub fraction: u32,
    /// The low input bits that are rounded away, to odd, before the products.
    pub odd_rounded_bits: u32,
    /// The last bit of the results weighs at least `2^lsb` input LSBs.
    pub lsb: i32,
    /// In input LSBs, a bound on the magnitude of the results and of all later values. The output's
    /// word is `capped` to it.
    pub ceiling: f64,
}

impl Rules for Multiply {
    fn label(&self, _: &Format) -> Label {
        match self.factor {
            Factor::Spectrum => Label::new("product", "times spectrum".to_owned()),
            Factor::FirstChirp | Factor::LastChirp => Label::new("chirp", "times chirp".to_owned()),
        }
    }

    fn needs(&self) -> StageNeeds {
        let Multiply { fraction, odd_rounded_bits, .. } = *self;
        // Three real products make the complex one. The first takes re - im, which grows by a bit.
        // `lanes: None` means that all of a clock's samples have such products.
        let multiplies = Multiplies { fraction, odd_rounded_bits, growth: &[1, 0, 0], lanes: None };
        StageNeeds {
            multiplies: Some(multiplies),
            // The constants are stored divided by 2 to this power.
            exponent: self.constants.exponent,
            ..StageNeeds::PLAIN
        }
    }

    fn output(&self, input: &Format) -> Format {
        // The last bit of a constant weighs `2^step`. At least one bit of a product is rounded
        // away.
        let step = self.constants.lsb(self.fraction);
        let lsb = self.lsb.max(input.word.lsb + self.odd_rounded_bits as i32 + step + 1);
        let odd_rounded = input.magnitude + round_to_odd_error(self.odd_rounded_bits);
        // Rounding moves a complex value by up to 1/√2 LSB. `SAFETY` covers floating-point error.
        // `exact` bounds the magnitude of a result before its rounding.
        let largest = (self.constants.largest + ldexp(FRAC_1_SQRT_2, step)) * SAFETY;
        let exact = ldexp(odd_rounded * largest, input.word.lsb - lsb);
        let output = Format {
            word: Word::holding((exact + 0.5) as u64, lsb),
            magnitude: exact + FRAC_1_SQRT_2,
            ceiling: self.ceiling,
            // The power gain for white noise.
            gain: input.gain * self.constants.mean_square,
            rotations: TrivialRotations::default(),
            ..*input
        };
        output.capped()
    }
}
