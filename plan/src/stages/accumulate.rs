//! The stage that sums frames of powers.

use super::rules::{FrameValue, Label, Rules, StageNeeds};
use crate::device::Device;
use crate::format::{Format, Framing, Payload};
use crate::permutation::Permutation;

/// Gives one frame of powers for every `frames` that it takes: each bin's exact sum, or its peak.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accumulate {
    pub frames: usize,
    /// Whether each sum chooses its number of frames at run time. `frames` is then the most.
    pub varies: bool,
    pub holds_peak: bool,
    /// A reordering that the accumulator's memory does as well, which saves a reorder stage.
    pub permutation: Option<Permutation>,
}

impl Accumulate {
    /// Whether the accumulator's memory can do this reordering. The sums leave while the next frame
    /// enters, so each sum must have been written by the time that it is read.
    pub fn can_reorder(permutation: &Permutation, format: &Format, device: &Device) -> bool {
        // `write_clocks` pass from a power's arrival until its new sum is in the RAM. They include
        // the registers after the RAM's read port.
        let (write_clocks, channels) = (
            1 + device.ram_layout(format.beats() * format.channels).read_clocks(),
            format.channels,
        );
        // Whether one block of the permutation is the whole frame.
        let is_whole =
            matches!(*permutation, Permutation::Binary { n, .. } if n == format.frame.length);
        let (lanes, beats) = (format.lanes, format.beats());
        // `at` is a position in the output, and `source` gives that sample's position in the input.
        let is_in_time = |at: usize| {
            permutation.source(at) / lanes * channels + write_clocks
                < (beats + at / lanes) * channels
        };
        is_whole
            && beats * channels > write_clocks
            && (0..beats.min(write_clocks) * lanes).all(is_in_time)
    }
}

impl Rules for Accumulate {
    fn label(&self, _: &Format) -> Label {
        let (what, frames) = (if self.holds_peak { "peak" } else { "sum" }, self.frames);
        Label::new(
            "accumulate",
            format!(
                "{what} of {}{frames}{}",
                if self.varies { "up to " } else { "" },
                if self.permutation.is_some() { ", in order" } else { "" }
            ),
        )
    }

    fn needs(&self) -> StageNeeds {
        StageNeeds {
            position_bits: self.permutation.map_or(0, |it| it.block().ilog2()),
            frame_value: self.varies.then_some((FrameValue::EndsSum, 1)),
            ..StageNeeds::PLAIN
        }
    }

    fn output(&self, input: &Format) -> Format {
        let payload = match input.payload {
            Payload::Power { largest } if !self.holds_peak => {
                Payload::Power { largest: largest.saturating_mul(self.frames as u128) }
            }
            same => same,
        };
        // `sources` counts the core's input frames in each frame of the stream.
        let frame = Framing { sources: input.frame.sources * self.frames, ..input.frame };
        Format {
            payload,
            frame,
            order: input.order.filter(|_| self.permutation.is_none()),
            ..*input
        }
    }
}
