use super::{About, Label, Rules, Stage};
use crate::Format;
use crate::cost::Prices;
use crate::noise::Errors;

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

    fn add_errors(&self, _: &Stage, _: &mut Errors) {}

    fn cost(&self, prices: &Prices) -> f64 {
        prices.per_bit(prices.selecting_adder() + 1.0)
    }
}
