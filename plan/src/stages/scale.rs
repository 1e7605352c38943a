//! The barrel shifter of a core with a run-time shift or block floating point.

use super::rules::{FrameValue, Label, Rules, StageNeeds};
use crate::format::{Format, Tags, Word};

/// Divides by 2 to the power of the frame's extra shift, which is at most `most`, and rounds to
/// odd. It keeps two bits below the output's last, so that the output's rounding gives the same as
/// it would on the exact quotient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    /// The core's smallest shift, to which the extra shift is added.
    pub least: u32,
    /// The largest extra shift.
    pub most: u32,
    /// Whether the whole shift leaves with each sample, as its block-floating-point exponent.
    pub has_exponent: bool,
}

impl Rules for Scale {
    fn label(&self, _: &Format) -> Label {
        Label::new("scale", format!("by 2^0..{}", self.most))
    }

    fn needs(&self) -> StageNeeds {
        // The stage must be told each frame's extra shift, a value of at most `most`.
        StageNeeds { frame_value: Some((FrameValue::ExtraShift, self.most)), ..StageNeeds::PLAIN }
    }

    fn output(&self, input: &Format) -> Format {
        let (word, lsb) = (input.word, self.least as i32 - 2);
        // The values are largest without an extra shift. Rounding to odd may set the last bit.
        let peak = match lsb - word.lsb {
            dropped @ 1.. => word.peak >> dropped | 1,
            added => word.peak << -added,
        };
        let tags =
            Tags { exponent: self.has_exponent.then_some(self.least + self.most), ..input.tags };
        Format { tags, ..input.in_word(Word::holding(peak, lsb)) }
    }
}
