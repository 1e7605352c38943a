//! The stage that rounds a stream to a shorter word.

use super::rules::{FrameValue, Label, Rules, StageNeeds};
use crate::format::{Format, Tags, Word};
use crate::options::choices::Rounding;
use crate::trivial_rotations::TrivialRotations;

/// Takes back the trivial rotations that the butterflies have left, rounds to `word`, and saturates to its width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Requantize {
    pub rounding: Rounding,
    pub word: Word,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// Drops input bits that are too fine to matter.
    Input,
    /// Prepares one transform's results for the next transform, or for the real-FFT split.
    Between,
    /// Adds this many LSBs ahead of a truncation. Without them, the least noise would take half of the results
    /// that are whole numbers down by 1.
    Offset(u64),
    /// The output's rounding, and the only stage that may saturate. With a run-time direction, `is_directed` is set,
    /// and the stage swaps back the re and im of an inverse frame.
    Output { is_directed: bool },
}

impl Requantize {
    pub fn offset(&self) -> u64 {
        if let Role::Offset(offset) = self.role { offset } else { 0 }
    }

    pub fn is_output(&self) -> bool {
        matches!(self.role, Role::Output { .. })
    }

    pub fn is_directed(&self) -> bool {
        self.role == Role::Output { is_directed: true }
    }
}

impl Rules for Requantize {
    fn label(&self, _: &Format) -> Label {
        let instance = match self.role {
            Role::Input => "round_input",
            Role::Between => "round_inner",
            Role::Offset(offset) => {
                return Label::new("lift", format!("plus {offset}")).named("add_offset");
            }
            Role::Output { .. } => "round",
        };
        Label::new("requantize", self.rounding.to_string()).named(instance)
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds {
            frame_value: self.is_directed().then_some((FrameValue::Inverse, 1)),
            ..StageNeeds::PLAIN
        }
    }

    fn output(&self, input: &Format) -> Format {
        let rounded = if self.word == input.word { *input } else { input.in_word(self.word) };
        let tags = Tags { overflow: self.is_output(), ..input.tags };
        Format { rotations: TrivialRotations::default(), tags, ..rounded }
    }
}
