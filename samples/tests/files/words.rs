//! Tests of hexadecimal and binary text: radix, word width, packing and `$readmemh` syntax.

use std::fs::{self, File};

use num_complex::Complex;
use pipefft_samples::{FileFormat, Levels, SampleLabel, WriteOptions, Writer};

use crate::common::*;

/// Builds a CSV export of Vivado's logic analyser (ILA), with one signal `name` in column 4.
fn probe(name: &str, radix: &str, values: &[&str]) -> String {
    let rows: String =
        values.iter().zip(0..).map(|(value, at)| format!("{at},{at},0,{value}\n")).collect();
    format!(
        "Sample in Buffer,Sample in Window,TRIGGER,{name}\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,{radix}\n{rows}"
    )
}

#[test]
fn a_logic_analysers_radix_and_width_count() {
    for (name, radix, values, wanted) in [
        ("d[15:0]", "HEX", ["0030", "02e1"], [48, 737]),
        ("top/d[13:0]", "HEX", ["3ffd", "1000"], [-3, 4096]),
        ("d[5:0]", "BINARY", ["111101", "000110"], [-3, 6]),
        ("d[7:0]", "OCTAL", ["375", "010"], [-3, 8]),
        ("d[11:0]", "SIGNED", ["-3", "0010"], [-3, 10]),
    ] {
        for columns in [vec![], vec![4]] {
            find_with("a.csv", probe(name, radix, &values), |o| o.columns = columns)
                .is(&real(&wanted), "");
        }
    }
    find("a.csv", "d[7:0],sample in buffer\nHEX,Radix - UNSIGNED\n10,0\n").is(&[(16, 0)], "");
    let unsigned = probe("d[11:0]", "UNSIGNED", &["2050"]);
    find_with("a.csv", unsigned, |o| o.levels = Some(Levels::OffsetBinary)).is(&[(2, 0)], "");
    find_with("a.csv", probe("tdata[31:0]", "HEX", &["fffd0007"]), |o| {
        (o.format, o.columns, o.swap_iq) = (Some(FileFormat::PackedHex), vec![4], true)
    })
    .is(&[(7, -3)], "");

    refused("a.csv", probe("d[7:0]", "HEX", &["XX", "01"]), "line 3: \"XX\" has unknown bits");
    refused("a.csv", probe("d[7:0]", "HEX", &["100"]), "8 bits, but one has 9");
    refused("a.csv", probe("d[7:0]", "ASCII", &["a"]), "radix \"ASCII\"");
    refused("a.csv", probe("a[7:0],b[7:0]", "HEX,HEX", &["01,02"]), "--columns");
    refused("a.csv", probe("i[7:0],q[7:0]", "HEX,SIGNED", &["01,02"]), "differ in radix");
}

#[test]
fn other_ways_to_declare_a_radix_count() {
    find("a.mem", "// format=bin dataradix=b version=1.0\n1000\n0001\n").is(&real(&[-8, 1]), "");
    find("a.mem", "// format=mti dataradix=d\n1000\n-1\n").is(&real(&[1000, -1]), "");
    find("a.csv", "0x10,0x200\n").is(&[(16, 512)], "");
    find("a.txt", "0b1110\n0b0001\n").is(&real(&[-2, 1]), "");
    refused("a.csv", "0030\n02e1\n", "--format csv or --format hex");
    for text in
        ["memory_initialization_radix=2;\n10,\n11;\n", "DATA_RADIX = HEX;\n\n10\n", ":00000001FF\n"]
    {
        refused("a.txt", text, "save the words alone");
        refused("a.hex", text, "save the words alone");
    }
}

