//! The stage that squares the output.

use super::rules::{Label, Multiplies, Rules, StageNeeds};
use crate::format::{Format, Payload};

/// `re² + im²`, exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Power {
    /// The bits of `re` and of `im`.
    pub width: u32,
    /// Whether the squares come from the multiplier of a memory-based core's rotator.
    pub borrows_multiplier: bool,
}

impl Rules for Power {
    fn label(&self, _: &Format) -> Label {
        Label::new("power", "re^2 + im^2".to_owned())
    }

    fn needs(&self) -> StageNeeds {
        // The two squares are described as products with a constant of `fraction + 2` bits, which
        // here is the sample itself. `growth` has an entry for each: no adder widens their
        // operands. No bits are rounded away first, and `lanes: None` means all of a clock's
        // samples.
        let multiplies = Multiplies {
            fraction: self.width - 2,
            odd_rounded_bits: 0,
            growth: &[0, 0],
            lanes: None,
        };
        StageNeeds {
            multiplies: (!self.borrows_multiplier).then_some(multiplies),
            ..StageNeeds::PLAIN
        }
    }

    fn output(&self, input: &Format) -> Format {
        Format {
            // `peak` bounds the absolute value of `re` and of `im`.
            payload: Payload::Power { largest: 2 * u128::from(input.word.peak).pow(2) },
            ..*input
        }
    }
}
