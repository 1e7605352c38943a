//! Writes output samples, at the levels at which they would be read back.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::mem;
use std::path::{Path, PathBuf};

use num_complex::Complex;

use crate::element::{Element, Number};
use crate::error::{Fault, FileError, refuse};
use crate::format::Format;
use crate::npy;
use crate::standard_stream::standard_output;
use crate::text::{POWER_COMMENT, width_comment};

#[derive(Clone, Copy)]
enum Encoding {
    Csv { has_exponents: bool },
    Hex,
    Raw(Element),
    Npy(Element),
}

#[derive(Clone, Copy, Debug)]
pub struct WriteOptions {
    /// By default from the extension, and CSV on standard output.
    pub format: Option<Format>,
    /// Bits per component.
    pub width: u32,
    /// Where the values are powers of such components, their bits.
    pub power_width: Option<u32>,
    pub has_exponents: bool,
    pub channels: usize,
}

/// Which sample this is. Only CSV records it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Label {
    pub frame: u64,
    pub channel: usize,
    pub bin: usize,
}

impl WriteOptions {
    pub fn new(width: u32) -> WriteOptions {
        WriteOptions { format: None, width, power_width: None, has_exponents: false, channels: 1 }
    }
}

pub struct Writer {
    path: PathBuf,
    out: BufWriter<File>,
    /// A `.npy` header has the count, so for a pipe `out` is a temporary file that is sent last.
    pipe: Option<File>,
    /// Held back until there are samples, so that a run that fails early prints nothing.
    header: Option<Vec<u8>>,
    encoding: Encoding,
    width: u32,
    power_width: Option<u32>,
    count: u64,
    channels: usize,
    /// Where the channels' samples have to alternate: each one's part of a frame.
    held: Vec<Vec<u8>>,
    held_samples: usize,
}

impl Writer {
    /// Writes to `file`, which is called `path`. A format that would lose bits, or the frames'
    /// exponents, is refused.
    pub fn new(path: &Path, file: File, options: &WriteOptions) -> Result<Writer, FileError> {
        let can_rewind = file.metadata().is_ok_and(|about| about.is_file());
        let options = WriteOptions { format: options.format.or(Format::of_path(path)), ..*options };
        Writer::open(path, file, can_rewind, options).map_err(|fault| fault.at(path))
    }

    pub fn to_standard_output(options: &WriteOptions) -> Result<Writer, FileError> {
        let name = Path::new("standard output");
        let options = WriteOptions { format: options.format.or(Some(Format::Csv)), ..*options };
        let open = || Writer::open(name, standard_output()?, false, options);
        open().map_err(|fault| fault.at(name))
    }

    fn open(
        path: &Path,
        file: File,
        can_rewind: bool,
        options: WriteOptions,
    ) -> Result<Writer, Fault> {
        let (encoding, WriteOptions { width, power_width, channels, .. }) =
            (encoding(options)?, options);
        let header = Some(match encoding {
            Encoding::Csv { has_exponents } => {
                let channel = if channels > 1 { "channel," } else { "" };
                let exponent = if has_exponents { ",exponent" } else { "" };
                let value = if power_width.is_some() { "power" } else { "re,im" };
                format!("frame,{channel}bin,{value}{exponent}\n").into_bytes()
            }
            Encoding::Npy(_) => npy::header(0, channels, power_width.is_none()),
            Encoding::Hex if let Some(bits) = power_width => {
                format!("// {bits}{POWER_COMMENT}\n").into_bytes()
            }
            Encoding::Hex => format!("{}\n", width_comment(width)).into_bytes(),
            Encoding::Raw(_) => Vec::new(),
        });
        let (file, pipe) = match encoding {
            Encoding::Npy(_) if !can_rewind => (tempfile::tempfile()?, Some(file)),
            _ => (file, None),
        };
        let out = BufWriter::with_capacity(1 << 16, file);
        let alternates = channels > 1 && !matches!(encoding, Encoding::Csv { .. });
        let (path, held) =
            (path.to_owned(), vec![Vec::new(); if alternates { channels } else { 0 }]);
        Ok(Writer {
            path,
            out,
            pipe,
            header,
            encoding,
            width,
            power_width,
            count: 0,
            channels,
            held,
            held_samples: 0,
        })
    }

