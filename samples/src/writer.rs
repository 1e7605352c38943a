//! Writes a core's output samples or powers to a CSV, `$readmemh`, NumPy or raw IQ file.
//!
//! The scaling matches the reader's defaults: text holds LSBs, and binary files are scaled to full
//! scale.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::mem;
use std::path::{Path, PathBuf};

use num_complex::Complex;

use crate::element::{Element, NumberKind};
use crate::error::{Fault, FileError, refuse};
use crate::format::FileFormat;
use crate::npy;
use crate::numbers::{half_range, quantize};
use crate::standard_stream::standard_output;
use crate::text::{POWER_COMMENT, width_comment};

/// A core gives decibels in steps of 1/16 dB.
const STEPS_PER_DB: f64 = 16.0;

/// How each value is written. `Binary` serves both raw IQ and `.npy`.
#[derive(Clone, Copy)]
enum Encoding {
    Csv,
    Hex,
    Binary(Element),
}

#[derive(Clone, Copy, Debug)]
pub struct WriteOptions {
    /// If `None`, the format follows from the extension, and is CSV on standard output.
    pub format: Option<FileFormat>,
    /// Bits per component of the FFT's output.
    pub width: u32,
    /// The width of a power word, if the output is powers (re² + im²) and not complex samples.
    pub power_width: Option<u32>,
    /// Those powers are in decibels, and `power_width` is the width of a level.
    pub is_decibels: bool,
    /// The core uses block floating point, so each frame has an exponent.
    pub has_exponents: bool,
    pub channels: usize,
}

/// The frame, channel and bin of an output sample. Only CSV writes these numbers to the file.
#[derive(Clone, Copy, Debug, Default)]
pub struct SampleLabel {
    pub frame: u64,
    pub channel: usize,
    pub bin: usize,
}

impl WriteOptions {
    pub fn new(width: u32) -> WriteOptions {
        WriteOptions {
            format: None,
            width,
            power_width: None,
            is_decibels: false,
            has_exponents: false,
            channels: 1,
        }
    }
}

pub struct Writer {
    path: PathBuf,
    out: BufWriter<File>,
    /// The real destination, when `.npy` goes to a pipe. The `.npy` header holds the sample count,
    /// so `out` is then a temporary file, which [`Writer::finish`] copies to the pipe.
    pipe: Option<File>,
    /// The file header, until it is written. The header waits for the first sample, so that a run
    /// that fails early prints nothing.
    header: Option<Vec<u8>>,
    encoding: Encoding,
    options: WriteOptions,
    /// The number of values written so far.
    count: u64,
    /// The encoded samples of each channel's current frame. Channels arrive a whole frame at a
    /// time, but every format except CSV interleaves them by sample. The list is empty for CSV and
    /// for a single channel.
    buffers: Vec<Vec<u8>>,
    /// The number of samples in all of `buffers`.
    buffered_samples: usize,
}

impl Writer {
    /// Returns a writer to `file`, whose name is `path`. A format that would lose bits, or the
    /// frames' exponents, is refused.
    pub fn new(path: &Path, file: File, options: &WriteOptions) -> Result<Writer, FileError> {
        let can_rewind = file.metadata().is_ok_and(|about| about.is_file());
        let options =
            WriteOptions { format: options.format.or(FileFormat::of_path(path)), ..*options };
        Writer::open(path, file, can_rewind, options).map_err(|fault| fault.at(path))
    }

    pub fn to_standard_output(options: &WriteOptions) -> Result<Writer, FileError> {
        let name = Path::new("standard output");
        let options = WriteOptions { format: options.format.or(Some(FileFormat::Csv)), ..*options };
        // `false`: standard output is never rewound.
        let open = || Writer::open(name, standard_output()?, false, options);
        open().map_err(|fault| fault.at(name))
    }

    fn open(
        path: &Path,
        file: File,
        can_rewind: bool,
        options: WriteOptions,
    ) -> Result<Writer, Fault> {
        let encoding = encoding(options)?;
        let (file, pipe) = match options.format {
            Some(FileFormat::Npy) if !can_rewind => (tempfile::tempfile()?, Some(file)),
            _ => (file, None),
        };
        let interleaves = options.channels > 1 && !matches!(encoding, Encoding::Csv);
        Ok(Writer {
            path: path.to_owned(),
            out: BufWriter::with_capacity(1 << 16, file),
            pipe,
            header: Some(header(options, 0)),
            encoding,
            options,
            count: 0,
            buffers: vec![Vec::new(); if interleaves { options.channels } else { 0 }],
            buffered_samples: 0,
        })
    }

