use super::rules::{About, Label, Rules};
use crate::format::Format;

/// Where frames of `size` samples join the pipeline, in place of what the stages before it give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub size: usize,
    /// Their samples are shifted left by this much.
    pub gain_bits: u32,
}

impl Rules for Entry {
    fn label(&self, _: &Format) -> Label {
        let size = self.size;
        Label { instance: format!("entry{size}"), ..Label::new("entry", format!("size {size}")) }
    }

    fn about(&self) -> About {
        About { entry: Some(self.size), ..About::PLAIN }
    }

    /// The search keeps the word fine enough that a shorter frame fits it as it is.
    fn output(&self, input: &Format) -> Format {
        *input
    }
}
