//! The stage that multiplies a convolution's samples by a chirp or by the kernel's spectrum.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use libm::ldexp;

use super::rules::{Label, Multiplies, Rules, SAFETY, StageNeeds, round_to_odd_error};
use crate::convolution::{Constants, Factor};
use crate::format::{Format, Word};
use crate::trivial_rotations::TrivialRotations;

/// Multiplies each sample by the constant for its position, and rounds with ties to even. In the hardware the
/// constants also take back the trivial rotations that the butterflies have left on the stream.
#[derive(Clone, Debug, PartialEq)]
pub struct Multiply {
    pub factor: Factor,
    pub constants: Arc<Constants>,
    /// The fraction bits of the stored constants.
    pub fraction: u32,
    /// The low input bits that are rounded away, to odd, before the products.
    pub odd_rounded_bits: u32,
    /// The last bit of the results weighs at least `2^lsb` input LSBs.
    pub lsb: i32,
    /// The [`Format::ceiling`] of the output stream.
    pub ceiling: f64,
}

impl Rules for Multiply {
    fn label(&self, _: &Format) -> Label {
        match self.factor {
            Factor::Spectrum => Label::new("product", "times H".to_owned()),
            Factor::FirstChirp | Factor::LastChirp => Label::new("chirp", "times chirp".to_owned()),
        }
    }

    fn needs(&self) -> StageNeeds {
        let Multiply { fraction, odd_rounded_bits, .. } = *self;
        let multiplies = Multiplies { fraction, odd_rounded_bits, growth: &[1, 0, 0], lanes: None };
        StageNeeds {
            multiplies: Some(multiplies),
            exponent: self.constants.exponent,
            ..StageNeeds::PLAIN
        }
    }

    fn output(&self, input: &Format) -> Format {
        let step = self.constants.lsb(self.fraction);
        let lsb = self.lsb.max(input.word.lsb + self.odd_rounded_bits as i32 + step + 1);
        let odd_rounded = input.magnitude + round_to_odd_error(self.odd_rounded_bits);
        let largest = (self.constants.largest + ldexp(FRAC_1_SQRT_2, step)) * SAFETY;
        let exact = ldexp(odd_rounded * largest, input.word.lsb - lsb);
        let output = Format {
            word: Word::holding((exact + 0.5) as u64, lsb),
            magnitude: exact + FRAC_1_SQRT_2,
            ceiling: self.ceiling,
            gain: input.gain * self.constants.mean_square,
            rotations: TrivialRotations::default(),
            ..*input
        };
        output.capped()
    }
}
