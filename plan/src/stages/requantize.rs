//! The stage that rounds a stream to a shorter word.
//!
//! To save logic, the butterflies leave an unwanted factor of -1 or ±j on some samples, which
//! depends on a sample's position. This stage divides those trivial rotations out.

use super::rules::{FrameValue, Label, Rules, StageNeeds};
use crate::format::{Format, Tags, Word};
use crate::options::choices::Rounding;
use crate::trivial_rotations::TrivialRotations;

/// Undoes the trivial rotations, and rounds to `word`. At the output it also saturates; in the other
/// roles `word` holds every value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Requantize {
    pub rounding: Rounding,
    pub word: Word,
    pub role: Role,
}

/// Why the pipeline has the stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// Drops input bits that are too fine to matter. In a memory-based core, it appends zeros to
    /// fill the RAM's word instead.
    Input,
    /// Prepares one transform's results for the next transform, or for the real-FFT split.
    Between,
    /// Adds this constant, counted in the word's LSBs, ahead of an output that truncates. Where the
    /// exact result is a whole number, even tiny noise would otherwise lower it by 1 half of the time.
    Offset(u64),
    /// The output's rounding, and the only stage that may saturate. `is_directed` is set if each
    /// frame chooses its direction at run time. An inverse frame then passes the forward pipeline
    /// with re and im swapped, and this stage swaps them back.
    /// With `is_paired`, re and im are two real samples.
    Output { is_directed: bool, is_paired: bool },
}

impl Requantize {
    pub fn offset(&self) -> u64 {
        if let Role::Offset(offset) = self.role { offset } else { 0 }
    }

    pub fn is_output(&self) -> bool {
        matches!(self.role, Role::Output { .. })
    }

    pub fn is_paired(&self) -> bool {
        matches!(self.role, Role::Output { is_paired: true, .. })
    }

    pub fn is_directed(&self) -> bool {
        matches!(self.role, Role::Output { is_directed: true, .. })
    }
}

impl Rules for Requantize {
    fn label(&self, _: &Format) -> Label {
        // `Label::new` takes the stage's kind in `info --json`, and `named` its Verilog instance.
        // The JSON kinds are fixed for users, so that of `Role::Offset` stays "lift".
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
            // The stage must be told each frame's direction. The 1 is that signal's largest value.
            frame_value: self.is_directed().then_some((FrameValue::Inverse, 1)),
            ..StageNeeds::PLAIN
        }
    }

    fn output(&self, input: &Format) -> Format {
        let rounded = if self.word == input.word { *input } else { input.in_word(self.word) };
        // Only the output has a sideband flag for a saturated sample.
        let tags =
            Tags { overflow: self.is_output(), flags_each_part: self.is_paired(), ..input.tags };
        Format { rotations: TrivialRotations::default(), tags, ..rounded }
    }
}
