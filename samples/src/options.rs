//! What the user says about a file.

use strum::{Display, EnumString, VariantNames};

use crate::format::Format;

/// What the numbers in a file mean, where the user overrides the rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Levels {
    /// 1.0, or the end of an integer type's range, is full scale.
    FullScale,
    /// 1 is one LSB.
    Codes,
    /// Unsigned codes, with zero in the middle of their range.
    OffsetBinary,
}

#[derive(Clone, Debug)]
pub struct ReadOptions {
    /// Bits per component of the core's input.
    pub width: u32,
    /// The core's, for a file whose own frames leave room for doubt.
    pub frame_length: Option<u64>,
    /// The core has no use for an imaginary part, so two channels of a WAV file are never one.
    pub is_real: bool,
    pub gain: f64,
    /// By default from the extension.
    pub format: Option<Format>,
    pub levels: Option<Levels>,
    /// From 0, in a file that has channels: the first one to read.
    pub channel: Option<usize>,
    /// How many to read. Their samples then come in turn.
    pub channels: usize,
    /// From 1, in text files: the real part and perhaps the imaginary one, or those of each channel.
    pub columns: Vec<usize>,
    /// In text files, a comma is never a separator.
    pub decimal_comma: bool,
    /// What the file has first is Q.
    pub swap_iq: bool,
}

impl ReadOptions {
    pub fn new(width: u32) -> ReadOptions {
        ReadOptions {
            width,
            frame_length: None,
            is_real: false,
            gain: 1.0,
            format: None,
            levels: None,
            channel: None,
            channels: 1,
            columns: Vec::new(),
            decimal_comma: false,
            swap_iq: false,
        }
    }
}
