//! Reads a file of coefficients: a filter's taps, or the values of a window.
//!
//! The values are the numbers in the file, without any scaling. Text may be a list in one of the
//! forms that filter design tools write. Binary files and tables with columns are passed to the
//! reader for sample files.

mod array;
mod coe;
mod gnu_radio;
mod list;
mod notation;
mod rows;
mod sample_file;
mod source_lines;
mod titles;

use std::io::Read;
use std::path::Path;

use num_complex::Complex64;

use crate::conversion;
use crate::error::{Fault, FileError, refuse};
use crate::file_slice::FileSlice;
use crate::format::{FileFormat, SIGNATURE_BYTES};
use crate::source::ByteSource;
use crate::text::decoded;
use source_lines::SourceLines;

/// A text file may have `BYTES_PER_VALUE` bytes for each allowed value, plus `SPARE_BYTES` for
/// comments.
const BYTES_PER_VALUE: u64 = 128;
const SPARE_BYTES: u64 = 64 << 10;

/// The options and limits for reading a coefficient file.
pub struct CoefficientOptions<'a> {
    /// The width of the file's two's-complement words, from `--coefficient-bits`.
    pub bits: Option<u32>,
    /// The values must be real, as a window's are, so three columns cannot be an index, I and Q.
    pub are_real: bool,
    /// The largest number of values allowed. Reading stops soon after this limit.
    pub most: usize,
    /// The error message for a file with more than `most` values.
    pub too_many: &'a str,
}

pub struct Coefficients {
    pub values: Vec<Complex64>,
    /// The line number of each value. The list is empty for a binary file or a table.
    pub lines: Vec<u64>,
    /// The width of the words, if the user gave it or the file shows it.
    pub bits: Option<u32>,
    /// How the file was read, such as "a .coe file, 16-bit hexadecimal".
    pub reading: String,
    /// Messages about guesses that the user should check.
    pub notes: Vec<String>,
}

impl Coefficients {
    pub fn read(path: &Path, options: &CoefficientOptions) -> Result<Coefficients, FileError> {
        read(path, options).map_err(|fault| fault.at(path))
    }

    /// Names the position of value number `index` for a message, such as "line 7" or "value 3".
    pub fn place(&self, index: usize) -> String {
        self.lines.get(index).map_or(format!("value {index}"), |line| format!("line {line}"))
    }
}

fn read(path: &Path, options: &CoefficientOptions) -> Result<Coefficients, Fault> {
    let bytes = ByteSource::open(path)?.into_file()?;
    // The extension names the format, or else the first bytes (the signature) may show it.
    let format =
        FileFormat::of_path(path).or(FileFormat::of_signature(&bytes.copy(0..SIGNATURE_BYTES)?));
    let coefficients = match format {
        Some(format) if !format.is_text() => sample_file::read(path, bytes, format, options)?,
        // For an unsupported file type, advice on converting it replaces the parser's error.
        _ => read_text(path, bytes, options)
            .map_err(|fault| conversion::advice_on_coefficients(path).map_or(fault, Fault))?,
    };
    if coefficients.values.len() > options.most {
        refuse!("{}: {}", coefficients.place(options.most), options.too_many);
    }
    Ok(coefficients)
}

fn read_text(
    path: &Path,
    bytes: FileSlice,
    options: &CoefficientOptions,
) -> Result<Coefficients, Fault> {
    let (limit, mut text) = (options.most as u64 * BYTES_PER_VALUE + SPARE_BYTES, Vec::new());
    decoded(bytes.part(0..limit)).read_to_end(&mut text)?;
    if text.contains(&0) {
        refuse!(
            "the file is binary, or UTF-16 without a byte-order mark; save it as .npy or as text"
        );
    }
    // A file over the size limit most likely has too many values, so that error is checked first.
    let source = SourceLines::of(&String::from_utf8_lossy(&text), options)?;
    if bytes.length() > limit {
        refuse!("the file is larger than the limit of {limit} bytes for {} values", options.most);
    }
    let is_readmem = FileFormat::of_path(path) == Some(FileFormat::Hex);
    source.check_is_fir()?;
    // Each `find` returns `None` unless the text is in its form: an AMD `.coe` file, GNU Radio's
    // CSV, an array in source code, or rows of bare numbers.
    let list = if let Some(list) = coe::find(&source)?.or_else(|| gnu_radio::find(&source)) {
        list
    } else if let Some(list) = array::find(&source)? {
        list
    } else if let Some(list) = rows::find(&source, is_readmem, options)? {
        list
    } else {
        let format = if is_readmem { FileFormat::Hex } else { FileFormat::Csv };
        return sample_file::read(path, bytes, format, options);
    };
    // A line such as `#else` inside the list would change its meaning, and is refused.
    if let [first, .., last] = &list.tokens[..] {
        source.check_is_undivided(first.line, last.line)?;
    }
    list.into_coefficients(options)
}