    /// Writes a sample in output LSBs. `exponent` is the frame's block exponent, or 0 if the core
    /// has none. Float formats hold the sample times `2^exponent`, and CSV has a column for the
    /// exponent.
    pub fn write(
        &mut self,
        label: SampleLabel,
        sample: Complex<i64>,
        exponent: u32,
    ) -> Result<(), FileError> {
        let (Complex { re, im }, encoding) = (sample, self.encoding);
        let WriteOptions { width, has_exponents, .. } = self.options;
        self.record(label, |out| match encoding {
            Encoding::Csv if has_exponents => writeln!(out, "{re},{im},{exponent}"),
            Encoding::Csv => writeln!(out, "{re},{im}"),
            Encoding::Hex => {
                let (mask, digits) = ((1 << width) - 1, width.div_ceil(4) as usize);
                writeln!(out, "{:0digits$x} {:0digits$x}", re & mask, im & mask)
            }
            Encoding::Binary(element) => {
                let full_scale = half_range(width) / (1_u64 << exponent) as f64;
                write_sample(out, element, Complex::new(re as f64, im as f64) / full_scale)
            }
        })
    }

    /// Writes a power in output LSBs squared. `.npy` holds the power times `4^exponent`, scaled so
    /// that one full-scale component gives 1.0.
    pub fn write_power(
        &mut self,
        label: SampleLabel,
        power: u128,
        exponent: u32,
    ) -> Result<(), FileError> {
        let WriteOptions { width, power_width, has_exponents, .. } = self.options;
        let (encoding, digits) = (self.encoding, power_width.unwrap_or(0).div_ceil(4) as usize);
        let level = power as f64 * 4_f64.powi(exponent as i32 + 1 - width as i32);
        self.record(label, |out| match encoding {
            Encoding::Csv if has_exponents => writeln!(out, "{power},{exponent}"),
            Encoding::Csv => writeln!(out, "{power}"),
            Encoding::Hex => writeln!(out, "{power:0digits$x}"),
            Encoding::Binary(_) => out.write_all(&level.to_le_bytes()),
        })
    }

    /// Writes an unquantized power in output LSBs squared. Only `.hex` rounds and saturates it.
    pub fn write_exact_power(&mut self, label: SampleLabel, power: f64) -> Result<(), FileError> {
        let level = power * 4_f64.powi(1 - self.options.width as i32);
        match self.encoding {
            Encoding::Csv => self.record(label, |out| writeln!(out, "{power:?}")),
            Encoding::Hex => {
                let largest = u128::MAX >> (u128::BITS - self.options.power_width.unwrap_or(1));
                self.write_power(label, (power.round_ties_even() as u128).min(largest), 0)
            }
            Encoding::Binary(_) => self.record(label, |out| out.write_all(&level.to_le_bytes())),
        }
    }

    /// Writes a power's level, which is given in steps of 1/16 dB. Only `.hex` holds those steps, rounded
    /// to a whole number. The other formats hold dB, and `.npy` includes the `exponent` in them.
    pub fn write_level(
        &mut self,
        label: SampleLabel,
        steps: f64,
        exponent: u32,
    ) -> Result<(), FileError> {
        let (decibels, has_exponents) = (steps / STEPS_PER_DB, self.options.has_exponents);
        match self.encoding {
            Encoding::Csv if has_exponents => {
                self.record(label, |out| writeln!(out, "{decibels:?},{exponent}"))
            }
            Encoding::Csv => self.record(label, |out| writeln!(out, "{decibels:?}")),
            Encoding::Hex => self.write_exact_power(label, steps),
            Encoding::Binary(_) => {
                let level = decibels + 20.0 * std::f64::consts::LOG10_2 * f64::from(exponent);
                self.record(label, |out| out.write_all(&level.to_le_bytes()))
            }
        }
    }

    /// Whether each sample is written with its bin number, so that bins may be left out.
    pub fn has_bin_numbers(&self) -> bool {
        matches!(self.encoding, Encoding::Csv)
    }

    /// Whether the format holds only integers, so that [`Writer::write_exact`] has to round.
    pub fn rounds(&self) -> bool {
        match self.encoding {
            Encoding::Binary(element) => element.kind != NumberKind::Float,
            other => matches!(other, Encoding::Hex),
        }
    }

    /// Writes an unquantized sample in output LSBs. An integer format rounds and saturates it.
    pub fn write_exact(
        &mut self,
        label: SampleLabel,
        value: Complex<f64>,
    ) -> Result<(), FileError> {
        let (encoding, width) = (self.encoding, self.options.width);
        if self.rounds() {
            return self.write(label, quantize(value, width), 0);
        }
        self.record(label, |out| match encoding {
            Encoding::Binary(element) => write_sample(out, element, value / half_range(width)),
            _ => writeln!(out, "{:?},{:?}", value.re, value.im),
        })
    }

    /// Must be called after each channel's frame, with the channels in order. After the last
    /// channel, it writes the buffered frames with their samples interleaved.
    pub fn end_frame(&mut self) -> Result<(), FileError> {
        if self.buffers.last().is_none_or(Vec::is_empty) {
            return Ok(());
        }
        let samples = mem::take(&mut self.buffered_samples) / self.options.channels;
        let buffers = Vec::from_iter(self.buffers.iter_mut().map(mem::take));
        let size = |part: &[u8]| part.len() / samples;
        let mut records = (0..samples)
            .flat_map(|at| buffers.iter().map(move |part| &part[at * size(part)..][..size(part)]));
        self.write_out(|out| records.try_for_each(|record| out.write_all(record)))
    }

    pub fn flush(&mut self) -> Result<(), FileError> {
        self.write_out(|out| out.flush())
    }

