//! Writes the output samples of `sim` and `golden` to a file or to standard output.

use std::path::Path;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pipefft_plan::Order;
use pipefft_samples::{
    FileError, FileFormat, SampleLabel, WriteOptions, Writer, is_standard_stream,
};

use super::atomic_file::AtomicFile;

/// Parses `--output-format`, which allows only the formats that pipefft can write.
pub fn written_format() -> impl TypedValueParser<Value = FileFormat> {
    // `hex` is hexadecimal text. The names after it are raw interleaved I and Q: c for complex,
    // then unsigned, signed or float, then the bits per component.
    let names = ["csv", "npy", "hex", "cu8", "cs8", "cs16", "cs32", "cf32", "cf64"];
    PossibleValuesParser::new(names).try_map(|name| name.parse::<FileFormat>())
}

pub struct SampleOutput {
    /// The output file, or `None` if the samples go to standard output.
    file: Option<AtomicFile>,
    /// Encodes the samples in the output format.
    writer: Writer,
    is_closed: bool,
}

impl SampleOutput {
    pub fn create(path: &Path, options: &WriteOptions) -> Result<SampleOutput> {
        let file = (!is_standard_stream(path)).then(|| AtomicFile::create(path)).transpose()?;
        let writer = match &file {
            Some(file) => Writer::new(path, file.handle()?, options)?,
            None => Writer::to_standard_output(options)?,
        };
        Ok(SampleOutput { file, writer, is_closed: false })
    }

    pub fn writer(&self) -> &Writer {
        &self.writer
    }

    /// Whether the program that reads standard output has closed the pipe. A closed pipe ends the
    /// run, but is not an error.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Writes one channel's frame, by calling `write` for each of the `values`.
    pub fn write_frame<T>(
        &mut self,
        mut values: impl Iterator<Item = (SampleLabel, T)>,
        write: impl Fn(&mut Writer, SampleLabel, T) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        if self.is_closed {
            return Ok(());
        }
        let is_piped = self.file.is_none();
        let written = values.try_for_each(|(label, value)| write(&mut self.writer, label, value));
        let written = written.and_then(|()| self.writer.end_frame());
        // The next program in a pipeline should not wait for a buffer to fill.
        match written.and_then(|()| if is_piped { self.writer.flush() } else { Ok(()) }) {
            Err(error) if is_piped && error.is_closed_pipe => self.is_closed = true,
            written => written?,
        }
        Ok(())
    }

    /// Returns a warning if the bins are not in natural order and the format has no bin numbers.
    /// Nothing in such a file shows its order.
    pub fn note_on_order(&self, order: Order) -> Option<String> {
        (order != Order::Natural && !self.writer.has_bin_numbers()).then(|| {
            format!(
                "the output is in {order} order, which only CSV records; --input would take it for natural order"
            )
        })
    }

    /// Finishes the output. A file is written under a temporary name, and gets its final name here.
    pub fn commit(self) -> Result<()> {
        match (self.writer.finish(), self.file) {
            (Err(error), None) if error.is_closed_pipe => Ok(()),
            (Err(error), _) => Err(error.into()),
            (Ok(()), file) => file.map_or(Ok(()), AtomicFile::commit),
        }
    }
}
