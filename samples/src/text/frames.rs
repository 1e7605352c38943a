//! Gathers the rows of a table with a `bin` column into frames.

use std::collections::BTreeSet;

use num_complex::Complex64;

use super::cell::{self, excerpt};
use super::decimal::read_sample;
use super::table::{RowReader, TextTable};
use crate::error::{Fault, refuse};

/// The longest transform.
const MAX_BINS: u64 = 1 << 24;
pub const MAX_CHANNELS: u64 = 1 << 16;
const MAX_EXPONENT: u64 = 128;
/// Keeps the number of samples within 64 bits.
const MAX_FRAMES: u64 = 1 << 39;

/// Where a header has the columns that say what each row is.
#[derive(Clone, Copy)]
pub struct LabelColumns {
    frame: Option<usize>,
    channel: Option<usize>,
    bin: usize,
    exponent: Option<usize>,
    /// `re` and `im`.
    parts: [usize; 2],
}

impl LabelColumns {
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

    pub fn advice(self) -> String {
        let [re, im] = self.parts.map(|column| column + 1);
        format!("--columns {re},{im} reads the rows as they stand")
    }
}

pub struct BinRow {
    pub frame: u64,
    pub channel: usize,
    pub bin: u64,
    pub exponent: u64,
    pub value: Complex64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Coverage {
    Whole,
    /// A cyclic prefix and the whole frame, both in time order.
    Prefixed,
    /// Some bins are left out.
    Sparse,
}

/// The rows of one channel of a table, one frame at a time.
pub struct FrameReader {
    channel: usize,
    table: RowReader,
    pub labels: LabelColumns,
    /// The latest frame, in the order in which its samples are given.
    pub rows: Vec<BinRow>,
    ahead: Option<BinRow>,
    pub has_reordered: bool,
}

impl FrameReader {
    pub fn new(table: &TextTable, labels: LabelColumns, channel: usize) -> FrameReader {
        let (table, rows) = (table.rows(), Vec::new());
        FrameReader { channel, table, labels, rows, ahead: None, has_reordered: false }
    }

    /// The channels that have rows, and the highest frame number. Both are empty without a `channel` column.
    pub fn channels(mut self) -> Result<(BTreeSet<usize>, Option<u64>), Fault> {
        let (mut channels, mut last_frame) = (BTreeSet::new(), None);
        while let Some(row) = self.labels.channel.map_or(Ok(None), |_| self.next_row())? {
            channels.insert(row.channel);
            last_frame = last_frame.max(Some(row.frame));
        }
        Ok((channels, last_frame))
    }

    pub fn advance(&mut self) -> Result<Option<Coverage>, Fault> {
        self.rows.clear();
        self.rows.extend(self.ahead.take());
        while let Some(mut row) = self.next_row()? {
            if row.channel != self.channel {
                continue;
            }
            if let Some(first) = self.rows.first() {
                // Without numbers, a frame lasts until its first bin comes again.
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

    fn arrange(&mut self) -> Result<Option<Coverage>, Fault> {
        let Some(n) = self.rows.iter().map(|row| row.bin + 1).max() else { return Ok(None) };
        let length = self.rows.len() as u64;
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
        // A lone bin 0 is what a sparse listing of a constant looks like.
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
