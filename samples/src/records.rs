//! Rows of binary numbers. Every binary format ends up here.

use std::io::{BufRead, BufReader, Read};
use std::ops::Range;

use num_complex::Complex64;

use crate::bytes::Bytes;
use crate::element::Element;
use crate::error::{Fault, refuse};
use crate::numbers::Numbers;
use crate::opened::Opened;
use crate::placement::{Parts, Placement};

/// Rows of equal size, with a sample of each channel.
#[derive(Clone, Copy)]
pub struct Records {
    pub element: Element,
    pub row_bytes: usize,
    /// Where in the row the first sample that is read starts, and how many are.
    offset: usize,
    taken: usize,
    /// From the real part to the imaginary one.
    pub pitch: usize,
    pub is_complex: bool,
}

impl Records {
    pub fn of_samples(element: Element, is_complex: bool) -> Records {
        Records::of_channels(element, is_complex, 0..1, 1)
    }

    pub fn of_channels(
        element: Element,
        is_complex: bool,
        read: Range<usize>,
        channels: usize,
    ) -> Records {
        let sample_bytes = element.bytes * (1 + usize::from(is_complex));
        Records {
            element,
            row_bytes: channels * sample_bytes,
            offset: read.start * sample_bytes,
            taken: read.len(),
            pitch: element.bytes,
            is_complex,
        }
    }

    pub fn open(self, bytes: Bytes) -> Result<Opened, Fault> {
        let (length, row_bytes) = (bytes.length(), self.row_bytes as u64);
        if !length.is_multiple_of(row_bytes) {
            refuse!(
                "the file is truncated: {length} bytes is no whole number of {row_bytes}-byte samples"
            );
        }
        Ok(self.stream(bytes, Some(length / row_bytes)))
    }

    pub fn stream(self, bytes: impl Read + 'static, rows: Option<u64>) -> Opened {
        let mut bytes = BufReader::with_capacity(1 << 16, bytes);
        let (mut row, mut given) = (vec![0; self.row_bytes], self.taken);
        let next = move || -> Result<Option<Complex64>, Fault> {
            if given == self.taken {
                if bytes.fill_buf()?.is_empty() {
                    return Ok(None);
                }
                bytes.read_exact(&mut row)?;
                given = 0;
            }
            given += 1;
            Ok(Some(self.decode(&row[(given - 1) * self.parts() * self.pitch..])))
        };
        let count = rows.map(|rows| rows * self.taken as u64);
        Opened::new(next, Numbers::raw(self.element), self.placement(), count)
    }

    fn parts(self) -> usize {
        1 + usize::from(self.is_complex)
    }

    #[inline]
    pub fn decode(self, row: &[u8]) -> Complex64 {
        let part = |index: usize| self.element.decode(&row[self.offset + index * self.pitch..]);
        Complex64::new(part(0), if self.is_complex { part(1) } else { 0.0 })
    }

    fn placement(self) -> Placement {
        let (first, parts) = (self.offset / self.pitch, self.parts());
        let column_count = self.row_bytes / self.pitch;
        Placement {
            parts: if self.is_complex { Parts::Complex } else { Parts::Real },
            columns: (first + 1..=first + parts * self.taken).collect(),
            column_count,
            names: Vec::new(),
            channel: (column_count > parts).then_some(first / parts),
            channels: self.taken,
        }
    }
}

/// The `length` bytes of samples that a header promises from `start` on.
pub fn promised(file: &Bytes, start: u64, length: u64) -> Result<Bytes, Fault> {
    let samples = file.part(start..start.saturating_add(length));
    if samples.length() < length {
        refuse!(
            "the file is truncated: its header promises {length} bytes of samples and {} follow",
            samples.length()
        );
    }
    Ok(samples)
}
