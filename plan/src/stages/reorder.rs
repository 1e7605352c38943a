//! The stage that reorders a frame in a memory, and that inserts a cyclic prefix.

use super::rules::{FrameValue, Label, Rules, StageNeeds};
use crate::format::{Format, Framing};
use crate::permutation::Permutation;
use crate::prefix::Prefix;

/// Changes the order of the samples within each block, which is the run of samples that
/// `permutation` permutes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reorder {
    pub permutation: Permutation,
    /// Whether no sample may leave before the last sample of its block is about to enter.
    pub waits_for_all: bool,
    /// The prefix that the stage inserts. A block is then a whole frame, and the stage is the last.
    pub prefix: Prefix,
}

impl Reorder {
    /// A stage that inserts no prefix.
    pub fn new(permutation: Permutation, waits_for_all: bool) -> Reorder {
        Reorder { permutation, waits_for_all, prefix: Prefix::default() }
    }
}

impl Rules for Reorder {
    fn label(&self, _: &Format) -> Label {
        if self.prefix.exists() && self.permutation.changes_nothing() {
            // "wrap" is the stage's kind in `info --json`, and "cyclic_prefix" its Verilog instance.
            return Label::new("wrap", "adds the prefix".to_owned()).named("cyclic_prefix");
        }
        let summary = match self.permutation {
            Permutation::Binary { to, .. } if self.prefix.exists() => {
                format!("to {to}, with prefix")
            }
            Permutation::Binary { to, .. } => format!("to {to}"),
            Permutation::Transpose { rows, columns } => format!("transpose {rows}x{columns}"),
        };
        Label::new("reorder", summary)
    }

    fn needs(&self) -> StageNeeds {
        // `position_bits` are the low bits of a sample's position in its frame that the stage
        // needs.
        let position_bits = match self.permutation {
            Permutation::Binary { n, .. } => n.ilog2(),
            Permutation::Transpose { .. } => 0,
        };
        let Prefix { longest, varies } = self.prefix;
        let frame_value = varies.then_some((FrameValue::Prefix, longest as u32));
        StageNeeds { position_bits, frame_value, ..StageNeeds::PLAIN }
    }

    fn output(&self, input: &Format) -> Format {
        // `rotations` are the factors of -1 and ±j that butterflies have left on the samples. They
        // depend on the old positions, so the stage that takes them back must know the permutation.
        let mut rotations = input.rotations;
        rotations.permutation = (!rotations.are_none()).then_some(self.permutation);
        // The caller records the new order once the pipeline is complete.
        let frame = Framing { prefix: self.prefix, ..input.frame };
        Format { order: None, rotations, frame, ..*input }
    }
}
