//! Groups the rows of a table with a `bin` column into frames. pipefft's own CSV output, with the
//! header `frame,bin,re,im`, is such a table.

use std::collections::BTreeSet;

use num_complex::Complex64;

use super::cell::{self, excerpt};
use super::decimal::read_sample;
use super::table::{RowReader, TextTable};
use crate::error::{Fault, refuse};

/// The length of the longest FFT, and so the limit on bin numbers.
const MAX_BINS: u64 = 1 << 24;
/// Channel numbers, like the other labels, must be below their limit.
pub const MAX_CHANNELS: u64 = 1 << 16;
const MAX_EXPONENT: u64 = 128;
/// The limit on frame numbers, which keeps frames times bins within 64 bits.
const MAX_FRAMES: u64 = 1 << 39;

/// The positions, from 0, of the columns that give each row's frame, channel, bin and block
/// exponent.
#[derive(Clone, Copy)]
pub struct LabelColumns {
    frame: Option<usize>,
    channel: Option<usize>,
    bin: usize,
    exponent: Option<usize>,
    /// The positions of the `re` and `im` columns.
    parts: [usize; 2],
}

impl LabelColumns {
    /// Finds the label columns in `header`, and returns `None` if it has no `bin` column. `parts`
    /// holds the positions of `re` and `im`.
    pub fn of(header: &[String], parts: &[usize]) -> Option<LabelColumns> {
        let find = |name: &str| header.iter().position(|cell| cell.eq_ignore_ascii_case(name));
        Some(LabelColumns {
            frame: find("frame"),
            channel: find("channel"),
            bin: find("bin")?,
            exponent: find("exponent"),
            parts: parts.try_into().ok()?,
        })
    }

    pub fn columns(self) -> Vec<usize> {
        [self.frame, self.channel, Some(self.bin), self.exponent].into_iter().flatten().collect()
    }

    /// Returns the advice for messages on how to read the rows in file order, ignoring the labels.
    pub fn advice(self) -> String {
        let [re, im] = self.parts.map(|column| column + 1);
        format!("--columns {re},{im} reads the rows as they stand")
    }
}

/// One row of the table. A label that the table has no column for is 0.
pub struct BinRow {
    pub frame: u64,
    pub channel: usize,
    pub bin: u64,
    pub exponent: u64,
    pub value: Complex64,
}

/// Which bins the rows of a frame cover.
#[derive(Clone, Copy, PartialEq)]
pub enum Coverage {
    /// Every bin from 0 to the highest occurs once.
    Whole,
    /// The rows are a cyclic prefix followed by the whole frame, in time order.
    Prefixed,
    /// Some bins are missing.
    Sparse,
}

/// Reads the rows of one channel of a table, one frame at a time.
pub struct FrameReader {
    channel: usize,
    table: RowReader,
    pub labels: LabelColumns,
    /// The latest frame, sorted by bin unless it has a cyclic prefix.
    pub rows: Vec<BinRow>,
    /// The first row of the next frame, which was read to find the end of the latest frame.
    ahead: Option<BinRow>,
    /// Some frame so far was not in bin order, and had to be sorted.
    pub has_reordered: bool,
}

impl FrameReader {
    pub fn new(table: &TextTable, labels: LabelColumns, channel: usize) -> FrameReader {
        let (table, rows) = (table.rows(), Vec::new());
        FrameReader { channel, table, labels, rows, ahead: None, has_reordered: false }
    }

    /// Scans the whole table, and returns the channels that have rows and the highest frame number.
    /// A table without a `channel` column gives an empty set and `None`.
    pub fn channels(mut self) -> Result<(BTreeSet<usize>, Option<u64>), Fault> {
        let (mut channels, mut last_frame) = (BTreeSet::new(), None);
        while let Some(row) = self.labels.channel.map_or(Ok(None), |_| self.next_row())? {
            channels.insert(row.channel);
            last_frame = last_frame.max(Some(row.frame));
        }
        Ok((channels, last_frame))
    }

    /// Reads the next frame into `self.rows`, and returns `None` at the end of the table.
    pub fn advance(&mut self) -> Result<Option<Coverage>, Fault> {
        self.rows.clear();
        self.rows.extend(self.ahead.take());
        while let Some(mut row) = self.next_row()? {
            if row.channel != self.channel {
                continue;
            }
            if let Some(first) = self.rows.first() {
                // Without a `frame` column, a new frame starts when the first row's bin recurs.
                if self.labels.frame.is_none() {
                    row.frame = first.frame + u64::from(row.bin == first.bin);
                }
                if row.frame != first.frame {
                    self.ahead = Some(row);
                    break;
                }
            }
            if self.rows.len() as u64 == 2 * MAX_BINS {
                refuse!("frame {} has too many rows; {}", row.frame, self.labels.advice());
            }
            self.rows.push(row);
        }
        self.arrange()
    }

    /// Classifies the frame in `self.rows`, and sorts it by bin unless it has a cyclic prefix.
    fn arrange(&mut self) -> Result<Option<Coverage>, Fault> {
        let Some(n) = self.rows.iter().map(|row| row.bin + 1).max() else { return Ok(None) };
        let length = self.rows.len() as u64;
        // A prefix repeats the last `length - n` bins, so the rows count up modulo `n` and end at
        // `n - 1`. Adding `2 * n` keeps the unsigned subtraction from going below zero.
        let is_cyclic = |(row, at): (&BinRow, u64)| row.bin == (at + 2 * n - length) % n;
        if (n + 1..=2 * n).contains(&length) && self.rows.iter().zip(0..).all(is_cyclic) {
            return Ok(Some(Coverage::Prefixed));
        }
        self.has_reordered |= !self.rows.is_sorted_by_key(|row| row.bin);
        self.rows.sort_unstable_by_key(|row| row.bin);
        if let Some([BinRow { frame, bin, .. }, _]) =
            self.rows.windows(2).find(|pair| pair[0].bin == pair[1].bin)
        {
            refuse!("frame {frame} has bin {bin} twice; {}", self.labels.advice());
        }
        // A frame with only bin 0 is sparse: it is the spectrum of a constant, with the zeros
        // omitted.
        Ok(Some(if length == n && n > 1 { Coverage::Whole } else { Coverage::Sparse }))
    }

    fn next_row(&mut self) -> Result<Option<BinRow>, Fault> {
        let labels = self.labels;
        self.table.next(|all, parts| {
            let label = |name: &str, column: Option<usize>, limit: u64| {
                let Some(column) = column else { return Ok(0) };
                let text = all.get(column).copied().unwrap_or("");
                let is_valid =
                    |number: &f64| number.fract() == 0.0 && (0.0..limit as f64).contains(number);
                match cell::parse_real(text).filter(is_valid) {
                    Some(number) => Ok(number as u64),
                    None => Err(format!(
                        "the {name} must be a whole number from 0 to {}, not {:?}; {}",
                        limit - 1,
                        excerpt(text),
                        labels.advice()
                    )),
                }
            };
            Ok(BinRow {
                frame: label("frame", labels.frame, MAX_FRAMES)?,
                channel: label("channel", labels.channel, MAX_CHANNELS)? as usize,
                bin: label("bin", Some(labels.bin), MAX_BINS)?,
                exponent: label("exponent", labels.exponent, MAX_EXPONENT)?,
                value: read_sample(parts)?,
            })
        })
    }
}
