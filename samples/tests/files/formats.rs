//! Tests of reading and writing each sample file format.

use std::fs;

use pipefft_samples::{FileFormat, Levels, ReadOptions, Reader, SampleLabel, WriteOptions, Writer};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::*;

#[test]
fn raw_real_samples_are_read_at_the_levels_of_raw_iq() {
    for (name, kind, bytes) in [
        ("u8", 'u', 1),
        ("s8", 'i', 1),
        ("S16", 'i', 2),
        ("s32", 'i', 4),
        ("f32", 'f', 4),
        ("f64", 'f', 8),
    ] {
        let codes = read(&format!("adc.{name}"), encode(&PARTS, kind, bytes, false));
        assert_eq!(codes.unwrap(), AS_REAL, "{name}");
    }
    assert!(read("adc.s16", [0; 3]).unwrap_err().contains("truncated"));
}

#[test]
fn raw_iq() {
    for (name, kind, bytes) in [
        ("a.cu8", 'u', 1),
        ("a.cs8", 'i', 1),
        ("a.CS16", 'i', 2),
        ("a.cs32", 'i', 4),
        ("a.cf32", 'f', 4),
        ("a.cfile", 'f', 4),
        ("a.cf64", 'f', 8),
    ] {
        assert_eq!(read(name, encode(&PARTS, kind, bytes, false)).unwrap(), CODES, "{name}");
    }
    let cs16 = encode(&PARTS, 'i', 2, false);
    assert_eq!(read_with("a.bin", &cs16, |o| o.format = Some(FileFormat::Cs16)).unwrap(), CODES);
    assert!(read("a.bin", &cs16).unwrap_err().contains("--format"));
    assert_eq!(read_with("a.cs16", &cs16, |o| o.width = 12).unwrap(), [(1024, -512), (-2048, 256)]);
    assert_eq!(
        read_with("a.cs16", &cs16, |o| (o.width, o.levels) = (24, Some(Levels::Codes))).unwrap(),
        CODES
    );
}

#[test]
fn clipping_is_counted_and_reported() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.cf32");
    fs::write(&path, encode(&PARTS, 'f', 4, false)).unwrap();
    let mut reader =
        Reader::open(&path, &ReadOptions { gain: 1.5, ..ReadOptions::new(16) }).unwrap();
    let codes: Vec<_> = std::iter::from_fn(|| reader.next_code().unwrap()).map(|z| z.re).collect();
    assert_eq!((codes, reader.clipped()), (vec![24576, -32768], 1));
    assert!(reader.notes()[0].starts_with("1 of 2 input samples were clipped"));
}

#[test]
fn integers_that_are_misread_as_floats_get_a_note_on_the_format() {
    let integers = [0_i16, 30000, 0, 30000].map(i16::to_le_bytes).concat();
    crate::common::find("a.cf32", integers).is(&[(32767, 32767)], "may have another format");
}

#[test]
fn sigmf_in_every_datatype() {
    let meta = |datatype: &str, channels| {
        format!(
            r#"{{"global": {{"core:datatype": "{datatype}", "core:num_channels": {channels}}}}}"#
        )
    };
    for (kind, bytes) in
        [('f', 4), ('f', 8), ('i', 1), ('i', 2), ('i', 4), ('u', 1), ('u', 2), ('u', 4)]
    {
        for order in if bytes == 1 { &[""][..] } else { &["_le", "_be"] } {
            let data = encode(&PARTS, kind, bytes, *order == "_be");
            let number = format!("{kind}{}{order}", 8 * bytes);
            let (complex, real) = (meta(&format!("c{number}"), 1), meta(&format!("r{number}"), 2));
            assert_eq!(
                read_among(
                    &[("a.sigmf-meta", complex.as_bytes()), ("a.sigmf-data", &data)],
                    |_| ()
                )
                .unwrap(),
                CODES
            );
            let files = [("a.SIGMF-DATA", &data[..]), ("a.SIGMF-META", real.as_bytes())];
            assert_eq!(
                read_among(&files, |o| o.channel = Some(1)).unwrap(),
                [(-8192, 0), (4096, 0)]
            );
            assert!(
                read_among(&files, |o| o.channel = Some(2)).unwrap_err().contains("from 0 to 1")
            );
        }
    }
    assert!(read("a.sigmf-meta", meta("ci12_le", 1)).unwrap_err().contains("no SigMF datatype"));
    assert!(read("a.sigmf-meta", meta("cu8", 1)).unwrap_err().contains("a.sigmf-data"));
    assert!(read("a.sigmf-meta", vec![b' '; 17 << 20]).unwrap_err().contains("over the limit"));
}

