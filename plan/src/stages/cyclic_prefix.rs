use super::rules::{About, Label, Rules};
use crate::format::{Format, Framing};

/// Of every `n` samples it gives `length`, from `start` on and round again from the beginning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CyclicPrefix {
    pub n: usize,
    pub start: usize,
    pub length: usize,
}

impl Rules for CyclicPrefix {
    fn label(&self, _: &Format) -> Label {
        Label::new("wrap", format!("from {}", self.start))
    }

    fn about(&self) -> About {
        About::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        let frame = Framing { prefix: self.length - self.n, ..input.frame };
        Format { frame, order: None, ..*input }
    }
}
