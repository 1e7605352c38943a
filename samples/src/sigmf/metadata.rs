//! Parses the JSON in a `.sigmf-meta` file, and opens the samples that it describes.
//!
//! A capture is SigMF's term for a segment of the recording.

use std::ffi::OsStr;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::binary_row_layout::BinaryRowLayout;
use crate::channels;
use crate::element::{Element, NumberKind};
use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;
use crate::opened::OpenedFile;
use crate::options::ReadOptions;
use crate::text::decoded;

const MAX_METADATA_BYTES: u64 = 16 << 20;
const MAX_CHANNELS: usize = 65536;

#[derive(Deserialize)]
pub struct Metadata {
    global: Global,
    #[serde(default)]
    captures: Vec<Capture>,
}

#[derive(Deserialize)]
struct Global {
    #[serde(rename = "core:datatype")]
    datatype: String,
    #[serde(rename = "core:num_channels")]
    channels: Option<usize>,
    #[serde(rename = "core:sample_rate")]
    rate: Option<f64>,
    #[serde(rename = "core:dataset")]
    dataset: Option<PathBuf>,
    /// The number of bytes at the end of the data file that are not samples.
    #[serde(rename = "core:trailing_bytes", default)]
    trailing_bytes: u64,
}

#[derive(Deserialize)]
struct Capture {
    /// The number of bytes before this capture's samples that are not samples.
    #[serde(rename = "core:header_bytes", default)]
    header_bytes: u64,
}

impl Metadata {
    pub fn read(file: FileSlice) -> Result<Metadata, Fault> {
        if file.length() > MAX_METADATA_BYTES {
            refuse!("{} bytes is over the limit of {MAX_METADATA_BYTES}", file.length());
        }
        serde_json::from_reader(BufReader::new(decoded(file)))
            .map_err(|error| Fault(error.to_string()))
    }

    /// Returns the name of the data file, if `core:dataset` overrides the usual `.sigmf-data` name.
    pub fn dataset(&self) -> Option<&OsStr> {
        self.global.dataset.as_deref().and_then(Path::file_name)
    }

    /// Checks the metadata, and then reads samples from the data file that `open_data` returns.
    pub fn open(
        &self,
        options: &ReadOptions,
        open_data: impl FnOnce() -> Result<FileSlice, Fault>,
    ) -> Result<OpenedFile, Fault> {
        let Some((element, is_complex)) = parse_datatype(&self.global.datatype) else {
            refuse!(
                "core:datatype {:?} is no SigMF datatype, such as cf32_le, ri16_be or cu8",
                self.global.datatype
            );
        };
        let channels = self.global.channels.unwrap_or(1);
        if !(1..=MAX_CHANNELS).contains(&channels) {
            refuse!("core:num_channels must be from 1 to {MAX_CHANNELS}, not {channels}");
        }
        let read = channels::selected(options, channels)?;
        if self.captures.iter().skip(1).any(|capture| capture.header_bytes > 0) {
            refuse!("core:header_bytes is supported in the first capture only");
        }
        let layout = BinaryRowLayout::of_channels(element, is_complex, read, channels);
        let data = open_data()?;
        let start = self.captures.first().map_or(0, |capture| capture.header_bytes);
        let end = data.length().saturating_sub(self.global.trailing_bytes);
        let mut opened = layout.open(data.part(start..end))?;
        opened.rate = self.global.rate.filter(|rate| *rate > 0.0);
        opened.notes.extend(channels::note_on_unread(options, channels));
        let captures = self.captures.len();
        if captures > 1 {
            opened.notes.push(format!("the recording's {captures} captures were read as one"));
        }
        Ok(opened)
    }
}

/// Parses a datatype such as `ci16_le` into the type of a component and whether the samples are
/// complex.
fn parse_datatype(datatype: &str) -> Option<(Element, bool)> {
    let (name, order) = datatype.split_once('_').unwrap_or((datatype, ""));
    let (domain, component) = name.split_at_checked(1)?;
    let (kind, bytes) = match component {
        "f32" => (NumberKind::Float, 4),
        "f64" => (NumberKind::Float, 8),
        "i8" => (NumberKind::Signed, 1),
        "i16" => (NumberKind::Signed, 2),
        "i32" => (NumberKind::Signed, 4),
        "u8" => (NumberKind::Unsigned, 1),
        "u16" => (NumberKind::Unsigned, 2),
        "u32" => (NumberKind::Unsigned, 4),
        _ => return None,
    };
    // `c` is complex and `r` is real. Only a one-byte type may leave out its byte order.
    let is_valid =
        matches!(domain, "c" | "r") && (matches!(order, "le" | "be") || (order, bytes) == ("", 1));
    is_valid.then_some((Element { kind, bytes, big_endian: order == "be" }, domain == "c"))
}