#[test]
fn wav_mono_is_real_and_stereo_is_iq() {
    for (tag, kind, bytes) in
        [(1, 'u', 1), (1, 'i', 2), (1, 'i', 3), (1, 'i', 4), (3, 'f', 4), (3, 'f', 8)]
    {
        let data = encode(&PARTS, kind, bytes.into(), false);
        assert_eq!(read("a.wav", wav(tag, 2, bytes, 8 * bytes, &data)).unwrap(), CODES);
        assert_eq!(read("a.wav", wav(tag, 1, bytes, 8 * bytes, &data)).unwrap(), AS_REAL);
        let four = wav(tag, 4, bytes, 8 * bytes, &data);
        assert!(read("a.wav", &four).unwrap_err().contains("--channel"));
        assert_eq!(read_with("a.wav", &four, |o| o.channel = Some(3)).unwrap(), [(4096, 0)]);
        assert!(
            read_with("a.wav", &four[..four.len() - 2], |o| o.channel = Some(0))
                .unwrap_err()
                .contains("truncated")
        );
    }
}

#[test]
fn wav_with_24_bits_at_either_end_of_32() {
    let codes = [0x400001, -0x200000, -0x800000, 0x100000_i32];
    for place in [|code: i32| code << 8, |code| code, |code| code & 0xff_ffff] {
        let data: Vec<u8> = codes.iter().flat_map(|&code| place(code).to_le_bytes()).collect();
        assert_eq!(read("a.wav", wav(1, 2, 4, 24, &data)).unwrap(), CODES);
    }
}

#[test]
fn numpy_arrays() {
    for (order, big) in [('<', false), ('>', true)] {
        for (kind, bytes) in [('f', 4), ('f', 8), ('i', 2), ('i', 4), ('u', 2)] {
            let (descr, data) = (format!("{order}{kind}{bytes}"), encode(&PARTS, kind, bytes, big));
            assert_eq!(read("a.npy", npy(&descr, "False", "(4,)", &data)).unwrap(), AS_REAL);
            assert_eq!(read("a.npy", npy(&descr, "False", "(2, 2)", &data)).unwrap(), CODES);
            assert_eq!(
                read("a.npy", npy(&descr, "True", "(2, 2)", &data)).unwrap(),
                [(16384, -32768), (-8192, 4096)]
            );
        }
        assert_eq!(
            read(
                "a.npy",
                npy(&format!("{order}c8"), "False", "(2,)", &encode(&PARTS, 'f', 4, big))
            )
            .unwrap(),
            CODES
        );
    }
    let long_integers = npy("<i8", "False", "(1,)", &7_i64.to_le_bytes());
    assert!(read("a.npy", &long_integers).unwrap_err().contains("--levels codes"));
    assert_eq!(
        read_with("a.npy", &long_integers, |o| o.levels = Some(Levels::Codes)).unwrap(),
        [(7, 0)]
    );
    for (file, reason) in [
        (npy("<f4", "False", "(999999999999999,)", &[0; 8]), "truncated"),
        (npy("<f4", "False", "(99999999999, 99999999999)", &[]), "possible size"),
        (npy("<f4", "False", &"(".repeat(99), &[]), "possible size"),
        (npy("<f4", "False", "(2, 3)", &[0; 24]), "shape [2, 3]"),
        (npy("<U4", "False", "(1,)", &[0; 16]), "must hold"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec(), "over the limit"),
    ] {
        assert!(read("a.npy", file).unwrap_err().contains(reason), "{reason}");
    }
}

