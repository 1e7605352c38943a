//! The stage that brings a frame to the length of a convolution's transforms.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::{Format, Framing};

/// Appends samples to each frame, up to `length`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extend {
    pub length: usize,
    /// Whether it appends the last samples of the previous frame, for overlap-save, rather than
    /// zeros. The convolution is circular, so these samples act as if they came just before the
    /// frame.
    pub overlaps: bool,
    /// The factor by which the appended zeros lower the signal's mean power. It is 1 for
    /// overlap-save.
    pub gain: f64,
}

impl Rules for Extend {
    fn label(&self, _: &Format) -> Label {
        Label::new(if self.overlaps { "overlap" } else { "pad" }, format!("to {}", self.length))
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        let frame = Framing { length: self.length, ..input.frame };
        // A stream's `gain` is the power gain for white noise of the stages so far.
        Format { frame, gain: input.gain * self.gain, ..*input }
    }
}
