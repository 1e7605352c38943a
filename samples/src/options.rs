//! The options for reading a sample file, which come from the command line and from the core.

use strum::{Display, EnumString, VariantNames};

use crate::format::FileFormat;

/// How the numbers in a file map to the core's input (`--levels`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Levels {
    /// A float of 1.0, or the end of an integer type's range, is the core's full scale.
    FullScale,
    /// The numbers count LSBs of the core's input.
    Codes,
    /// The numbers are unsigned codes, and midscale stands for zero.
    OffsetBinary,
}

#[derive(Clone, Debug)]
pub struct ReadOptions {
    /// Bits per component of the core's input.
    pub width: u32,
    /// The core's samples per frame. It tells which axis of a 2-D array is the frame, and how long
    /// a frame is in a CSV file that omits bins.
    pub frame_length: Option<u64>,
    /// The core takes real samples, so two channels of a file are never paired as I and Q.
    pub is_real: bool,
    /// A factor applied to every sample.
    pub gain: f64,
    /// If `None`, the format follows from the extension, or from the first bytes of a pipe.
    pub format: Option<FileFormat>,
    /// If `None`, integers in text are codes, and all other numbers are relative to full scale.
    pub levels: Option<Levels>,
    /// The first of the file's channels to read, from 0, if the user has given `--channel`.
    pub channel: Option<usize>,
    /// How many channels to read. The reader interleaves their samples.
    pub channels: usize,
    /// The columns of a text file to read, from 1: one (real) or two (I and Q) for each channel. If
    /// the list is empty, the reader picks the columns.
    pub columns: Vec<usize>,
    /// In a text file, a comma is a decimal mark and never a separator.
    pub decimal_comma: bool,
    /// The file has Q before I.
    pub swap_iq: bool,
}

impl ReadOptions {
    /// Returns the default options for a core with `width` bits per input component.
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
