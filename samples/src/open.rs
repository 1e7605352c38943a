//! Determines the format of a sample file, and passes the file to that format's reader.

use std::io::{self, Read};
use std::path::Path;

use strum::VariantNames;

use crate::binary_row_layout::BinaryRowLayout;
use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;
use crate::format::{FileFormat, SIGNATURE_BYTES};
use crate::opened::OpenedFile;
use crate::options::ReadOptions;
use crate::placement::Parts;
use crate::source::ByteSource;
use crate::{conversion, npy, sigmf, text, wav};

/// Opens the samples in `source`, which holds the contents of the file at `path`.
pub fn open(
    path: &Path,
    mut source: ByteSource,
    options: &ReadOptions,
) -> Result<(FileFormat, OpenedFile), Fault> {
    let format = match options.format.or(FileFormat::of_path(path)) {
        Some(format) => format,
        None => detect_format(path, &mut source)?,
    };
    if !format.is_text() && (options.decimal_comma || !options.columns.is_empty()) {
        refuse!("--columns and --decimal-comma are for text files, not for {format}");
    }
    let raw = format
        .raw_sample_type()
        .map(|(element, is_complex)| BinaryRowLayout::of_samples(element, is_complex));
    let mut opened = match (format, raw, source) {
        (_, Some(layout), ByteSource::Pipe(pipe)) => Ok(layout.stream(pipe, None)),
        (_, Some(layout), source) => open_raw(layout, source.into_file()?),
        (FileFormat::Sigmf, _, source) => sigmf::open(path, source, options),
        (FileFormat::Wav, _, source) => wav::open(&source.into_file()?, options),
        (FileFormat::Npy, _, source) => npy::open(&source.into_file()?, options),
        (_, _, source) => text::open(path, source.into_file()?, format, options),
    }?;
    if opened.placement.channel.is_none() && options.channel.is_some_and(|channel| channel > 0) {
        refuse!("--channel must be 0, as this {format} file has no channels");
    }
    // A file with a single stream of samples feeds the channels round-robin.
    if opened.placement.channels < options.channels {
        opened.notes.push(format!(
            "the samples were dealt to the {} channels in turn, as they stand in the file; a table or a .npy array can have a channel in each column",
            options.channels
        ));
    }
    // `describe(false)` names the columns that were read, without the swap.
    if options.swap_iq && opened.placement.parts == Parts::Real {
        refuse!(
            "--swap-iq is for I and Q, but the file gives {}",
            opened.placement.describe(false)
        );
    }
    Ok((format, opened))
}

/// Detects a pipe's format from its first bytes. A regular file is refused: this function is called
/// only when neither `--format` nor the extension gives the format.
fn detect_format(path: &Path, source: &mut ByteSource) -> Result<FileFormat, Fault> {
    // A known but unsupported extension, such as `.mat`, gets advice on converting the file.
    if let Some(advice) = conversion::advice(path) {
        return Err(Fault(advice));
    }
    let remedy = format!("give --format, one of {}", FileFormat::VARIANTS.join(", "));
    let ByteSource::Pipe(pipe) = source else {
        refuse!("the extension names no known format; {remedy}");
    };
    let mut signature = Vec::new();
    pipe.take(SIGNATURE_BYTES).read_to_end(&mut signature)?;
    // A pipe cannot be rewound, so the bytes just read are put back in front of the rest.
    let rest = std::mem::replace(pipe, Box::new(io::empty()));
    *pipe = Box::new(io::Cursor::new(signature.clone()).chain(rest));
    match FileFormat::of_signature(&signature) {
        Some(format) => Ok(format),
        None => refuse!("the first bytes show no known format, and raw samples never do; {remedy}"),
    }
}

/// Opens raw samples, with a note for the user if the file starts with another format's header.
fn open_raw(layout: BinaryRowLayout, file: FileSlice) -> Result<OpenedFile, Fault> {
    let detected = FileFormat::of_signature(&file.copy(0..SIGNATURE_BYTES)?);
    let mut opened = layout.open(file)?;
    opened.notes.extend(detected.filter(|format| *format != FileFormat::Text).map(|format| {
        format!("the file starts with a {format} header, which was read as samples; give --format {format}")
    }));
    Ok(opened)
}
