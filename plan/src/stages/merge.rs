use super::{About, Label, Rules, Stage};
use crate::cost::Prices;
use crate::noise::Errors;
use crate::{Format, Framing, Order};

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

    fn add_errors(&self, _: &Stage, _: &mut Errors) {}

    fn cost(&self, prices: &Prices) -> f64 {
        prices.per_bit(3.0) + 2.0 * prices.ram(self.bins / 2, 1)
    }
}
