//! Writes the values that a simulator reports on each clock in FST, GTKWave's compressed format.

use std::io::{self, BufWriter, Write};

use fst_writer::{
    FstBodyWriter, FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalId, FstSignalType,
    FstVarDirection, FstVarType, FstWriteError,
};

use super::changes::{Changes, MOST_DIGITS, spell};
use super::declarations::{CLOCK, Declaration, Declarations};
use super::{PERIOD, SeekableOutput, VERSION};
use crate::engine::RowLayout;

/// The value changes are compressed and written whenever they take this much memory.
const BLOCK_BYTES: usize = 1 << 22;

pub struct FstWriter<'a> {
    body: FstBodyWriter<BufWriter<&'a mut dyn SeekableOutput>>,
    changes: Changes,
    /// The file's handle for each signal, by the signal's number.
    handles: Vec<FstSignalId>,
}

/// Keeps the cause of a failed write, which the crate's own message leaves out.
fn cause(error: FstWriteError) -> io::Error {
    match error {
        FstWriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}

impl<'a> FstWriter<'a> {
    /// Writes the header. `layout` has a column for each signal from 1 up.
    pub fn new(
        out: &'a mut dyn SeekableOutput,
        declarations: &Declarations,
        layout: RowLayout,
    ) -> io::Result<FstWriter<'a>> {
        let info = FstInfo {
            start_time: 0,
            // The unit of time is 10^-9 seconds.
            timescale_exponent: -9,
            version: VERSION.to_owned(),
            date: String::new(),
            file_type: FstFileType::Verilog,
        };
        let mut header = FstHeaderWriter::new(BufWriter::new(out), &info).map_err(cause)?;
        let mut handles = Vec::new();
        for declaration in &declarations.list {
            match declaration {
                Declaration::Enter(name) => header.scope(name, "", FstScopeType::Module),
                Declaration::Leave => header.up_scope(),
                Declaration::Net { name, signal, width, bit_range } => {
                    let range = bit_range.map(|(high, low)| format!(" [{high}:{low}]"));
                    let name = name.clone() + range.as_deref().unwrap_or_default();
                    let (bits, earlier) =
                        (FstSignalType::bit_vec(*width), handles.get(*signal).copied());
                    let handle = header.var(
                        name,
                        bits,
                        FstVarType::Wire,
                        FstVarDirection::Implicit,
                        earlier,
                    );
                    // The signals are numbered in the order of their first declarations.
                    handle.map(|handle| handles.extend(earlier.is_none().then_some(handle)))
                }
            }
            .map_err(cause)?;
        }
        let mut body = header.finish().map_err(cause)?;
        body.set_deduplicate(false);
        Ok(FstWriter { body, changes: Changes::new(layout), handles })
    }

    /// Writes the value changes in `rows`, which holds one row for each clock from `first_clock` on.
    pub fn write(&mut self, first_clock: u64, rows: &[i64]) -> io::Result<()> {
        let mut rows = (first_clock..).zip(rows.chunks_exact(self.changes.layout.words));
        rows.try_for_each(|(clock, row)| self.clock(clock, row)).map_err(cause)
    }

    fn clock(&mut self, clock: u64, row: &[i64]) -> Result<(), FstWriteError> {
        let FstWriter { body, changes, handles } = self;
        // The crate can end a block only just before a new time.
        if body.size() >= BLOCK_BYTES {
            body.flush()?;
        }
        body.time_change(clock * PERIOD)?;
        let (mut result, mut digits) = (body.signal_change(handles[CLOCK], b"1"), [0; MOST_DIGITS]);
        changes.for_each(row, |index, column| {
            if result.is_ok() {
                spell(column, row, &mut digits);
                result =
                    body.signal_change(handles[1 + index], &digits[..column.shape.width as usize]);
            }
        });
        result?;
        body.time_change(clock * PERIOD + PERIOD / 2)?;
        body.signal_change(handles[CLOCK], b"0")
    }

    /// Writes the last block, and completes the header.
    pub fn finish(self) -> io::Result<()> {
        self.body.finish().map_err(cause)?.flush()
    }
}
