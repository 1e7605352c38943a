//! A text sample file, bundled with its format and the user's options.

use super::cell::Separator;
use super::lines::TextLine;
use crate::file_slice::FileSlice;
use crate::format::FileFormat;
use crate::options::ReadOptions;

pub struct TextFile<'a> {
    /// The file's contents, which can be read any number of times.
    pub bytes: FileSlice,
    /// The format from `--format`, or else from the extension or the first bytes.
    pub format: FileFormat,
    /// The name ends in `.hex` or `.mem`, so the file is meant for `$readmemh`. pipefft itself may
    /// have written it.
    pub has_readmem_extension: bool,
    pub options: &'a ReadOptions,
}

impl TextFile<'_> {
    /// Whether the extension or `--format` says that the file holds `$readmemh` or `$readmemb`
    /// words.
    pub fn is_readmem(&self) -> bool {
        matches!(self.format, FileFormat::Hex | FileFormat::PackedHex | FileFormat::Readmemb)
    }

    /// Returns the columns given by `--columns`, counted from 0.
    pub fn picked_columns(&self) -> Vec<usize> {
        self.options.columns.iter().map(|column| column - 1).collect()
    }

    /// Guesses the separator between the cells of `line`. With `--decimal-comma`, a comma is never
    /// the separator.
    pub fn separator(&self, line: &TextLine) -> Separator {
        if self.is_readmem() && self.has_readmem_extension && !line.text.contains([',', ';']) {
            return Separator::Spaces;
        }
        Separator::guess(&line.text, self.options.decimal_comma)
    }

    /// Splits `line` at its own separator. A title, which is a line above the rows of samples, need
    /// not use the separator of the rows.
    pub fn cells<'a>(&self, line: &'a TextLine) -> Vec<&'a str> {
        self.separator(line).split(&line.text)
    }
}
