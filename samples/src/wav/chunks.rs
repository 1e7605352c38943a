//! Walks the chunks of a WAV file (RIFF or RF64) to find the samples. Recorders often write a wrong
//! length for the data chunk, so each length is checked against what follows it.
//!
//! RF64 and BW64 are the forms of WAV with 64-bit lengths.

use std::io::{self, Read};
use std::ops::Range;

use riff::Chunk;

use crate::binary_row_layout::declared_samples;
use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;

const FILE_HEADER_BYTES: u64 = 12;
const CHUNK_HEADER_BYTES: u64 = 8;
const MAX_FORMAT_BYTES: u32 = 1024;
/// The limit on the chunks that are searched for the first data chunk.
const MAX_LEADING_CHUNKS: usize = 1024;
/// A data length from this value up may be a placeholder. A recorder that cannot seek back to fill
/// in the length writes 2 GiB or 4 GiB, or a little less.
const SMALLEST_PLACEHOLDER: u64 = 0x7fff_0000;
/// The size of an ID3v1 tag, which some programs append to the file.
const ID3V1_BYTES: u64 = 128;
/// The IDs of chunks that are known to hold no samples, and are skipped without a note.
const METADATA_IDS: [&[u8; 4]; 16] = [
    b"LIST", b"fact", b"JUNK", b"PAD ", b"FLLR", b"PEAK", b"bext", b"iXML", b"_PMX", b"cue ",
    b"smpl", b"inst", b"id3 ", b"ID3 ", b"auxi", b"kiwi",
];

#[derive(Clone)]
pub struct ChunkWalker {
    file: FileSlice,
    /// The position in the file of the next chunk's header.
    offset: u64,
    /// The contents of the format chunk.
    pub format: Vec<u8>,
    /// The 64-bit length of the data chunk, from the `ds64` chunk of an RF64 file.
    rf64_length: Option<u64>,
    /// At least one data chunk has been read.
    has_passed_samples: bool,
    /// The declared and the actual length, in bytes, of a data chunk whose header was wrong.
    wrong_length: Option<(u64, u64)>,
    /// The ID of the first unknown chunk that was skipped.
    unknown_chunk: Option<String>,
    /// The number of bytes that belong to no whole row of samples and to no chunk.
    unread_bytes: u64,
}

impl ChunkWalker {
    /// Checks the file header, and reads the chunks before the first data chunk.
    pub fn open(file: &FileSlice) -> Result<ChunkWalker, Fault> {
        let header = file.copy(0..FILE_HEADER_BYTES)?;
        let is_riff = [b"RIFF", b"RF64", b"BW64"].iter().any(|id| header.starts_with(*id));
        if !is_riff || !header.ends_with(b"WAVE") {
            refuse!("this is no WAV file: it does not start with RIFF or RF64, and WAVE");
        }
        let mut chunks = ChunkWalker {
            file: file.clone(),
            offset: FILE_HEADER_BYTES,
            format: Vec::new(),
            rf64_length: None,
            has_passed_samples: false,
            wrong_length: None,
            unknown_chunk: None,
            unread_bytes: 0,
        };
        for _ in 0..MAX_LEADING_CHUNKS {
            let chunk = Chunk::read(&mut chunks.file, chunks.offset)?;
            match &chunk.id().value {
                b"data" if chunks.format.is_empty() => {
                    refuse!("no format chunk comes before the samples")
                }
                b"data" => return Ok(chunks),
                _ => chunks.skip_chunk(&chunk)?,
            }
        }
        refuse!("no samples within the first {MAX_LEADING_CHUNKS} chunks")
    }

    /// Returns the samples of the next data chunk, cut to whole rows. A row has `row_bytes` bytes,
    /// and holds one sample of each channel.
    pub fn next_samples(&mut self, row_bytes: u64) -> Result<Option<FileSlice>, Fault> {
        while let Some(chunk) = self.chunk_at(self.offset) {
            if &chunk.id().value != b"data" {
                self.skip_chunk(&chunk)?;
                continue;
            }
            let Range { start, end } = self.extent(&chunk, row_bytes)?;
            let partial_row = (end - start) % row_bytes;
            self.unread_bytes += partial_row;
            self.has_passed_samples = true;
            self.offset = self.next_chunk_offset(start..end);
            return Ok(Some(self.file.part(start..end - partial_row)));
        }
        self.unread_bytes += self.file.length().saturating_sub(self.offset);
        self.offset = self.file.length();
        Ok(None)
    }

    /// Returns the samples of all remaining data chunks as one stream of bytes.
    pub fn joined(self, row_bytes: u64) -> impl Read {
        DataChunkReader { current: self.file.part(0..0), chunks: self, row_bytes }
    }

