//! Tests of reading filter taps and window values, as design tools and people write them.

use num_complex::Complex64;
use pipefft_samples::{CoefficientOptions, Coefficients};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::common::{encode, npy, wav};

const TAPS: [f64; 4] = [0.75, -0.5, 2.0, 0.125];
const WORDS: [f64; 4] = [-7.0, 300.0, 0.0, -2048.0];

/// Writes a file and reads it as coefficients, with a limit of 100 values.
fn read(name: &str, bytes: impl AsRef<[u8]>, bits: Option<u32>) -> Result<Coefficients, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let options = CoefficientOptions { bits, are_real: false, most: 100, too_many: "too many" };
    Coefficients::read(&folder.path().join(name), &options).map_err(|error| error.reason)
}

/// Asserts that the file holds the given values, and has a note with the given text. An empty text
/// means no notes at all.
#[track_caller]
fn assert_holds<T: Copy + Into<Complex64>>(
    (name, contents, bits): (&str, impl AsRef<[u8]>, Option<u32>),
    values: &[T],
    note: &str,
) {
    let text = String::from_utf8_lossy(contents.as_ref()).into_owned();
    let found = read(name, contents, bits).unwrap_or_else(|reason| panic!("{text}: {reason}"));
    assert_eq!(found.values, Vec::from_iter(values.iter().map(|&value| value.into())), "{text}");
    let notes = found.notes.join("\n");
    assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{text}: {notes}");
}

#[track_caller]
fn assert_is_refused(name: &str, text: &str, bits: Option<u32>, reason: &str) {
    let found = read(name, text, bits).map(|file| file.values).expect_err(text);
    // No message may advise commenting out a line, because that would drop the line's value.
    assert!(found.contains(reason) && !found.contains("start it with"), "{text}: {found}");
}

#[test]
fn a_list_is_read_in_every_form() {
    for text in [
        "0.75\n-0.5\n2\n0.125\n",
        "h\r\n0.75\r\n\u{2212}0.5\r\n2\r\n1.25e-1",
        "\u{feff}0.75,-0.5,2,0.125\n",
        "  7.5e-01  -5.0e-01   2.0e+00   1.25e-01\n",
        "0.75;-0.5;2;0.125;",
        ",0.75\n,-0.5\n,2\n,0.125\n",
        "0.75,\n-0.5,\n2,\n0.125,\n",
        "0.75f, -0.5f, // the centre\n2.0f, 0.125f\n",
        "0.75, -0.5, 2,\n0.125,\n",
        "[0.75, -0.5, 2, 0.125]",
        "{\"name\": \"low-pass\", \"taps\": [\n0.75,\n-0.5,\n2,\n0.125\n]}",
        "h = [0.75 -0.5 ... % more below\n     2 0.125]';",
        "h = [0.75; -0.5; 2; 0.125];",
        "array([[ 0.75 ],\n       [-0.5  ],\n       [ 2.   ],\n       [ 0.125]], dtype=float32)",
        "[np.float64(0.75), np.float64(-0.5), np.float64(2.0), np.float64(0.125)]",
        "taps = (0.75, -0.5, 2, 0.125)",
        "/* 4 taps,\n 50 % of the band */\n#include \"types.h\"\nconst int BL = 4;\nconst double B [4] =\n{\n 0.75, -0.5,\n 2, 0.125,\n};\n",
        "% Discrete-Time FIR Filter (real)\n% Filter Length : 4\n\nNumerator:   \n 0.75 \n-0.5  \n 2    \n 0.125\n  \n",
        "restype,fir\r\nfs,8000.0\r\nntaps,4\r\ntaps,0.75,-0.5,2.0,0.125\r\n",
        "; a comment\nRADIX=10; decimal\ncoefdata=\n0.75,-0.5,\n; the rest\n2.0 0.125; all 4\n",
        "radix=10;\ncoefdata=0.75, ; first\n-0.5, ; second\n2.0, 0.125;",
        "#ifndef H\n#define H\nfloat h[] = {0.75, -0.5,\n2, 0.125};\n#endif\n",
        "n,h\n0,0.75\n1,-0.5\n2,2\n3,0.125\n",
        ",0\n0,0.75\n1,-0.5\n2,2\n3,0.125\n",
    ] {
        for name in ["h.txt", "h.csv", "h.coe", "h.h", "h"] {
            assert_holds((name, text, None), &TAPS, "");
        }
    }
}

