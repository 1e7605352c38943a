//! Records which columns and channels of a file were read as samples, for reporting to the user.

use strum::Display;

/// Whether a sample is real or complex, and how I and Q are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Parts {
    Real,
    /// I and Q, in two columns or in one cell such as `1+2i`.
    Complex,
    /// I in the upper half of a word and Q in the lower.
    Packed,
}

#[derive(Clone, Debug)]
pub struct SamplePlacement {
    pub parts: Parts,
    /// The columns that were read, from 1. In a binary file, each number of a row is a column.
    pub columns: Vec<usize>,
    /// The number of columns in the file.
    pub column_count: usize,
    /// The header's name for each of `columns`. The list is empty if the file has no header.
    pub names: Vec<String>,
    /// The first channel that was read, from 0, if the file has channels.
    pub channel: Option<usize>,
    /// How many of the file's channels were read.
    pub channels: usize,
}

impl SamplePlacement {
    /// Returns a phrase such as `columns 2 and 3 of 3 as I and Q`. `is_swapped` is true if the user
    /// has said, with `--swap-iq`, that the file has Q before I.
    pub(crate) fn describe(&self, is_swapped: bool) -> String {
        let label = |(index, column): (usize, &usize)| match self.names.get(index) {
            Some(name) if !name.is_empty() => format!("{column} ({name:?})"),
            _ => column.to_string(),
        };
        let labels: Vec<String> = self.columns.iter().enumerate().map(label).collect();
        let noun = if labels.len() == 1 { "column" } else { "columns" };
        let mut place = match &labels[..] {
            [first, _, .., last] => format!("{noun} {first} to {last}"),
            _ => format!("{noun} {}", labels.join(" and ")),
        };
        if self.column_count > labels.len() {
            place += &format!(" of {}", self.column_count);
        }
        match (self.channel, self.channels) {
            (Some(channel), 1) => place = format!("channel {channel} in {place}"),
            (Some(first), count) => {
                place = format!("channels {first} to {} in {place}", first + count - 1)
            }
            (None, _) => {}
        }
        let [first, second] = if is_swapped { ["Q", "I"] } else { ["I", "Q"] };
        match self.parts {
            Parts::Real => format!("{place} as real"),
            Parts::Complex => format!("{place} as {first} and {second}"),
            Parts::Packed => format!("{place} as {first} packed above {second}"),
        }
    }
}
