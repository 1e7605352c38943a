//! Reads WAV files. If the file has twice as many channels as a complex core, and `--channel` is
//! not given, each pair of channels is I and Q. Otherwise each channel is real.

mod chunks;

use std::io::{BufReader, Read};

use crate::binary_row_layout::BinaryRowLayout;
use crate::channels::selected;
use crate::element::{Element, NumberKind};
use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;
use crate::opened::OpenedFile;
use crate::options::ReadOptions;
use chunks::ChunkWalker;

// The format tags of the `fmt ` chunk.
const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;

/// The fields of the `fmt ` chunk.
struct WaveFormat {
    element: Element,
    channels: usize,
    /// Samples per second in each channel.
    rate: u32,
    /// The significant bits of a sample, which may be fewer than `element` holds.
    valid_bits: u16,
}

pub fn open(file: &FileSlice, options: &ReadOptions) -> Result<OpenedFile, Fault> {
    let chunks = ChunkWalker::open(file)?;
    let format = parse_format(&chunks.format)?;
    let WaveFormat { element, channels, .. } = format;
    let wanted = options.channels;
    let mut layout = match options.channel {
        None if channels == 2 * wanted && !options.is_real => {
            BinaryRowLayout::of_channels(element, true, 0..wanted, wanted)
        }
        None if channels > wanted => {
            let which =
                if wanted == 1 { "one".to_owned() } else { format!("the first of {wanted}") };
            refuse!("the file has {channels} channels; pick {which} with --channel")
        }
        _ => BinaryRowLayout::of_channels(element, false, selected(options, channels)?, channels),
    };
    let (row_bytes, mut first_pass, mut count) = (layout.row_bytes as u64, chunks.clone(), 0);
    while let Some(samples) = first_pass.next_samples(row_bytes)? {
        count += samples.length() / row_bytes;
    }
    let is_padded =
        element.kind == NumberKind::Signed && (element.bytes, format.valid_bits) == (4, 24);
    let is_right_justified = is_padded && are_right_justified(chunks.clone().joined(row_bytes));
    if is_right_justified {
        // Only the low three bytes are decoded. The layout still steps by four.
        layout.element.bytes = 3;
    }
    let mut opened = layout.stream(chunks.joined(row_bytes), Some(count));
    opened.notes.extend(first_pass.notes());
    opened.notes.extend((wanted > 1 && layout.is_complex).then(|| {
        format!("the file's {channels} channels were read as {wanted} pairs of I and Q; with --channel they are real")
    }));
    opened.rate = (format.rate > 0).then_some(format.rate.into());
    opened.notes.extend(is_right_justified.then(|| {
        "the 24-bit samples fill the low end of their 32 bits, and were read so".to_owned()
    }));
    Ok(opened)
}

/// Parses the contents of the `fmt ` chunk.
fn parse_format(bytes: &[u8]) -> Result<WaveFormat, Fault> {
    let word =
        |at: usize| bytes.get(at..at + 2).map_or(0, |pair| u16::from_le_bytes([pair[0], pair[1]]));
    // The byte offsets are those of `WAVEFORMATEXTENSIBLE`: 0 tag, 2 channels, 4 rate, 12 row size,
    // 14 bits per sample, 18 valid bits, 24 sub-format.
    let (tag, valid_bits) =
        if word(0) == EXTENSIBLE { (word(24), word(18)) } else { (word(0), word(14)) };
    let (channels, row_bytes) = (usize::from(word(2)), usize::from(word(12)));
    if channels == 0 || row_bytes % channels != 0 {
        refuse!("the header gives {row_bytes} bytes for {channels} channels");
    }
    let bytes = row_bytes / channels;
    let kind = match (tag, bytes) {
        (PCM, 1) => NumberKind::Unsigned,
        (PCM, 2..=4) => NumberKind::Signed,
        (FLOAT, 4 | 8) => NumberKind::Float,
        _ => refuse!(
            "only PCM of 8 to 32 bits and float are read, not format {tag:#06x} with {bytes} bytes per sample"
        ),
    };
    let rate = u32::from(word(4)) | u32::from(word(6)) << 16;
    let element = Element { kind, bytes, big_endian: false };
    Ok(WaveFormat { element, channels, rate, valid_bits })
}

/// Whether 24-bit samples occupy the low three bytes of their 32-bit words. The standard puts them
/// in the top three bytes, but some writers put them below a zero or sign byte.
fn are_right_justified(samples: impl Read) -> bool {
    let (mut bytes, mut word, mut uses_low_byte) = (BufReader::new(samples), [0; 4], false);
    while bytes.read_exact(&mut word).is_ok() {
        if word[3] != 0 && (word[3] != 0xff || word[2] < 0x80) {
            return false;
        }
        uses_low_byte |= word[0] != 0;
    }
    uses_low_byte
}
