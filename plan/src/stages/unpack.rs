//! The last stage of a transform with real output.

use super::rules::{Label, Rules, StageNeeds};
use crate::format::{Format, Framing, Payload, Tags};

/// Makes two consecutive real samples of each complex one, with its real part as the earlier.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unpack {
    /// Whether the one lane leaves at twice the rate. Otherwise there are twice as many lanes.
    pub doubles_rate: bool,
}

impl Rules for Unpack {
    fn label(&self, _: &Format) -> Label {
        Label::new("unpack", "into 2 reals".to_owned())
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds::PLAIN
    }

    fn output(&self, input: &Format) -> Format {
        Format {
            payload: Payload::Real,
            frame: Framing { length: 2 * input.frame.length, ..input.frame },
            lanes: if self.doubles_rate { 1 } else { 2 * input.lanes },
            clocks: if self.doubles_rate { input.clocks / 2 } else { input.clocks },
            tags: Tags { flags_each_part: false, ..input.tags },
            ..*input
        }
    }
}
