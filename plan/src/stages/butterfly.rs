//! The radix-2 butterfly stage.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::{Format, Word};

/// Gives the exact sum and difference of two samples that are `span` positions apart. If both
/// arrive on the same clock, the butterfly pairs lanes and has no delay line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Butterfly {
    pub span: usize,
    /// Set in the second butterfly of a radix-2² pair. Where this bit of the position is 1, the
    /// later sample is first multiplied by -j (by +j in an inverse transform).
    pub j_bit: Option<u32>,
    pub inverse: bool,
}

impl Rules for Butterfly {
    fn label(&self, input: &Format) -> Label {
        let with_j = if self.j_bit.is_some() { ", j" } else { "" };
        Label::numbered(
            "butterfly",
            match self.span / input.lanes * input.channels {
                0 => format!("lanes {} apart{with_j}", self.span),
                beats => format!("delay {beats}{with_j}"),
            },
        )
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds {
            position_bits: self.span.ilog2().max(self.j_bit.unwrap_or(0)) + 1,
            ..StageNeeds::PLAIN
        }
    }

    fn output(&self, input: &Format) -> Format {
        // `peak` bounds each component, `magnitude` the complex value, and `gain` is the power gain
        // for white noise. `capped` narrows the word where a convolution has a tighter bound.
        let Word { width, lsb, peak } = input.word;
        Format {
            word: Word { width: width + 1, lsb, peak: 2 * peak },
            magnitude: 2.0 * input.magnitude,
            gain: 2.0 * input.gain,
            order: None,
            // A butterfly with a delay line leaves a factor of -1 or ±j on its differences, which a
            // later stage takes back.
            rotations: if self.span < input.lanes {
                input.rotations
            } else {
                input.rotations.after(self.span, self.j_bit, self.inverse)
            },
            ..*input
        }
        .capped()
    }
}
