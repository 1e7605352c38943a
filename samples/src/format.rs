//! The sample file formats, and how to tell a file's format from its extension or its first bytes.

use std::path::Path;

use strum::{Display, EnumString, VariantNames};

use crate::element::{Element, NumberKind};

/// How many bytes from the start of a file [`FileFormat::of_signature`] needs.
pub(crate) const SIGNATURE_BYTES: u64 = 512;

/// A file format, named as in `--format`.
///
/// `Cu8` to `F64` are raw little-endian samples without a header. `C` means complex (I, then Q),
/// `u` unsigned, `s` signed and `f` float. The number gives the bits per component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum FileFormat {
    Cu8,
    Cs8,
    Cs16,
    Cs32,
    Cf32,
    Cf64,
    U8,
    S8,
    S16,
    S32,
    F32,
    F64,
    /// A SigMF recording: a JSON file and a raw data file, or a tar archive of them.
    Sigmf,
    Wav,
    /// A NumPy array.
    Npy,
    /// Decimal, hexadecimal or binary text. The radix is detected from the contents.
    Text,
    /// Decimal text, with any separator.
    Csv,
    /// `$readmemh` text, one column per component.
    Hex,
    /// `$readmemh` text, I in the upper half of each word.
    PackedHex,
    /// `$readmemb` text.
    Readmemb,
}

impl FileFormat {
    /// Returns the format that the path's extension names.
    pub fn of_path(path: &Path) -> Option<FileFormat> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "cu8" => FileFormat::Cu8,
            "cs8" | "ci8" => FileFormat::Cs8,
            "cs16" | "ci16" | "sc16" => FileFormat::Cs16,
            "cs32" | "ci32" => FileFormat::Cs32,
            "cf32" | "fc32" | "cfile" => FileFormat::Cf32,
            "cf64" | "fc64" => FileFormat::Cf64,
            "u8" => FileFormat::U8,
            "s8" => FileFormat::S8,
            "s16" => FileFormat::S16,
            "s32" => FileFormat::S32,
            "f32" => FileFormat::F32,
            "f64" => FileFormat::F64,
            "sigmf" | "sigmf-meta" | "sigmf-data" => FileFormat::Sigmf,
            "wav" => FileFormat::Wav,
            "npy" => FileFormat::Npy,
            "txt" | "dat" => FileFormat::Text,
            "csv" | "tsv" => FileFormat::Csv,
            "hex" | "mem" => FileFormat::Hex,
            _ => return None,
        })
    }

    /// Recognises a format from the `first` bytes of a file. Any tar archive is taken for SigMF.
    /// Raw samples have no signature.
    pub(crate) fn of_signature(first: &[u8]) -> Option<FileFormat> {
        let has = |at: usize, mark: &[u8]| first.get(at..at + mark.len()) == Some(mark);
        let is_plain = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
        // `WAVE` follows the 8-byte RIFF header, and `ustar` is the magic field of a tar header.
        if has(8, b"WAVE") {
            Some(FileFormat::Wav)
        } else if has(0, b"\x93NUMPY") {
            Some(FileFormat::Npy)
        } else if has(257, b"ustar") {
            Some(FileFormat::Sigmf)
        } else {
            // A UTF-16 byte-order mark, and then a character whose high byte is zero, as in ASCII.
            let is_utf_16 = (has(0, b"\xff\xfe") && has(3, b"\0")) || has(0, b"\xfe\xff\0");
            (is_utf_16 || first.iter().all(is_plain)).then_some(FileFormat::Text)
        }
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(
            self,
            FileFormat::Text
                | FileFormat::Csv
                | FileFormat::Hex
                | FileFormat::PackedHex
                | FileFormat::Readmemb
        )
    }

    /// For a raw format, returns the binary type of a component (I, Q or a real value) and whether
    /// the samples are complex.
    pub(crate) fn raw_sample_type(self) -> Option<(Element, bool)> {
        use FileFormat::*;
        let (kind, bytes) = match self {
            Cu8 | U8 => (NumberKind::Unsigned, 1),
            Cs8 | S8 => (NumberKind::Signed, 1),
            Cs16 | S16 => (NumberKind::Signed, 2),
            Cs32 | S32 => (NumberKind::Signed, 4),
            Cf32 | F32 => (NumberKind::Float, 4),
            Cf64 | F64 => (NumberKind::Float, 8),
            _ => return None,
        };
        let is_complex = matches!(self, Cu8 | Cs8 | Cs16 | Cs32 | Cf32 | Cf64);
        Some((Element { kind, bytes, big_endian: false }, is_complex))
    }
}
