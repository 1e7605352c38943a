use super::rules::{About, Label, Rules};
use crate::format::{Format, Word};

/// The exact sum and difference of the samples `span` apart. Where those lie in one beat, it pairs
/// lanes and has no delay line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Butterfly {
    pub span: usize,
    /// In the second butterfly of a pair: where this bit of the position is set, the later
    /// sample is first multiplied by -j (by +j in an inverse transform).
    pub j_bit: Option<u32>,
    pub inverse: bool,
}

impl Rules for Butterfly {
    fn label(&self, input: &Format) -> Label {
        let twist = if self.j_bit.is_some() { ", j" } else { "" };
        Label::numbered(
            "butterfly",
            match self.span / input.lanes * input.channels {
                0 => format!("lanes {} apart{twist}", self.span),
                beats => format!("delay {beats}{twist}"),
            },
        )
    }

    fn about(&self) -> About {
        About { position_bits: self.span.ilog2().max(self.j_bit.unwrap_or(0)) + 1, ..About::PLAIN }
    }

    fn output(&self, input: &Format) -> Format {
        let Word { width, lsb, peak } = input.word;
        Format {
            word: Word { width: width + 1, lsb, peak: 2 * peak },
            magnitude: 2.0 * input.magnitude,
            gain: 2.0 * input.gain,
            order: None,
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