#[test]
fn a_guess_about_a_list_gets_a_note() {
    assert_holds(("h.csv", "0,75;-0,5;2;0,125", None), &TAPS, "decimal point");
    assert_holds(("h.csv", "\"0,75\"\n\"-0,5\"\n2\n\"0,125\"", None), &TAPS, "decimal point");
    assert_holds(("h.csv", "0.75\n-0.5\n\n2\n0.125", None), &TAPS, "line 3 holds no number");
    assert_holds(("h.csv", "fs;8000\ntaps;0,75;-0,5;2;0,125", None), &TAPS, "decimal point");
    assert_holds(("h.csv", ",0.75,-0.5,2,0.125", None), &TAPS, "starts with an empty cell");
    assert_holds(("h.csv", "0.75,-0.5", None), &TAPS[..2], "two real values");
    assert_holds(
        ("h.txt", "0.75 -0.5 2 0.125\n0.75", None),
        &[0.75, -0.5, 2.0, 0.125, 0.75],
        "as one list",
    );
    assert_holds(
        ("h.csv", "0\n0.75\n2.0", None),
        &[0.0, 0.75, 2.0],
        "pandas writes it as a header",
    );
    assert_holds(("h.h", "int h[] = {010, 7};", None), &[10.0, 7.0], "read as decimal");
    assert_holds(("h.csv", "n,h\n0,0.75\n1,-0.5\n5,2", None), &TAPS[..3], "does not rise evenly");
    assert_holds(("h.txt", "0010\n0020\n", None), &[10.0, 20.0], "read as decimal");
    for title in ["Low-pass at 48 kHz\n", "Rate,48000\n\n", "Order 3\nh\n"] {
        assert_holds(
            ("h.csv", format!("{title}0.75\n-0.5\n2\n0.125"), None),
            &TAPS,
            "skipped line 1",
        );
    }
}

#[test]
fn complex_taps_are_written_as_such_or_get_a_note() {
    let taps = [Complex64::new(0.75, -0.5), Complex64::new(2.0, 0.125)];
    for text in [
        "re,im\n0.75,-0.5\n2,0.125\n",
        "0.75 - 0.5i\n2 + 0.125i\n",
        " (7.5e-01-5.0e-01j)\n (2.0e+00+1.25e-01j)\n",
        "0.75-0.5i,2+0.125i\n",
        " (0.75-0.5j), (2+0.125j)\n",
        "[0.75-0.5j   2.  +0.125j]",
        "restype,fir\ntaps,(0.75-0.5j),(2+0.125j)\n",
    ] {
        assert_holds(("h.txt", text, None), &taps, "");
    }
    let stereo = "if they are left and right";
    for text in ["0.75 -0.5\n2 0.125\n", "float h[2][2] = {{0.75, -0.5}, {2, 0.125}};"] {
        assert_holds(("h.txt", text, None), &taps, stereo);
    }
    assert_holds(
        ("room.wav", wav(3, 2, 4, 32, &encode(&TAPS, 'f', 4, false)), None),
        &taps,
        stereo,
    );
    assert_holds(("h.cf32", encode(&TAPS, 'f', 4, false), None), &taps, "");
}

