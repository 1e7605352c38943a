//! The stage that inserts a cyclic prefix. With `length == n` it only rotates the frame, which puts
//! DC in the middle of a spectrum of odd length.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::{Format, Framing};

/// For each frame of `n` samples, gives `length` samples: from position `start` to the end, and on
/// from position 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CyclicPrefix {
    pub n: usize,
    pub start: usize,
    pub length: usize,
}

impl Rules for CyclicPrefix {
    fn label(&self, _: &Format) -> Label {
        // "wrap" is the stage's kind in `info --json`, and "cyclic_prefix" its Verilog instance.
        Label::new("wrap", format!("from {}", self.start)).named("cyclic_prefix")
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        let frame = Framing { prefix: self.length - self.n, ..input.frame };
        // The caller records the new order once the pipeline is complete.
        Format { frame, order: None, ..*input }
    }
}
