use super::rules::{About, Label, Rules};
use crate::format::Format;

/// Finds the smallest extra shift, up to `most`, with which a frame cannot saturate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExponentDetector {
    /// The output's bits per component, and the weight of its last bit without an extra shift.
    pub out_width: u32,
    pub out_lsb: i32,
    pub most: u32,
}

impl Rules for ExponentDetector {
    fn label(&self, _: &Format) -> Label {
        Label::new("measure", "exponent".to_owned())
    }

    fn about(&self) -> About {
        About::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        *input
    }
}