#[test]
fn every_output_format_reads_back_the_same() {
    let folder = tempfile::tempdir().unwrap();
    for (extension, width) in [
        ("csv", 32),
        ("npy", 32),
        ("hex", 18),
        ("cu8", 8),
        ("cs8", 5),
        ("cs16", 12),
        ("cs32", 32),
        ("cf32", 25),
        ("cf64", 32),
    ] {
        let (path, high) = (folder.path().join(format!("a.{extension}")), (1 << (width - 1)) - 1);
        let codes = [(high, !high), (-1, 1), (0, high - 1)];
        let mut writer =
            Writer::new(&path, fs::File::create(&path).unwrap(), &WriteOptions::new(width))
                .unwrap();
        // The last argument of `write` is the block exponent.
        codes.iter().enumerate().for_each(|(bin, &(re, im))| {
            writer
                .write(
                    SampleLabel { bin, ..SampleLabel::default() },
                    num_complex::Complex::new(re, im),
                    0,
                )
                .unwrap()
        });
        writer.finish().unwrap();
        assert_eq!(
            read_all(&mut Reader::open(&path, &ReadOptions::new(width)).unwrap()).unwrap(),
            codes,
            "{extension}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    #[ignore = "slow"]
    fn any_text_is_read_or_refused_and_no_row_is_invented(
        text in r#"([-+0-9]{1,3}|[.,;e ij()#%"\t\n\r@_]|re|im|/\*|\*/|ff|0x|nan|//|é|−|\n1,2\n){0,24}"#,
        format in prop::sample::select(&[FileFormat::Text, FileFormat::Csv, FileFormat::Hex, FileFormat::PackedHex, FileFormat::Readmemb][..]),
        columns in prop::collection::vec(1_usize..4, 0..3),
        width in 4_u32..=32,
        decimal_comma: bool,
    ) {
        let result = read_with("a", &text, |o| (o.format, o.columns, o.width, o.decimal_comma) = (Some(format), columns, width, decimal_comma));
        match result {
            Ok(codes) => {
                // A memory dump may have a sample in each word of a line.
                let (lines, words) = (text.split(['\n', '\r']).count(), text.split_whitespace().count());
                let is_table = format == FileFormat::Csv;
                assert!((1..=if is_table { lines } else { lines.max(words) }).contains(&codes.len()));
            }
            Err(reason) => assert!(!reason.is_empty()),
        }
    }

    #[test]
    fn a_damaged_container_is_read_or_refused(is_wav: bool, at in 0_usize..70, byte: u8, length in 0_usize..200) {
        let data = encode(&PARTS, 'i', 2, false);
        let (name, mut bytes) = if is_wav { ("a.wav", wav(1, 2, 2, 16, &data)) } else { ("a.npy", npy("<i2", "False", "(2, 2)", &data)) };
        let at = at % bytes.len();
        bytes[at] = byte;
        bytes.truncate(length);
        // The data has 8 bytes, so it can make at most 8 samples.
        assert!(read(name, bytes).map_or(0, |codes| codes.len()) <= 8);
    }

    #[test]
    fn any_table_of_codes_is_read_exactly(
        codes in prop::collection::vec((any::<i16>(), any::<i16>()), 1..6),
        separator in prop::sample::select(&[",", ", ", ";", "\t", " ", " ; ", ",\t"][..]),
        end in prop::sample::select(&["\n", "\r\n", "\r", "\n\n", " # note\n"][..]),
        title in prop::sample::select(&["", "My capture\n", "# 1 2\n"][..]),
    ) {
        let rows: String = codes.iter().map(|(re, im)| format!("{re}{separator}{im}{end}")).collect();
        let wanted: Codes = codes.iter().map(|&(re, im)| (re.into(), im.into())).collect();
        assert_eq!(read("a.txt", format!("{title}{rows}")), Ok(wanted));
    }
}
