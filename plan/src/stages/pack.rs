//! The first stage of a real-input transform.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::{Format, Framing, Payload};

/// Makes one complex sample of two consecutive real ones, with the earlier as its real part. A
/// stream of several lanes leaves with half as many, and a stream of one lane leaves at half the
/// rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pack;

impl Rules for Pack {
    fn label(&self, _: &Format) -> Label {
        Label::new("pack", "two as one".to_owned())
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        Format {
            payload: Payload::Complex,
            frame: Framing { length: input.frame.length / 2, ..input.frame },
            lanes: input.lanes.div_ceil(2),
            clocks: if input.lanes == 1 { 2 * input.clocks } else { input.clocks },
            ..*input
        }
    }
}