#[test]
fn words_have_the_width_that_the_flag_or_the_file_gives() {
    for (name, text, bits) in [
        ("h.mem", "ff9\n12c\n000\n800\n", Some(12)),
        ("h.mem", "@10 1ff9 12c /* zero */ 0\n1800\n", Some(13)),
        ("h.hex", "fffffff9\n0000012c\n00000000\nfffff800\n", Some(32)),
        ("h.hex", "fff9\n012c\n0000\nf800\n", Some(13)),
        ("h.hex", "fff9\n012c\n0000\nf800\n", None),
        ("h.hex", "// 13-bit two's complement hexadecimal\n1ff9\n012c\n0000\n1800\n", None),
        ("h.txt", "fff9\n012c\n0000\nf800\n", Some(16)),
        ("h.txt", "taps\n111111111001\n000100101100\n000000000000\n100000000000\n", Some(12)),
        ("h.txt", "-7\n300\n0\n-2048\n", Some(12)),
        ("h.h", "int16_t h[] = {0xFFF9, 0x12C, 0x0, 0xF800};", Some(16)),
        (
            "h.coe",
            "Radix = 16;\nCoefficient_Width = 13;\nCoefData = 1ff9,\n012c,\n0000,\n1800;",
            None,
        ),
        (
            "h.coe",
            "memory_initialization_radix=2;\nmemory_initialization_vector=111111111001 100101100 0 100000000000;",
            Some(12),
        ),
        ("h.fcf", "% Coefficient Format: Hexadecimal\nNumerator:\nff9\n12c\n000\n800\n", Some(12)),
    ] {
        assert_holds((name, text, bits), &WORDS, "");
    }
    assert_holds(("h.coe", "radix=16;\ncoefdata=ff9,12c,000,800;", None), &WORDS, "as 12-bit");
    assert_holds(("h.coe", "radix=2;\ncoefdata=1111111111111001;", None), &WORDS[..1], "as 16-bit");
    assert_holds(("h.csv", "0,ff9\n1,12c\n2,000\n3,800\n", Some(12)), &WORDS, "as an index");
    assert_holds(("h.txt", "ff\n7f\n", Some(8)), &[-1.0, 127.0], "");
    assert_holds(("h.txt", "0010\n8000\n", Some(16)), &[16.0, -32768.0], "read as hexadecimal");
    assert_holds(
        ("h.mem", "0001fffe\n", None),
        &[Complex64::new(1.0, -2.0)],
        "--coefficient-bits 32",
    );
    assert_holds(
        ("h.npy", npy("|u1", "False", "(3,)", &[1, 200, 1]), None),
        &[1.0, 200.0, 1.0],
        "",
    );
}

#[test]
fn a_number_that_could_be_a_tap_is_never_skipped() {
    for first in [
        "h = 0.75,",
        "h = 0.75",
        "h0: 0.75,\n",
        "h = 0.75\n",
        "h = 0.75 ...",
        "0.75 V",
        "0.7S",
        "[0.75]",
        "Filter 1",
    ] {
        assert_is_refused("h.txt", &format!("{first}\n-0.5\n2\n"), None, "line 1: ");
    }
    assert_is_refused("h.txt", "fff9\n012c\n", None, "give it with --coefficient-bits");
    assert_is_refused("h.csv", "x,0.75\n-0.5,2\n1,1\n", None, "line 1: ");
    assert_is_refused("h.coe", "radix=10;\ncoefdata=1,2;\n3,4;\n", None, "line 3: numbers follow");
    assert_is_refused("h.coe", "radix=10;\ncoefdata=1;2;3;\n", None, "line 2: numbers follow");
    assert_is_refused("h.coe", "radix=10;\n1,\ncoefdata=2,3;\n", None, "line 2: this number");
}

