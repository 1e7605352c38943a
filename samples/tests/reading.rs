use std::fs;

use pipefft_samples::{Format, Levels, ReadOptions, Reader, Writer};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

type Codes = Vec<(i64, i64)>;

fn read_all(mut reader: Reader) -> Result<Codes, String> {
    let samples = std::iter::from_fn(|| reader.next_code().transpose());
    samples.map(|sample| sample.map(|z| (z.re, z.im)).map_err(|error| error.reason)).collect()
}

/// Reads the first of `files` for a 16-bit core.
fn read_among(
    files: &[(&str, &[u8])],
    change: impl FnOnce(&mut ReadOptions),
) -> Result<Codes, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let mut options = ReadOptions::new(16);
    change(&mut options);
    read_all(Reader::open(&folder.path().join(files[0].0), &options).map_err(|error| error.reason)?)
}

fn read_with(
    name: &str,
    bytes: impl AsRef<[u8]>,
    change: impl FnOnce(&mut ReadOptions),
) -> Result<Codes, String> {
    read_among(&[(name, bytes.as_ref())], change)
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Codes, String> {
    read_with(name, bytes, |_| ())
}

/// Two samples as fractions of full scale, and as 16-bit codes.
const PARTS: [f64; 4] = [0.5, -0.25, -1.0, 0.125];
const CODES: [(i64, i64); 2] = [(16384, -8192), (-32768, 4096)];
const AS_REAL: [(i64, i64); 4] = [(16384, 0), (-8192, 0), (-32768, 0), (4096, 0)];

/// `kind` is f, i or u.
fn encode(parts: &[f64], kind: char, bytes: usize, big_endian: bool) -> Vec<u8> {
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
    assert_eq!(read_with("a.bin", &cs16, |o| o.format = Some(Format::Cs16)).unwrap(), CODES);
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

fn wav(tag: u16, channels: u16, bytes: u16, bits: u16, data: &[u8]) -> Vec<u8> {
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

fn npy(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    [&b"\x93NUMPY\x01\x00"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes(), data]
        .concat()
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
fn text_as_people_save_it() {
    for text in [
        "0.5,-0.25\n-1,0.125",
        "16384, -8192\r\n-32768, 4096\r\n",
        "\u{feff}re;im\r0,5;-0,25\r-1;0,125\r;\r",
        "0,5\t-0,25\n-1\t1,25e-1\n",
        "0,5 -0,25\n-1,0 0,125\n",
        "  5e-1   -2.5E-01\n\n  -1.0   +.125  // last\n",
        "Capture 7\nRate,48000\n\nQ (V),note,I (V)\n-0.25,first,0.5\n0.125,,-1\n",
        "# saved by hand\n% twice\n\"0,5\",\"\u{2212}0,25\"\n\"-1\",\"0,125\"\n",
        ",re,im\n0,0.5,-0.25\n1,-1.0,0.125\n",
        ",0,1\n0,0.5,-0.25\n1,-1.0,0.125\n",
        "0,0.5,-0.25\n1,-1.0,0.125\n",
        "frame,bin,re,im\n0,0,16384,-8192\n0,1,-32768,4096\n",
        "0.5-0.25i\n-1+1.25e-1i\n",
        "0.5 - 0.25i\n-1 + 0.125i\n",
        " (5.0e-01-2.5e-01j)\n (-1.0e+00+1.25e-01j)\n",
        ",x\n0,(0.5-0.25j)\n1,(-1+0.125j)\n",
        "1.6384e+04 -8.192e+03\n-32768.0 4096\n",
        "4000 E000 // I Q\n8000 1000\n",
        "0x4000 0xe000\n0x8000 0x1000\n",
        "@0\n4000e000\n8000_1000\n",
    ] {
        assert_eq!(read("a.txt", text), Ok(CODES.to_vec()), "{text}");
        let utf_16: Vec<u8> = "\u{feff}"
            .encode_utf16()
            .chain(text.trim_start_matches('\u{feff}').encode_utf16())
            .flat_map(u16::to_be_bytes)
            .collect();
        assert_eq!(read("a.txt", utf_16), Ok(CODES.to_vec()), "{text}");
    }
    assert_eq!(read("a.csv", "volts\n0.5\n-0.25\n-1\n0.125\n").unwrap(), AS_REAL);
    assert_eq!(read("a.csv", "time_s,volts\n0.1,0.5\n").unwrap(), [(16384, 0)]);
    assert_eq!(read("a.hex", "4000\ne000\n8000\n1000\n").unwrap(), AS_REAL);
    assert_eq!(read_with("a.hex", "3ffff 00001\n", |o| o.width = 18).unwrap(), [(-1, 1)]);
    assert_eq!(read_with("a.hex", "ffff 0001\n", |o| o.width = 24).unwrap(), [(-1, 1)]);
    assert_eq!(read("a.csv", "0,1\n1,0\n").unwrap(), [(0, 1), (1, 0)]);
}

#[test]
fn text_with_two_readings_names_the_flag_that_settles_it() {
    type Change = fn(&mut ReadOptions);
    let cases: [(&str, &str, Change, Codes); 7] = [
        ("0010 0020\n", "--format hex", |o| o.format = Some(Format::Hex), vec![(16, 32)]),
        ("0010 0020\n", "--format csv", |o| o.format = Some(Format::Csv), vec![(10, 20)]),
        (
            "0,5\n-0,25\n",
            "--decimal-comma",
            |o| o.decimal_comma = true,
            vec![(16384, 0), (-8192, 0)],
        ),
        ("0,5\n0,25\n0,125\n", "--columns 1,2", |o| o.columns = vec![1], vec![(0, 0); 3]),
        ("1.2e1 -5.0e0\n", "--levels codes", |o| o.levels = Some(Levels::Codes), vec![(12, -5)]),
        (
            "ff0100\n",
            "--format packed-hex",
            |o| o.format = Some(Format::PackedHex),
            vec![(-16, 256)],
        ),
        ("5,6,7\n", "--columns", |o| o.columns = vec![3, 1], vec![(7, 5)]),
    ];
    for (text, flag, change, wanted) in cases {
        assert!(read("a.txt", text).unwrap_err().contains(flag), "{text}");
        assert_eq!(read_with("a.txt", text, change), Ok(wanted), "{text}");
    }
}

#[test]
fn damaged_text_is_refused_with_its_line() {
    for (text, reason) in [
        ("1,2\n3,x\n", "line 2: \"x\" is not a number"),
        ("1x,2\n3,4\n", "line 1: \"1x\" is not a number"),
        ("1x,2\n3x,4\n5,6\n", "line 1: \"1x\" is not a number"),
        ("re,im\nn/a,2\n3,4\n", "line 2"),
        ("re,im\n,2\n3,4\n", "line 2: a value is missing"),
        ("1,2\n#DIV/0!,4\n", "line 2"),
        ("1,2\r\n\r\n3\r\n", "line 3"),
        ("1,2\n3,4,5\n", "line 2"),
        ("0.5,nan\n", "line 1: \"nan\" is not a finite number"),
        ("(0.5),1\n1,1\n", "line 1"),
        ("0,1,2\n5,1,2\n", "--columns"),
        ("1.000;2,5\n", "thousands"),
        ("1.200;-250\n", "could mark thousands"),
        ("\"1,200\",-250\n", "could mark thousands"),
        ("re,im\n", "no samples"),
        ("1,2\n\0", "line 2: a zero byte"),
        (&"1".repeat(1 << 20), "line 1 is longer than the limit"),
    ] {
        let found = read("a.csv", text).unwrap_err();
        assert!(found.contains(reason), "{text:.40}: {found}");
    }
    assert!(
        read_with("a.csv", "100,\n1,2\n", |o| o.columns = vec![1, 2])
            .unwrap_err()
            .contains("line 1: a value is missing")
    );
    assert!(read_with("a.csv", "1,2\n", |o| o.gain = 1e308).unwrap_err().contains("--gain"));
    assert!(read("a.hex", "0001\n@10\n0002\n").unwrap_err().contains("line 2"));
}

#[test]
fn a_guess_about_a_table_comes_with_a_note() {
    let folder = tempfile::tempdir().unwrap();
    let notes = |text: &str| {
        fs::write(folder.path().join("a.csv"), text).unwrap();
        Reader::open(&folder.path().join("a.csv"), &ReadOptions::new(16))
            .unwrap()
            .notes()
            .join("; ")
    };
    assert!(notes("when,volts\n1,2\n").contains("\"when\" as the real part"));
    assert!(notes("re,im\n1,1\n,\n2,2\n").contains("the first on line 3"));
    assert_eq!(notes(",\nre,im\n1,1\n\n2,2\n,\n"), "");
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
            Writer::new(&path, fs::File::create(&path).unwrap(), width, false).unwrap();
        codes.iter().for_each(|&(re, im)| {
            writer.write(0, 0, num_complex::Complex::new(re, im), 0).unwrap()
        });
        writer.finish().unwrap();
        assert_eq!(
            read_all(Reader::open(&path, &ReadOptions::new(width)).unwrap()).unwrap(),
            codes,
            "{extension}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_is_read_or_refused_and_no_row_is_invented(
        text in r#"([-+0-9]{1,3}|[.,;e ij()#%"\t\n\r@_]|re|im|ff|0x|nan|//|é|−|\n1,2\n){0,24}"#,
        format in prop::sample::select(&[Format::Text, Format::Csv, Format::Hex, Format::PackedHex][..]),
        columns in prop::collection::vec(1_usize..4, 0..3),
        width in 4_u32..=32,
        decimal_comma: bool,
    ) {
        let result = read_with("a", &text, |o| (o.format, o.columns, o.width, o.decimal_comma) = (Some(format), columns, width, decimal_comma));
        match result {
            Ok(codes) => assert!((1..=text.split(['\n', '\r']).count()).contains(&codes.len())),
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
