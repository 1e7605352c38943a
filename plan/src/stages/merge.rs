use super::rules::{About, Label, Rules};
use crate::format::{Format, Framing};
use crate::order::Order;

/// Puts the pairs of an [`RealSplit`](super::RealSplit) into natural order, in one lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Merge {
    /// A power of two, from 8.
    pub bins: usize,
}

impl Rules for Merge {
    fn label(&self, _: &Format) -> Label {
        Label::new("reorder", "pairs to natural".to_owned())
    }

    fn about(&self) -> About {
        About { position_bits: (2 * self.bins).ilog2(), ..About::PLAIN }
    }

    fn output(&self, input: &Format) -> Format {
        Format {
            frame: Framing { length: self.bins, ..input.frame },
            lanes: 1,
            order: Some(Order::Natural),
            ..*input
        }
    }
}
