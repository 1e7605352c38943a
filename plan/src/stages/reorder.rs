//! The stage that reorders a frame in a memory.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::Format;
use crate::permutation::Permutation;

/// Changes the order of the samples within each block, which is the run of samples that
/// `permutation` permutes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reorder {
    pub permutation: Permutation,
    /// Whether no sample may leave before the last sample of its block is about to enter.
    pub waits_for_all: bool,
}

impl Rules for Reorder {
    fn label(&self, _: &Format) -> Label {
        let summary = match self.permutation {
            Permutation::Binary { to, .. } => format!("to {to}"),
            Permutation::Transpose { rows, columns } => format!("transpose {rows}x{columns}"),
        };
        Label::new("reorder", summary)
    }

    fn needs(&self) -> StageNeeds {
        // `position_bits` are the low bits of a sample's position in its frame that the stage
        // needs.
        match self.permutation {
            Permutation::Binary { n, .. } => {
                StageNeeds { position_bits: n.ilog2(), ..StageNeeds::PLAIN }
            }
            Permutation::Transpose { .. } => StageNeeds::PLAIN,
        }
    }

    fn output(&self, input: &Format) -> Format {
        // `rotations` are the factors of -1 and ±j that butterflies have left on the samples. They
        // depend on the old positions, so the stage that takes them back must know the permutation.
        let mut rotations = input.rotations;
        rotations.permutation = (!rotations.are_none()).then_some(self.permutation);
        // The caller records the new order once the pipeline is complete.
        Format { order: None, rotations, ..*input }
    }
}