    /// Floats are multiplied by `2^exponent`. It is zero unless the writer was told of exponents.
    pub fn write(
        &mut self,
        label: Label,
        sample: Complex<i64>,
        exponent: u32,
    ) -> Result<(), FileError> {
        let (Complex { re, im }, width, encoding) = (sample, self.width, self.encoding);
        self.record(label, |out| match encoding {
            Encoding::Csv { has_exponents: false } => writeln!(out, "{re},{im}"),
            Encoding::Csv { has_exponents: true } => writeln!(out, "{re},{im},{exponent}"),
            Encoding::Hex => {
                let (mask, digits) = ((1 << width) - 1, width.div_ceil(4) as usize);
                writeln!(out, "{:0digits$x} {:0digits$x}", re & mask, im & mask)
            }
            Encoding::Raw(element) | Encoding::Npy(element) => {
                let full_scale = (1_u64 << (width - 1)) as f64 / (1_u64 << exponent) as f64;
                [re, im]
                    .iter()
                    .try_for_each(|&part| write_part(out, element, part as f64 / full_scale))
            }
        })
    }

    /// Floats are multiplied by `4^exponent`, and have 1.0 for a component at full scale.
    pub fn write_power(
        &mut self,
        label: Label,
        power: u128,
        exponent: u32,
    ) -> Result<(), FileError> {
        let (encoding, digits) =
            (self.encoding, self.power_width.unwrap_or(0).div_ceil(4) as usize);
        let level = power as f64 * 4_f64.powi(exponent as i32 + 1 - self.width as i32);
        self.record(label, |out| match encoding {
            Encoding::Csv { has_exponents: false } => writeln!(out, "{power}"),
            Encoding::Csv { has_exponents: true } => writeln!(out, "{power},{exponent}"),
            Encoding::Hex => writeln!(out, "{power:0digits$x}"),
            Encoding::Raw(_) | Encoding::Npy(_) => out.write_all(&level.to_le_bytes()),
        })
    }

    /// A power in output LSBs squared, with all the precision that the format has.
    pub fn write_exact_power(&mut self, label: Label, power: f64) -> Result<(), FileError> {
        let level = power * 4_f64.powi(1 - self.width as i32);
        match self.encoding {
            Encoding::Csv { .. } => self.record(label, |out| writeln!(out, "{power:?}")),
            Encoding::Hex => {
                let largest = u128::MAX >> (u128::BITS - self.power_width.unwrap_or(1));
                self.write_power(label, (power.round_ties_even() as u128).min(largest), 0)
            }
            Encoding::Raw(_) | Encoding::Npy(_) => {
                self.record(label, |out| out.write_all(&level.to_le_bytes()))
            }
        }
    }

    /// Whether each sample is written with its bin number, so that bins may be left out.
    pub fn has_bin_numbers(&self) -> bool {
        matches!(self.encoding, Encoding::Csv { .. })
    }

    /// Whether the format holds whole codes only.
    pub fn rounds(&self) -> bool {
        match self.encoding {
            Encoding::Raw(element) => element.number != Number::Float,
            other => matches!(other, Encoding::Hex),
        }
    }

    /// A value in output LSBs, with all the precision that the format has.
    pub fn write_exact(&mut self, label: Label, value: Complex<f64>) -> Result<(), FileError> {
        let (Complex { re, im }, encoding, full_scale) =
            (value, self.encoding, (1_u64 << (self.width - 1)) as f64);
        if self.rounds() {
            let code =
                |part: f64| part.round_ties_even().clamp(-full_scale, full_scale - 1.0) as i64;
            return self.write(label, Complex::new(code(re), code(im)), 0);
        }
        self.record(label, |out| match encoding {
            Encoding::Raw(element) | Encoding::Npy(element) => {
                [re, im].iter().try_for_each(|part| write_part(out, element, part / full_scale))
            }
            _ => writeln!(out, "{re:?},{im:?}"),
        })
    }

