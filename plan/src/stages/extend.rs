use super::rules::{About, Label, Rules};
use crate::format::{Format, Framing};

/// Fills each frame up to `length` samples: with zeros, or with the last samples of the frame before.
/// In a circular convolution those then lie just ahead of the frame's first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extend {
    pub length: usize,
    pub overlaps: bool,
    /// Zeros thin the signal's power out by this much, but not that of later errors.
    pub gain: f64,
}

impl Rules for Extend {
    fn label(&self, _: &Format) -> Label {
        Label::new(if self.overlaps { "overlap" } else { "pad" }, format!("to {}", self.length))
    }

    fn about(&self) -> About {
        About::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        let frame = Framing { length: self.length, ..input.frame };
        Format { frame, gain: input.gain * self.gain, ..*input }
    }
}
