//! The stage that drops the unwanted results of a circular convolution: those that have wrapped
//! around in an overlap-save filter, or those beyond bin N - 1 in Bluestein's algorithm.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::{Format, Framing};

/// Keeps the first `length` samples of each frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Discard {
    pub length: usize,
}

impl Rules for Discard {
    fn label(&self, _: &Format) -> Label {
        Label::new("discard", format!("keep {}", self.length))
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        Format { frame: Framing { length: self.length, ..input.frame }, ..*input }
    }
}
