//! Reads a text sample file line by line, dropping comments and blank lines.

use std::io::{BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::cell::{is_separator, is_spreadsheet_error};
use super::declaration::{DeclaredFormat, POWER_COMMENT};
use super::readmem::ReadmemFilter;
use super::syntax::CellSyntax;
use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;

const MAX_LINE_BYTES: usize = 4096;

/// Strips a byte-order mark, and converts UTF-16 that has such a mark to UTF-8. Other input passes
/// through unchanged.
pub fn decoded(bytes: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes)
}

#[derive(Clone, Default)]
pub struct TextLine {
    /// The line number, from 1.
    pub number: u64,
    pub text: String,
}

impl TextLine {
    /// Drops trailing space from `text`, and replaces the Unicode minus sign with `-`.
    pub fn new(number: u64, text: &str) -> TextLine {
        TextLine { number, text: text.trim_end().replace('\u{2212}', "-") }
    }
}

/// Makes one pass over the lines of a file.
pub struct LineReader {
    reader: Box<dyn BufRead>,
    syntax: CellSyntax,
    /// The latest line as it was read, without its line ending.
    bytes: Vec<u8>,
    number: u64,
    /// The latest line ended with CR, so a following LF belongs to the same line ending.
    after_carriage_return: bool,
    /// `next` has returned a line. From then on, a comment may not change the radix or the width.
    has_given_a_line: bool,
    /// Removes the `/* */` comments and `@address` markers of `$readmemh` text.
    pub readmem: ReadmemFilter,
    /// The radix and width that a comment above the table declares.
    pub declaration: Option<DeclaredFormat>,
    /// The number of the latest line that had only empty cells, such as `,,`.
    pub empty_row: Option<u64>,
    /// The number of the latest blank line. In a one-column table, that may be a missing sample.
    pub blank_line: Option<u64>,
}

impl LineReader {
    pub fn open(file: &FileSlice, syntax: CellSyntax) -> LineReader {
        LineReader {
            reader: Box::new(BufReader::new(decoded(file.clone()))),
            syntax,
            bytes: Vec::new(),
            number: 0,
            after_carriage_return: false,
            has_given_a_line: false,
            readmem: ReadmemFilter::default(),
            declaration: None,
            empty_row: None,
            blank_line: None,
        }
    }

    /// Returns the next line that holds more than separators and comments.
    pub fn next(&mut self) -> Result<Option<TextLine>, Fault> {
        while self.read_line()? {
            if self.bytes.contains(&0) {
                refuse!(
                    "line {}: a zero byte; the file is binary, or UTF-16 without a byte-order mark",
                    self.number
                );
            }
            let text = self.content().map_err(|reason| Fault::on_line(self.number, reason))?;
            if !text.chars().all(is_separator) {
                self.has_given_a_line = true;
                return Ok(Some(TextLine::new(self.number, &text)));
            }
            if !text.trim().is_empty() {
                self.empty_row = Some(self.number);
            } else if self.bytes.trim_ascii().is_empty() {
                self.blank_line = Some(self.number);
            }
        }
        self.readmem.check_comments_are_closed().map(|()| None)
    }

    /// Returns the latest line without its comments and `$readmemh` addresses.
    fn content(&mut self) -> Result<String, String> {
        // Lossy decoding is safe: numbers are ASCII, so only titles and comments can hold invalid
        // UTF-8.
        let line = String::from_utf8_lossy(&self.bytes);
        // pipefft starts a `.hex` file of powers (re² + im²) with this comment.
        if line.starts_with("//") && line.trim_end().ends_with(POWER_COMMENT) {
            return Err("the file holds powers, which are no samples".to_owned());
        }
        let declaration = DeclaredFormat::in_comment(&line);
        if declaration.is_some() && declaration != self.declaration {
            if self.has_given_a_line {
                return Err("the radix or the width changes here; keep each part in its own file"
                    .to_owned());
            }
            self.declaration = declaration;
        }
        match self.syntax {
            CellSyntax::Decimal => Ok(without_comment(&line).to_owned()),
            CellSyntax::Words => {
                let line = self.readmem.without_block_comments(&line, self.number);
                self.readmem.without_addresses(without_comment(&line))
            }
        }
    }

    /// Reads one line into `self.bytes`, and returns false at the end of the file. A line ends with
    /// LF, CR LF or CR.
    fn read_line(&mut self) -> Result<bool, Fault> {
        self.bytes.clear();
        self.number += 1;
        if self.after_carriage_return && self.reader.fill_buf()?.starts_with(b"\n") {
            self.reader.consume(1);
        }
        loop {
            let buffer = self.reader.fill_buf()?;
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..length]);
            if self.bytes.len() > MAX_LINE_BYTES {
                refuse!(
                    "line {} is longer than the limit of {MAX_LINE_BYTES} bytes; put one sample on each line",
                    self.number
                );
            }
            self.after_carriage_return = buffer.get(length) == Some(&b'\r');
            self.reader.consume(length + usize::from(end.is_some()));
            if end.is_some() || length == 0 {
                return Ok(end.is_some() || !self.bytes.is_empty());
            }
        }
    }
}

/// Strips a `//` or `#` comment. A line that starts with `%` (MATLAB) or with a Markdown code fence
/// is dropped whole.
pub fn without_comment(line: &str) -> &str {
    if line.trim_start().starts_with('%') || line.trim_start().starts_with("```") {
        return "";
    }
    let line = line.split("//").next().unwrap_or(line);
    let mut hashes = line.match_indices('#').map(|(at, _)| at);
    &line[..hashes.find(|&at| !is_spreadsheet_error(&line[at..])).unwrap_or(line.len())]
}
