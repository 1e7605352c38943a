//! Decodes rows of binary numbers into samples. The raw, WAV, SigMF and NumPy readers all use it.

use std::io::{BufRead, BufReader, Read};
use std::ops::Range;

use num_complex::Complex64;

use crate::element::Element;
use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;
use crate::numbers::NumberFormat;
use crate::opened::OpenedFile;
use crate::placement::{Parts, SamplePlacement};

/// The layout of one row of a binary file. A row holds one sample of each channel.
#[derive(Clone, Copy)]
pub struct BinaryRowLayout {
    pub element: Element,
    pub row_bytes: usize,
    /// The byte offset in the row of the first selected channel.
    offset: usize,
    /// How many consecutive channels are read from each row.
    selected_channels: usize,
    /// The bytes from one component to the next. The stride exceeds `element.bytes` only for 24-bit
    /// WAV samples in 32-bit words.
    pub stride: usize,
    pub is_complex: bool,
}

impl BinaryRowLayout {
    /// Returns the layout of a file with one channel.
    pub fn of_samples(element: Element, is_complex: bool) -> BinaryRowLayout {
        BinaryRowLayout::of_channels(element, is_complex, 0..1, 1)
    }

    /// Returns the layout of a file with `channels` channels, of which the range `read` is
    /// selected.
    pub fn of_channels(
        element: Element,
        is_complex: bool,
        read: Range<usize>,
        channels: usize,
    ) -> BinaryRowLayout {
        let sample_bytes = element.bytes * (1 + usize::from(is_complex));
        BinaryRowLayout {
            element,
            row_bytes: channels * sample_bytes,
            offset: read.start * sample_bytes,
            selected_channels: read.len(),
            stride: element.bytes,
            is_complex,
        }
    }

    /// Opens `bytes` as samples. A length that is not a whole number of rows is refused.
    pub fn open(self, bytes: FileSlice) -> Result<OpenedFile, Fault> {
        let (length, row_bytes) = (bytes.length(), self.row_bytes as u64);
        if !length.is_multiple_of(row_bytes) {
            refuse!(
                "the file is truncated: {length} bytes is no whole number of {row_bytes}-byte samples"
            );
        }
        Ok(self.stream(bytes, Some(length / row_bytes)))
    }

    /// Opens a stream of rows. `rows` is the number of rows, if it is known.
    pub fn stream(self, bytes: impl Read + 'static, rows: Option<u64>) -> OpenedFile {
        let mut bytes = BufReader::with_capacity(1 << 16, bytes);
        // `emitted` counts the samples taken from `row`. Its initial value makes the first call
        // read a row.
        let (mut row, mut emitted) = (vec![0; self.row_bytes], self.selected_channels);
        let next = move || -> Result<Option<Complex64>, Fault> {
            if emitted == self.selected_channels {
                if bytes.fill_buf()?.is_empty() {
                    return Ok(None);
                }
                bytes.read_exact(&mut row)?;
                emitted = 0;
            }
            emitted += 1;
            Ok(Some(self.decode(&row[(emitted - 1) * self.parts() * self.stride..])))
        };
        let count = rows.map(|rows| rows * self.selected_channels as u64);
        OpenedFile::new(next, NumberFormat::raw(self.element), self.placement(), count)
    }

    /// Returns the number of components in a sample.
    fn parts(self) -> usize {
        1 + usize::from(self.is_complex)
    }

    /// Decodes the sample that starts `self.offset` bytes into `row`.
    #[inline]
    pub fn decode(self, row: &[u8]) -> Complex64 {
        let part = |index: usize| self.element.decode(&row[self.offset + index * self.stride..]);
        Complex64::new(part(0), if self.is_complex { part(1) } else { 0.0 })
    }

    /// Describes, for the user, which columns and channels are read. Each component in a row counts
    /// as a column, from 1. A file with one channel gets no channel number.
    fn placement(self) -> SamplePlacement {
        let (first, parts) = (self.offset / self.stride, self.parts());
        let column_count = self.row_bytes / self.stride;
        SamplePlacement {
            parts: if self.is_complex { Parts::Complex } else { Parts::Real },
            columns: (first + 1..=first + parts * self.selected_channels).collect(),
            column_count,
            names: Vec::new(),
            channel: (column_count > parts).then_some(first / parts),
            channels: self.selected_channels,
        }
    }
}

/// Returns the `length` bytes from `start` on, which the file's header declares to be samples. A
/// file that ends sooner is refused.
pub fn declared_samples(file: &FileSlice, start: u64, length: u64) -> Result<FileSlice, Fault> {
    let samples = file.part(start..start.saturating_add(length));
    if samples.length() < length {
        refuse!(
            "the file is truncated: its header promises {length} bytes of samples and {} follow",
            samples.length()
        );
    }
    Ok(samples)
}