    /// Completes the file. A `.npy` header is written again with the final sample count.
    pub fn finish(mut self) -> Result<(), FileError> {
        if self.options.format == Some(FileFormat::Npy) {
            let header = header(self.options, self.count);
            self.write_out(|out| out.rewind().and_then(|()| out.write_all(&header)))?;
        }
        if let Some(mut pipe) = self.pipe.take() {
            self.write_out(|out| {
                out.rewind().and_then(|()| io::copy(out.get_mut(), &mut pipe).map(drop))
            })?;
        }
        self.flush()
    }

    /// Writes one value, which `write` encodes, to its channel's buffer or straight to the file. In
    /// CSV the label's columns come first.
    fn record(
        &mut self,
        SampleLabel { frame, channel, bin }: SampleLabel,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), FileError> {
        self.count += 1;
        if let Some(part) = self.buffers.get_mut(channel) {
            self.buffered_samples += 1;
            return write(part).map_err(|error| Fault::from(error).at(&self.path));
        }
        let (is_labelled, channels) = (self.has_bin_numbers(), self.options.channels);
        self.write_out(|out| {
            match (is_labelled, channels) {
                (true, 1) => write!(out, "{frame},{bin},")?,
                (true, _) => write!(out, "{frame},{channel},{bin},")?,
                (false, _) => {}
            }
            write(out)
        })
    }

    /// Runs `write` on the output file, after writing the header if that is still pending.
    fn write_out(
        &mut self,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), FileError> {
        let begun = self.header.take().map_or(Ok(()), |header| self.out.write_all(&header));
        begun.and_then(|()| write(&mut self.out)).map_err(|error| {
            let is_closed_pipe = error.kind() == io::ErrorKind::BrokenPipe;
            FileError { is_closed_pipe, ..Fault::from(error).at(&self.path) }
        })
    }
}

/// Returns the bytes that start the file. Only `.npy` uses `count`, the number of values.
fn header(options: WriteOptions, count: u64) -> Vec<u8> {
    let WriteOptions { format, width, power_width, is_decibels, has_exponents, channels } = options;
    match format {
        Some(FileFormat::Csv | FileFormat::Text) => {
            let channel = if channels > 1 { "channel," } else { "" };
            let exponent = if has_exponents { ",exponent" } else { "" };
            let value = power_width.map_or("re,im", |_| if is_decibels { "db" } else { "power" });
            format!("frame,{channel}bin,{value}{exponent}\n").into_bytes()
        }
        Some(FileFormat::Npy) => npy::header(count, channels, power_width.is_none()),
        Some(FileFormat::Hex) => match power_width {
            // Either comment declares the word width. The reader refuses a file of powers by its
            // comment.
            Some(bits) if is_decibels => {
                format!("// in steps of 1/16 dB: {bits}{POWER_COMMENT}\n").into_bytes()
            }
            Some(bits) => format!("// {bits}{POWER_COMMENT}\n").into_bytes(),
            None => format!("{}\n", width_comment(width)).into_bytes(),
        },
        _ => Vec::new(),
    }
}

/// Picks the encoding, and refuses a format that cannot hold the output without loss.
fn encoding(options: WriteOptions) -> Result<Encoding, Fault> {
    let WriteOptions { format, width, power_width, has_exponents, .. } = options;
    let stored_as = if format == Some(FileFormat::Npy) { Some(FileFormat::Cf64) } else { format };
    // `raw_sample_type` gives a component's type, and `true` if the format is complex.
    let (format, element) = match (format, stored_as.and_then(FileFormat::raw_sample_type)) {
        (Some(FileFormat::Csv | FileFormat::Text), _) => return Ok(Encoding::Csv),
        (Some(format @ FileFormat::Hex), _) => (format, None),
        (Some(format), Some((element, true))) => (format, Some(element)),
        _ => refuse!(
            "an output's extension must be .csv, .npy, .hex, .cu8, .cs8, .cs16, .cs32, .cf32 or .cf64, unless --output-format is given"
        ),
    };
    if let Some(element) = element {
        if power_width.is_some() && format != FileFormat::Npy {
            refuse!("{format} holds I and Q, and the output is powers; use .csv, .npy or .hex");
        }
        // `exact_bits` includes a sign bit, which an unsigned power cannot use.
        let bits = element.exact_bits() - u32::from(power_width.is_some());
        let width = power_width.unwrap_or(width);
        if bits < width {
            refuse!(
                "{format} holds {bits} bits and the output has {width}; use a wider format, or .csv"
            );
        }
    }
    if has_exponents && element.is_none_or(|element| element.kind != NumberKind::Float) {
        refuse!("{format} has no place for each frame's exponent; use .csv, .npy or .cf64");
    }
    Ok(element.map_or(Encoding::Hex, Encoding::Binary))
}

/// Writes I and then Q, little-endian. `sample` is a fraction of full scale.
fn write_sample(out: &mut dyn Write, element: Element, sample: Complex<f64>) -> io::Result<()> {
    let mut write = |part| out.write_all(&element.encode(part).to_le_bytes()[..element.bytes]);
    write(sample.re).and_then(|()| write(sample.im))
}