#[test]
fn words_of_zeros_and_ones_are_binary_unless_they_may_well_be_hexadecimal() {
    let (varied, impulse) = ("111101\n000110\n100000\n010101\n", "00001000 00000000\n");
    for name in ["a.mem", "a.txt"] {
        find(name, varied).is(&real(&[-3, 6, -32, 21]), "read as binary");
    }
    find("a.mem", format!("{:016b}{:016b}\n", -3_i16, 1)).is(&[(-3, 1)], "read as binary");
    find("a.hex", "0011 0101\n0110 0000\n").is(&[(17, 257), (272, 0)], "--format readmemb");
    find("a.hex", impulse).is(&[(4096, 0)], "--format readmemb");
    find_with("a.hex", impulse, |o| o.format = Some(FileFormat::Hex)).is(&[(4096, 0)], "");
    find_with("a.hex", impulse, |o| o.format = Some(FileFormat::Readmemb)).is(&[(8, 0)], "");
}

#[test]
fn readmemh_text_follows_its_grammar() {
    for (text, note) in [
        ("@0 4000\ne000\n8000\n1000\n", ""),
        ("@0\n4000\n@1 e000\n@0002\t8000\n10_00\n", ""),
        ("/*\n1234\n*/ 4000 /* a */\n/**/e000/* // */\n8000 // /*\n1000", ""),
        ("4000 e000\t8000 1000\n", "line 1 has 4 words"),
        ("@20\n4000\ne000\n@22\n8000\n1000\n", "start at address @20"),
    ] {
        find("a.hex", text).is(&AS_REAL, note);
    }
    find("a.hex", "1 2 3 4\n5 6\n").is(&real(&[1, 2, 3, 4, 5, 6]), "4 words");
    find("a.hex", "4000\te000\n8000 1000\n").is(&CODES, "");
    for (text, reason) in [
        ("xxxx\n0002\n", "line 1: \"xxxx\" has unknown bits"),
        ("0002\n00z1\n", "line 2: \"00z1\" has unknown bits"),
        ("fg00\n0002\n", "line 1: \"fg00\" is no row of hexadecimal words"),
        ("My samples\n\n0002\n", "no titles"),
        ("0001\n@0\n0002\n", "line 2: the address @0 jumps"),
        ("0001\n/* 0002\n0003\n", "line 2: the comment that starts with /* never ends"),
    ] {
        refused("a.hex", text, reason);
    }
}

#[test]
fn a_doubt_about_hexadecimal_words_is_said() {
    find("a.txt", "fg00\nfffe\n").is(&real(&[-2]), "skipped line 1");
    find("a.csv", "adc\n510\n498\n").is(&real(&[510, 498]), "skipped line 1");
    find("a.hex", "adc\n0002\n").is(&real(&[0xadc, 2]), "if it is a title");
    find("a.hex", "0000 0007\n0001 fff0\n0002 0003\n")
        .is(&[(0, 7), (1, -16), (2, 3)], "--columns 2");
}

#[test]
fn hex_that_we_write_keeps_its_sign_at_any_width() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.hex");
    let codes = [(1, -1), (2, -8), (3, 7)];
    for written in [4, 13, 14, 16, 18, 32, 56] {
        let mut writer =
            Writer::new(&path, File::create(&path).unwrap(), &WriteOptions::new(written)).unwrap();
        // The last argument of `write` is the block exponent.
        codes.iter().for_each(|&(re, im)| {
            writer.write(SampleLabel::default(), Complex::new(re, im), 0).unwrap()
        });
        writer.finish().unwrap();
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.starts_with(&format!("// {written}-bit")), "{text}");
        for (name, width) in [("a.hex", 4), ("a.hex", 15), ("a.txt", 16), ("a.hex", 32)] {
            find_with(name, &text, |o| o.width = width).is(&codes, "");
        }
        refused("a.hex", format!("1 2\n{text}"), "line 2: the radix or the width changes");
    }
}

#[test]
fn hex_without_a_declared_width_has_its_sign_by_its_digits() {
    let of_14_bits = "3fff 0005\n2001 1ffe\n";
    find_with("a.hex", of_14_bits, |o| o.width = 14).is(&[(-1, 5), (-8191, 8190)], "");
    find("a.hex", of_14_bits).is(&[(16383, 5), (8193, 8190)], "if they have 14 bits");
}
