//! The stage that finds a frame's exponent, for block floating point.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::Format;

/// Finds the smallest extra shift, up to `most`, with which the frame will not saturate the output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExponentDetector {
    /// The output's bits per component.
    pub out_width: u32,
    /// Without an extra shift, the output's last bit weighs `2^out_lsb` input LSBs.
    pub out_lsb: i32,
    pub most: u32,
}

impl Rules for ExponentDetector {
    fn label(&self, _: &Format) -> Label {
        // "measure" is the stage's kind in `info --json`, and `named` sets its Verilog instance.
        Label::new("measure", "exponent".to_owned()).named("exponent_detector")
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        *input
    }
}
