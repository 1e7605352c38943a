//! A text file, with what its name and the user say about it.

use super::cell::Separator;
use super::lines::TextLine;
use crate::file_slice::FileSlice;
use crate::format::Format;
use crate::options::ReadOptions;

pub struct TextFile<'a> {
    pub bytes: FileSlice,
    pub format: Format,
    /// It ends in `.hex` or `.mem`, so it is meant for `$readmemh` and may be one of ours.
    pub has_readmem_extension: bool,
    pub options: &'a ReadOptions,
}

impl TextFile<'_> {
    /// Whether it is known to hold words, before a look at its contents.
    pub fn is_readmem(&self) -> bool {
        matches!(self.format, Format::Hex | Format::PackedHex | Format::Readmemb)
    }

    pub fn picked_columns(&self) -> Vec<usize> {
        self.options.columns.iter().map(|column| column - 1).collect()
    }

    pub fn separator(&self, line: &TextLine) -> Separator {
        if self.is_readmem() && self.has_readmem_extension && !line.text.contains([',', ';']) {
            return Separator::Spaces;
        }
        Separator::guess(&line.text, self.options.decimal_comma)
    }

    /// For a line that need not have the table's separator.
    pub fn cells<'a>(&self, line: &'a TextLine) -> Vec<&'a str> {
        self.separator(line).split(&line.text)
    }
}
