use super::rules::{About, Label, Rules};
use crate::format::{Format, Framing, Payload};

/// Makes each two real samples one complex one, the earlier its real part. Several lanes become half
/// as many, and one lane half as quick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pack;

impl Rules for Pack {
    fn label(&self, _: &Format) -> Label {
        Label::new("pack", "two as one".to_owned())
    }

    fn about(&self) -> About {
        About::PLAIN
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
