//! The reorder stage of a real-input core whose split gives two bins at a time.
//!
//! The real-FFT split makes the spectrum of N real samples from a complex transform of N/2 points.
//! It gives bins k and N/2 - k on the same clock, in two lanes. Half of its clocks carry no result,
//! so the incoming frame has N positions.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::{Format, Framing};
use crate::order::Order;

/// Takes the pairs of bins that the real-FFT split gives in two lanes, and gives them in natural
/// order in one lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Merge {
    /// N/2, which is a power of two and at least 8.
    pub bins: usize,
}

impl Rules for Merge {
    fn label(&self, _: &Format) -> Label {
        Label::new("reorder", "pairs to natural".to_owned())
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds { position_bits: (2 * self.bins).ilog2(), ..StageNeeds::PLAIN }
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