#[test]
fn what_is_no_list_of_taps_is_refused_with_the_cause() {
    for (text, bits, reason) in [
        ("# none\n", None, "no plain numbers"),
        ("0.5\nnan\n", None, "line 2: \"nan\" is not a finite number"),
        ("0.5\n50%\n", None, "line 2: \"50%\" is not a number"),
        ("0.5\n(0.25)\n", None, "line 2: \"(0.25)\" is not a number"),
        ("0.5,,0.25\n", None, "a value is missing"),
        ("1\n0,5\n0,25\n", None, "is 2 on line 2 and 1 on line 1"),
        ("0 0.5 0.1\n1 0.5\n2 0.5 0.1\n", None, "is 2 on line 2 and 3 on line 1"),
        ("11111001\n00010010\n", None, "give --coefficient-bits 8"),
        ("1ff9\n012c\n", Some(12), "line 1: \"1ff9\" does not fit a word of 12 bits"),
        ("radix=8;\ncoefdata=1;", None, "2, 10 or 16"),
        ("radix=10;\ncoefficient_width=16;\ncoefdata=1;", Some(12), "--coefficient-bits says 12"),
        ("Numerator:\n1\n2\n\nDenominator:\n1\n0.5\n", None, "line 5: this is an IIR filter"),
        ("restype,iir\nb,1,2\na,1,0.5\n", None, "IIR filter"),
        ("float b[] = {1, 2};\nfloat a[] = {1, 0.5};", None, "several arrays, on lines 1 and 2"),
        ("b = [1 2 1]; a = [4];", None, "several arrays"),
        ("h = fliplr([1 2 3]);", None, "part of a formula"),
        ("h = np.array([1, 2, 3])[::-1]", None, "part of a formula"),
        ("h = [1+2i 2-1i 3]';", None, "part of a formula"),
        ("h = [1 2 3];\nh = h / sum(h);", None, "line 2: this changes the array"),
        ("h = [1 2 3]; h(4) = 7;", None, "line 1: this changes the array"),
        ("int h[2] = {\n#if 0\n1, 2,\n#else\n3, 4\n#endif\n};", None, "line 4: the preprocessor"),
        ("h = [1\n%{\n9\n%}\n2];", None, "line 2: block comments"),
        ("# name: b\n1\n2\n\n# name: a\n1\n0.5\n", None, "line 5: another variable"),
        ("h\n0.25\n\"\"\n0.5\n", None, "line 3: a value is missing"),
        ("h =\n\n 1.0e-03 *\n\n 0.25\n 0.5\n", None, "line 3: this factor scales"),
        ("[[1, 2, 3], [4, 5, 6]]", None, "a matrix of 2 rows"),
        ("h = [1 2 1] / 4;", None, "part of a formula"),
        ("h = 0.25 * np.array([1, 2, 1])", None, "part of a formula"),
        ("h = 0.25, [0.5, 0.25]", None, "of a longer list"),
        ("h = [0.5, 0.25], 0.25", None, "of a longer list"),
        ("fs,8000\ntaps,0.5,(0.25),0.5", None, "\"(0.25)\" is not a number"),
        ("[0.1 0.2 0.3 ...\n 0.3 0.2 0.1]", None, "values that were not printed"),
        ("h = {1, 2,\n3,", None, "no closing bracket"),
        ("h = {1, 2, N};", None, "\"N\" is not a number"),
    ] {
        assert_is_refused("h.txt", text, bits, reason);
    }
    assert_is_refused("h.mat", "MATLAB 5.0\0\0", None, ".mat files are not read");
}

#[test]
fn reading_stops_at_the_limit() {
    // The error would be about the unclosed comment if the reader did not stop early.
    for value in ["1\n", "1,"] {
        assert_is_refused("h.txt", &(value.repeat(5000) + "/*"), None, "too many");
    }
    assert_is_refused("h.txt", &"1\n".repeat(101), None, "line 101: too many");
    assert_is_refused("h.txt", &" ".repeat(100_000), None, "larger than the limit");
    assert_eq!(read("h.txt", "1\n".repeat(100), None).unwrap().values.len(), 100);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
    #[test]
    fn any_text_is_read_or_refused(
        pieces in prop::collection::vec(select(&[
            "1", "0.5", "-2", "ff", "0x1f", "0b101", "2j", "+", "\n", "\n", ",", ";", " ", "\t", "\"", "[", "]", "{", "}", "(", ")",
            "...", "h", "=", "é", "%", "#", "/*", "*/", "@1", "taps", "re,im\n", "radix=16;\n", "coefdata=",
        ][..]), 0..14),
        name in select(&["h.txt", "h.mem"][..]),
        bits in prop::option::of(2..=53_u32),
    ) {
        if let Ok(file) = read(name, pieces.concat(), bits) {
            prop_assert!(!file.values.is_empty() && file.values.iter().all(|value| value.is_finite()));
        }
    }
}

#[test]
fn a_row_of_only_empty_cells_is_refused() {
    assert_is_refused("h.csv", ",0,1,2,3\n@1 ,\",\"\n", None, "line");
}