    /// Follows each channel's frame. The channels come in turn.
    pub fn end_frame(&mut self) -> Result<(), FileError> {
        if self.held.last().is_none_or(Vec::is_empty) {
            return Ok(());
        }
        let samples = mem::take(&mut self.held_samples) / self.channels;
        let (held, size) =
            (Vec::from_iter(self.held.iter_mut().map(mem::take)), |part: &[u8]| {
                part.len() / samples
            });
        let mut records = (0..samples)
            .flat_map(|at| held.iter().map(move |part| &part[at * size(part)..][..size(part)]));
        self.attempt(|out| records.try_for_each(|record| out.write_all(record)))
    }

    pub fn flush(&mut self) -> Result<(), FileError> {
        self.attempt(|out| out.flush())
    }

    pub fn finish(mut self) -> Result<(), FileError> {
        if let Encoding::Npy(_) = self.encoding {
            let header = npy::header(self.count, self.channels, self.power_width.is_none());
            self.attempt(|out| out.rewind().and_then(|()| out.write_all(&header)))?;
        }
        if let Some(mut pipe) = self.pipe.take() {
            self.attempt(|out| {
                out.rewind().and_then(|()| io::copy(out.get_mut(), &mut pipe).map(drop))
            })?;
        }
        self.flush()
    }

    fn record(
        &mut self,
        Label { frame, channel, bin }: Label,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), FileError> {
        self.count += 1;
        if let Some(part) = self.held.get_mut(channel) {
            self.held_samples += 1;
            return write(part).map_err(|error| Fault::from(error).at(&self.path));
        }
        let (is_labelled, channels) = (self.has_bin_numbers(), self.channels);
        self.attempt(|out| {
            match (is_labelled, channels) {
                (true, 1) => write!(out, "{frame},{bin},")?,
                (true, _) => write!(out, "{frame},{channel},{bin},")?,
                (false, _) => {}
            }
            write(out)
        })
    }

    fn attempt(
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

fn encoding(
    WriteOptions { format, width, power_width, has_exponents, .. }: WriteOptions,
) -> Result<Encoding, Fault> {
    let element = if format == Some(Format::Npy) {
        Format::Cf64.element()
    } else {
        format.and_then(Format::element)
    };
    // A power has no use for the sign.
    let (width, sign) = power_width.map_or((width, 0), |bits| (bits, 1));
    Ok(match (format, element) {
        (Some(format), Some(_)) if power_width.is_some() && format != Format::Npy => {
            refuse!("{format} holds I and Q, and the output is powers; use .csv, .npy or .hex")
        }
        (Some(format), Some(element)) if element.exact_bits() - sign < width => {
            refuse!(
                "{format} holds {} bits and the output has {width}; use a wider format, or .csv",
                element.exact_bits() - sign
            )
        }
        (
            Some(format @ (Format::Hex | Format::Cu8 | Format::Cs8 | Format::Cs16 | Format::Cs32)),
            _,
        ) if has_exponents => {
            refuse!("{format} has no place for each frame's exponent; use .csv, .npy or .cf64")
        }
        (Some(Format::Npy), Some(element)) => Encoding::Npy(element),
        (_, Some(element)) => Encoding::Raw(element),
        (Some(Format::Csv | Format::Text), _) => Encoding::Csv { has_exponents },
        (Some(Format::Hex), _) => Encoding::Hex,
        _ => refuse!(
            "an output's extension must be .csv, .npy, .hex, .cu8, .cs8, .cs16, .cs32, .cf32 or .cf64, unless --output-format is given"
        ),
    })
}

fn write_part(out: &mut dyn Write, element: Element, value: f64) -> io::Result<()> {
    let bits = match (element.number, element.bytes) {
        (Number::Float, 4) => (value as f32).to_bits().into(),
        (Number::Float, _) => value.to_bits(),
        (Number::Signed, _) => (value * element.full_scale()) as i64 as u64,
        (Number::Unsigned, _) => ((value + 1.0) * element.full_scale()) as u64,
    };
    out.write_all(&bits.to_le_bytes()[..element.bytes])
}