    /// Returns messages for the user about what has been corrected or skipped so far.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let ChunkWalker { wrong_length, unknown_chunk, unread_bytes, .. } = self;
        let notes = [
            wrong_length.map(|(claimed, real)| {
                format!("the header gives {claimed} bytes of samples, but {real} follow, and those were read")
            }),
            unknown_chunk.as_ref().map(|id| format!("the unknown chunk \"{id}\" was left unread")),
            (*unread_bytes > 0).then(|| {
                format!("{unread_bytes} bytes that make no whole sample or chunk were left unread")
            }),
        ];
        notes.into_iter().flatten()
    }

    /// Steps over a chunk that holds no samples, and keeps what a `fmt ` or `ds64` chunk says.
    fn skip_chunk(&mut self, chunk: &Chunk) -> Result<(), Fault> {
        let (start, length) = (self.offset + CHUNK_HEADER_BYTES, chunk.len());
        match &chunk.id().value {
            b"fmt " if !(16..=MAX_FORMAT_BYTES).contains(&length) => {
                refuse!("the format chunk must have 16 to {MAX_FORMAT_BYTES} bytes, not {length}")
            }
            b"fmt " => {
                let format = chunk.read_contents(&mut self.file)?;
                if self.has_passed_samples && format != self.format {
                    refuse!("the sample format changes at byte {start}; save each part on its own");
                }
                self.format = format;
            }
            // `ds64` holds the 64-bit length of the whole file, and then the length of the data
            // chunk.
            b"ds64" => {
                let field = self.file.copy(start + 8..start + 16)?;
                self.rf64_length = field.try_into().ok().map(u64::from_le_bytes);
            }
            id if METADATA_IDS.contains(&id) => {}
            id => _ = self.unknown_chunk.get_or_insert(id.escape_ascii().to_string()),
        }
        self.offset = self.next_chunk_offset(start..start + u64::from(length));
        Ok(())
    }

    /// Returns the byte range of a data chunk's samples. The declared length is used if the samples
    /// plausibly end there. Otherwise the samples run to the end of the file.
    fn extent(&mut self, chunk: &Chunk, row_bytes: u64) -> Result<Range<u64>, Fault> {
        let start = self.offset + CHUNK_HEADER_BYTES;
        let present = self.file.length() - start;
        let claimed =
            self.rf64_length.filter(|_| chunk.len() == u32::MAX).unwrap_or(chunk.len().into());
        // Unless its length may be a placeholder, a first data chunk that the file cuts short is
        // refused.
        if claimed < SMALLEST_PLACEHOLDER && !self.has_passed_samples {
            declared_samples(&self.file, start, claimed)?;
        }
        // In a file over 4 GiB, the 32-bit length may have wrapped around.
        let wrapped = claimed + (present.saturating_sub(claimed) >> 32 << 32);
        let ends_there = |&length: &u64| {
            length <= present
                && self.is_end_of_samples(self.next_chunk_offset(start..start + length), row_bytes)
        };
        let length = [claimed, wrapped].into_iter().find(ends_there).unwrap_or(present);
        if length != claimed {
            self.wrong_length = Some((claimed, length));
        }
        Ok(start..start + length)
    }

    /// Whether `offset` is at the end of the file, at an ID3 tag or at another chunk.
    fn is_end_of_samples(&self, offset: u64, row_bytes: u64) -> bool {
        let left = self.file.length().saturating_sub(offset);
        let lead = self.file.copy(offset..offset + 4).unwrap_or_default();
        // An ID3v2 tag starts with `ID3` and its version, 2 to 4. An ID3v1 tag starts with `TAG`.
        let is_tag = matches!(lead[..], [b'I', b'D', b'3', 2..=4])
            || (lead.starts_with(b"TAG") && left == ID3V1_BYTES);
        left < row_bytes || is_tag || self.chunk_at(offset).is_some()
    }

    /// Returns the offset of the chunk that follows `contents`. RIFF pads a chunk of odd length
    /// with one byte, but some writers omit the padding.
    fn next_chunk_offset(&self, contents: Range<u64>) -> u64 {
        let is_odd = (contents.end - contents.start) % 2 == 1;
        let is_padded = is_odd && self.known_chunk_at(contents.end).is_none();
        contents.end + u64::from(is_padded)
    }

    /// Returns the chunk at `offset`, if there plausibly is one. Samples can look like a chunk ID
    /// by chance, so an unknown chunk must also have a length that fits in the file.
    fn chunk_at(&self, offset: u64) -> Option<Chunk> {
        let fits = |chunk: &Chunk| {
            chunk.id().value.iter().all(|byte| (b' '..=b'~').contains(byte))
                && offset + CHUNK_HEADER_BYTES + u64::from(chunk.len()) <= self.file.length()
        };
        self.known_chunk_at(offset).or_else(|| self.header_at(offset).filter(fits))
    }

    fn known_chunk_at(&self, offset: u64) -> Option<Chunk> {
        let is_known =
            |id: &[u8; 4]| [b"data", b"fmt "].contains(&id) || METADATA_IDS.contains(&id);
        self.header_at(offset).filter(|chunk| is_known(&chunk.id().value))
    }

    fn header_at(&self, offset: u64) -> Option<Chunk> {
        Chunk::read(&mut self.file.clone(), offset).ok()
    }
}

/// Reads the contents of successive data chunks as one stream.
struct DataChunkReader {
    chunks: ChunkWalker,
    current: FileSlice,
    row_bytes: u64,
}

impl Read for DataChunkReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.current.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let next = self.chunks.next_samples(self.row_bytes);
            let Some(next) = next.map_err(|fault| io::Error::other(fault.0))? else { return Ok(0) };
            self.current = next;
        }
    }
}
