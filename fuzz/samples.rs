//! Fuzzes the readers of sample files and coefficient files. Any bytes must be read or refused, and
//! must never cause a panic. The first byte chooses the file's extension, the second chooses the
//! reader's options, and the rest are the file's contents.

#![no_main]

use std::fs;
use std::sync::LazyLock;

use pipefft_samples::{CoefficientOptions, Coefficients, FileFormat, Levels, ReadOptions, Reader};
use tempfile::TempDir;

/// `scripts/fuzz` starts each seed file with an index into this list, so keep the two in step.
const EXTENSIONS: [&str; 13] = [
    "csv",
    "txt",
    "hex",
    "npy",
    "wav",
    "sigmf",
    "sigmf-meta",
    "cs16",
    "cu8",
    "cf32",
    "cf64",
    "mem",
    "s16",
];
/// The most samples to read. A short CSV that lists only its nonzero bins can describe a huge
/// number of samples.
const MOST_SAMPLES: usize = 1 << 12;

static FOLDER: LazyLock<TempDir> =
    LazyLock::new(|| tempfile::tempdir().expect("there is a temporary folder"));

/// Decodes the reader's options from `flags`. Bits 0 to 3 pick a variation, bit 4 gives three
/// channels, bit 5 real samples, and bits 6 and 7 the FFT's input width. `Levels` says how a file's
/// numbers are scaled to that width.
fn options(flags: u8) -> ReadOptions {
    let plain = ReadOptions {
        frame_length: Some(8),
        ..ReadOptions::new([16, 4, 12, 32][usize::from(flags >> 6)])
    };
    let options = match flags & 15 {
        1 => ReadOptions { levels: Some(Levels::Codes), ..plain },
        2 => ReadOptions { levels: Some(Levels::FullScale), ..plain },
        3 => ReadOptions { levels: Some(Levels::OffsetBinary), ..plain },
        4 => ReadOptions { columns: vec![2], ..plain },
        5 => ReadOptions { columns: vec![3, 1], ..plain },
        6 => ReadOptions { decimal_comma: true, ..plain },
        7 => ReadOptions { swap_iq: true, gain: 1e3, ..plain },
        8 => ReadOptions { channel: Some(1), ..plain },
        9 => ReadOptions { format: Some(FileFormat::PackedHex), ..plain },
        10 => ReadOptions { format: Some(FileFormat::Readmemb), ..plain },
        11 => ReadOptions { format: Some(FileFormat::Csv), ..plain },
        12 => ReadOptions { frame_length: None, ..plain },
        _ => plain,
    };
    ReadOptions {
        channels: if flags & 16 == 0 { 1 } else { 3 },
        is_real: flags & 32 != 0,
        ..options
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let &[kind, flags, ref contents @ ..] = bytes else { return };
    let path = FOLDER
        .path()
        .join("samples")
        .with_extension(EXTENSIONS[usize::from(kind) % EXTENSIONS.len()]);
    fs::write(&path, contents).expect("the file is written");
    // A `.sigmf-meta` file needs a data file beside it. Its contents do not matter.
    fs::write(path.with_extension("sigmf-data"), [7; 96]).expect("the file is written");
    let options = options(flags);
    // Bit 0 of `flags` also gives the coefficient reader a word width. `most` is its limit on
    // values, and `too_many` its message for more.
    let (bits, are_real) = ((flags & 1 == 1).then_some(options.width), options.is_real);
    let of_coefficients = CoefficientOptions { bits, are_real, most: MOST_SAMPLES, too_many: "" };
    std::hint::black_box(Coefficients::read(&path, &of_coefficients).is_ok());
    let Ok(mut reader) = Reader::open(&path, &options) else { return };
    // A code is a sample in LSBs, and must lie in the FFT's input range, `-rail` to `rail - 1`.
    let rail = 1 << (options.width - 1);
    for code in std::iter::from_fn(|| reader.next_code().ok()?).take(MOST_SAMPLES) {
        assert!((-rail..rail).contains(&code.re) && (-rail..rail).contains(&code.im));
    }
    std::hint::black_box((reader.notes(), reader.reading().to_string()));
});
