//! Helpers that build test files, read them back and check the result.

use std::fs;

use pipefft_samples::{ReadOptions, Reader};

/// Samples as (I, Q), in LSBs of the core's input.
pub type Codes = Vec<(i64, i64)>;

pub fn read_all(reader: &mut Reader) -> Result<Codes, String> {
    let samples = std::iter::from_fn(|| reader.next_code().transpose());
    samples.map(|sample| sample.map(|z| (z.re, z.im)).map_err(|error| error.reason)).collect()
}

/// The result of reading a file: its samples, the summary line and the notes for the user.
#[derive(Debug)]
pub struct Found {
    pub codes: Codes,
    pub reading: String,
    pub notes: String,
}

impl Found {
    /// Asserts the samples, and that the notes contain `note`. An empty `note` means no notes at
    /// all.
    #[track_caller]
    pub fn is(&self, codes: &[(i64, i64)], note: &str) {
        assert_eq!(self.codes, codes, "{self:?}");
        assert!(self.notes.contains(note) && self.notes.is_empty() == note.is_empty(), "{self:?}");
    }
}

/// Writes `files` to a temporary folder, and reads the first one for a 16-bit core. `change`
/// adjusts the options.
pub fn find_among(
    files: &[(&str, &[u8])],
    change: impl FnOnce(&mut ReadOptions),
) -> Result<Found, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let mut options = ReadOptions::new(16);
    change(&mut options);
    let mut reader =
        Reader::open(&folder.path().join(files[0].0), &options).map_err(|error| error.reason)?;
    let codes = read_all(&mut reader)?;
    assert_eq!(reader.count(), Some(codes.len() as u64));
    Ok(Found { codes, reading: reader.reading().to_string(), notes: reader.notes().join("\n") })
}

#[track_caller]
pub fn find_with(
    name: &str,
    bytes: impl AsRef<[u8]>,
    change: impl FnOnce(&mut ReadOptions),
) -> Found {
    find_among(&[(name, bytes.as_ref())], change).unwrap()
}

#[track_caller]
pub fn find(name: &str, bytes: impl AsRef<[u8]>) -> Found {
    find_with(name, bytes, |_| ())
}

/// Asserts that reading the file fails with a message that contains `reason`.
#[track_caller]
pub fn refused(name: &str, bytes: impl AsRef<[u8]>, reason: &str) {
    let found = read(name, bytes).unwrap_err();
    assert!(found.contains(reason), "{found}");
}

pub fn real(codes: &[i64]) -> Codes {
    codes.iter().map(|&code| (code, 0)).collect()
}

pub fn read_among(
    files: &[(&str, &[u8])],
    change: impl FnOnce(&mut ReadOptions),
) -> Result<Codes, String> {
    find_among(files, change).map(|found| found.codes)
}

pub fn read_with(
    name: &str,
    bytes: impl AsRef<[u8]>,
    change: impl FnOnce(&mut ReadOptions),
) -> Result<Codes, String> {
    read_among(&[(name, bytes.as_ref())], change)
}

pub fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Codes, String> {
    read_with(name, bytes, |_| ())
}

/// The I and Q of two samples, as fractions of full scale. `CODES` holds both samples as 16-bit
/// codes, and `AS_REAL` holds the four numbers as real samples.
pub const PARTS: [f64; 4] = [0.5, -0.25, -1.0, 0.125];
pub const CODES: [(i64, i64); 2] = [(16384, -8192), (-32768, 4096)];
pub const AS_REAL: [(i64, i64); 4] = [(16384, 0), (-8192, 0), (-32768, 0), (4096, 0)];

/// Encodes fractions of full scale as binary numbers. `kind` is `f` (float), `i` (signed) or `u`
/// (unsigned).
pub fn encode(parts: &[f64], kind: char, bytes: usize, big_endian: bool) -> Vec<u8> {
    let full_scale = 2_f64.powi(8 * bytes as i32 - 1);
    let part = |&part: &f64| {
        let bits = match (kind, bytes) {
            ('f', 4) => (part as f32).to_bits().into(),
            ('f', _) => part.to_bits(),
            ('i', _) => (part * full_scale) as i64 as u64,
            _ => ((part + 1.0) * full_scale) as u64,
        };
        if big_endian {
            bits.to_be_bytes()[8 - bytes..].to_vec()
        } else {
            bits.to_le_bytes()[..bytes].to_vec()
        }
    };
    parts.iter().flat_map(part).collect()
}

/// Builds an 8 kHz WAV file. `tag` is 1 for PCM or 3 for float. Each sample takes `bytes` bytes, of
/// which `bits` bits are valid. A `LIST` chunk of odd length comes first, and is padded.
pub fn wav(tag: u16, channels: u16, bytes: u16, bits: u16, data: &[u8]) -> Vec<u8> {
    let format =
        [tag, channels, 8000, 0, 0, 0, channels * bytes, bits].map(u16::to_le_bytes).concat();
    let chunk = |id: &[u8], body: &[u8]| {
        [id, &(body.len() as u32).to_le_bytes(), body, &vec![0; body.len() % 2]].concat()
    };
    chunk(
        b"RIFF",
        &[&b"WAVE"[..], &chunk(b"LIST", b"odd"), &chunk(b"fmt ", &format), &chunk(b"data", data)]
            .concat(),
    )
}

/// Builds a NumPy file. `descr` is the dtype, such as `<f4`, and `fortran` is `True` for
/// column-major order or else `False`.
pub fn npy(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    [&b"\x93NUMPY\x01\x00"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes(), data]
        .concat()
}
