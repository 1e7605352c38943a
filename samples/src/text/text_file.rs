//! A text file, with what its name and the user say about it.

use super::cell::Separator;
use super::lines::Line;
use crate::bytes::Bytes;
use crate::format::Format;
use crate::options::ReadOptions;

pub struct TextFile<'a> {
    pub bytes: Bytes,
    pub format: Format,
    /// It ends in `.hex` or `.mem`, so it is meant for `$readmemh` and may be one of ours.
    pub is_named_as_memory: bool,
    pub options: &'a ReadOptions,
}

impl TextFile<'_> {
    /// Whether it is known to hold words, before a look at its contents.
    pub fn is_memory(&self) -> bool {
        matches!(self.format, Format::Hex | Format::PackedHex | Format::Readmemb)
    }

    pub fn picked_columns(&self) -> Vec<usize> {
        self.options.columns.iter().map(|column| column - 1).collect()
    }

    pub fn separator(&self, line: &Line) -> Separator {
        if self.is_memory() && self.is_named_as_memory && !line.text.contains([',', ';']) {
            return Separator::Spaces;
        }
        Separator::guess(&line.text, self.options.decimal_comma)
    }

    /// For a line that need not have the table's separator.
    pub fn cells<'a>(&self, line: &'a Line) -> Vec<&'a str> {
        self.separator(line).split(&line.text)
    }
}
