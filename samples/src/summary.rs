//! A summary of how a sample file was read, which is printed so that the user can check it.

use std::fmt;

use crate::format::FileFormat;
use crate::numbers::NumberFormat;
use crate::options::Levels;
use crate::placement::SamplePlacement;

#[derive(Clone, Debug)]
pub struct ReadSummary {
    pub format: FileFormat,
    /// Which of the file's columns and channels were read.
    pub placement: SamplePlacement,
    /// I and Q were exchanged, by `--swap-iq`.
    pub is_swapped: bool,
    /// The radix, width and signedness of the file's numbers.
    pub numbers: NumberFormat,
    /// Whether the numbers were read as fractions of full scale, as LSBs or as offset binary.
    pub levels: Levels,
    /// The factor applied to every sample, from `--gain`.
    pub gain: f64,
    /// The number of samples read so far.
    pub count: u64,
    /// The number of samples in the file, which is unknown for raw samples from a pipe.
    pub count_in_file: Option<u64>,
}

impl fmt::Display for ReadSummary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let ReadSummary { format, numbers, levels, gain, count, .. } = self;
        let placement = self.placement.describe(self.is_swapped);
        write!(out, "{format}, {placement}, {numbers}, levels {levels}")?;
        if *gain != 1.0 {
            write!(out, " times {gain}")?;
        }
        match self.count_in_file {
            Some(all) if all > *count => write!(out, ", {count} of {all} samples"),
            _ if *count == 1 => write!(out, ", 1 sample"),
            _ => write!(out, ", {count} samples"),
        }
    }
}
