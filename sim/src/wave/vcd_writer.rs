//! Formats the values that a simulator reports on each clock as a value change dump (VCD).
//!
//! The `vcd` crate writes only the header. That crate formats values one bit at a time, which is
//! slow.

use std::io::{self, Write};

use vcd::{IdCode, ReferenceIndex, TimescaleUnit, VarType};

use super::changes::{Changes, MOST_DIGITS, spell};
use super::declarations::{CLOCK, Declaration, Declarations};
use super::{PERIOD, VERSION};
use crate::engine::RowLayout;

/// The room for one line of a value change: a `b`, the digits and the ending.
const LINE: usize = 1 + MOST_DIGITS + 8;
/// The room for the two times of a clock and for its two edges.
const EDGES: usize = 64;

/// The text after a value's digits, which is the VCD identifier and a newline.
#[derive(Clone, Copy)]
struct Ending {
    padded: [u8; 8],
    length: usize,
}

pub struct VcdFormatter {
    changes: Changes,
    /// The ending of each column of a row.
    endings: Vec<Ending>,
    /// The most bytes that one clock takes.
    clock_bytes: usize,
}

/// Some formatted clocks. The buffer is kept to reuse its memory.
#[derive(Default)]
pub struct VcdText {
    buffer: Vec<u8>,
    length: usize,
}

impl VcdText {
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }

    fn append_edge(&mut self, time: u64, level: u8) -> io::Result<()> {
        let mut rest = io::Cursor::new(&mut self.buffer[self.length..]);
        writeln!(rest, "#{time}\n{level}{}", code(CLOCK))?;
        self.length += rest.position() as usize;
        Ok(())
    }
}

fn code(signal: usize) -> IdCode {
    IdCode::from(signal as u32)
}

/// Returns the text of the file's header.
pub fn header(declarations: &Declarations) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    let mut writer = vcd::Writer::new(&mut text);
    writer.version(VERSION)?;
    writer.timescale(1, TimescaleUnit::NS)?;
    for declaration in &declarations.list {
        match declaration {
            Declaration::Enter(name) => writer.add_module(name)?,
            Declaration::Leave => writer.upscope()?,
            Declaration::Net { name, signal, width, bit_range } => {
                let range =
                    bit_range.map(|(high, low)| ReferenceIndex::Range(high as i32, low as i32));
                writer.var_def(VarType::Wire, *width, code(*signal), name, range)?;
            }
        }
    }
    writer.enddefinitions()?;
    Ok(text)
}

impl VcdFormatter {
    /// `layout` has a column for each signal from 1 up.
    pub fn new(layout: RowLayout) -> VcdFormatter {
        let endings = Vec::from_iter(layout.columns.iter().zip(1..).map(|(column, signal)| {
            let gap = if column.shape.width == 1 { "" } else { " " };
            let (text, mut padded) = (format!("{gap}{}\n", code(signal)), [0; 8]);
            padded[..text.len()].copy_from_slice(text.as_bytes());
            Ending { padded, length: text.len() }
        }));
        let lines = layout.columns.iter().map(|column| 1 + column.shape.width as usize + 8);
        let clock_bytes = EDGES + lines.sum::<usize>();
        VcdFormatter { changes: Changes::new(layout), endings, clock_bytes }
    }

    /// Replaces `text` with the value changes in `rows`, which holds one row for each clock from
    /// `first_clock` on.
    pub fn format(&mut self, first_clock: u64, rows: &[i64], text: &mut VcdText) -> io::Result<()> {
        let rows = rows.chunks_exact(self.changes.layout.words);
        text.buffer.resize(text.buffer.len().max(rows.len() * self.clock_bytes + LINE), 0);
        text.length = 0;
        for (clock, row) in (first_clock..).zip(rows) {
            text.append_edge(clock * PERIOD, 1)?;
            let (buffer, mut end, endings) = (&mut text.buffer[..], text.length, &self.endings[..]);
            // Each part is copied in a fixed size, and the next part overwrites the excess.
            self.changes.for_each(row, |index, column| {
                let (width, Ending { padded, length }) =
                    (column.shape.width as usize, endings[index]);
                buffer[end] = b'b';
                end += usize::from(width > 1);
                spell(column, row, buffer[end..].first_chunk_mut().expect("a line has room"));
                buffer[end + width..][..8].copy_from_slice(&padded);
                end += width + length;
            });
            text.length = end;
            text.append_edge(clock * PERIOD + PERIOD / 2, 0)?;
        }
        Ok(())
    }
}
