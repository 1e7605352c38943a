//! The stage that shifts a frame circularly. It converts between natural and centered order where
//! neither a reorder memory's addresses nor a butterfly's signs can do that.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::Format;

/// Gives each frame of `n` samples from position `start` to the end, and then from position 0 on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CircularShift {
    pub n: usize,
    pub start: usize,
}

impl Rules for CircularShift {
    fn label(&self, _: &Format) -> Label {
        // "wrap" is the stage's kind in `info --json`, and "circular_shift" its Verilog instance.
        Label::new("wrap", format!("from {}", self.start)).named("circular_shift")
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        // The caller records the new order.
        Format { order: None, ..*input }
    }
}
