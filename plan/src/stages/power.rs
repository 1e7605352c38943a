//! The stage that squares the output.

use super::rules::{Label, Multiplies, Rules, StageNeeds};
use crate::format::{Format, Payload};

/// `re² + im²`, exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Power {
    /// The bits of `re` and of `im`.
    pub width: u32,
}

impl Rules for Power {
    fn label(&self, _: &Format) -> Label {
        Label::new("power", "re^2 + im^2".to_owned())
    }

    fn needs(&self) -> StageNeeds {
        let multiplies = Multiplies {
            fraction: self.width - 2,
            odd_rounded_bits: 0,
            growth: &[0, 0],
            lanes: None,
        };
        StageNeeds { multiplies: Some(multiplies), ..StageNeeds::PLAIN }
    }

    fn output(&self, input: &Format) -> Format {
        Format {
            payload: Payload::Power { largest: 2 * u128::from(input.word.peak).pow(2) },
            ..*input
        }
    }
}
