//! The stage at which a short frame joins the pipeline of a core with a run-time size.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::Format;

/// A multiplexer: a frame of `size` samples skips the earlier butterflies and enters here.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub size: usize,
    /// The samples of such a frame are shifted left by this many bits, to match the word at this
    /// point.
    pub gain_bits: u32,
}

impl Rules for Entry {
    fn label(&self, _: &Format) -> Label {
        // `named` sets the name of the Verilog instance.
        Label::new("entry", format!("size {}", self.size)).named(&format!("entry{}", self.size))
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds { entry: Some(self.size), ..StageNeeds::PLAIN }
    }

    /// The format stays the same. The search for word widths leaves enough fraction bits here that
    /// a short frame's samples fit without rounding.
    fn output(&self, input: &Format) -> Format {
        *input
    }
}
