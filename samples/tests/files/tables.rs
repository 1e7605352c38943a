//! Tests of decimal text tables: separators, titles, headers and the choice of columns.

use std::fs;

use pipefft_samples::{FileFormat, Levels, ReadOptions, Reader};

use crate::common::*;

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
fn ambiguous_text_is_refused_with_the_flag_that_resolves_it() {
    type Change = fn(&mut ReadOptions);
    let cases: [(&str, &str, Change, Codes); 7] = [
        ("0010 0020\n", "--format hex", |o| o.format = Some(FileFormat::Hex), vec![(16, 32)]),
        ("0010 0020\n", "--format csv", |o| o.format = Some(FileFormat::Csv), vec![(10, 20)]),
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
            |o| o.format = Some(FileFormat::PackedHex),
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
fn an_evenly_rising_first_column_is_no_data() {
    let (values, left_out) = (real(&[700, -300, 50, 9]), "column 1 rises evenly");
    for index in [
        ["0", "1", "2", "3"],
        ["500", "510", "520", "530"],
        ["-2.0E-09", "-1.0E-09", "+0.0E+00", "+1.0E-09"],
        ["0.000000", "0.000023", "0.000045", "0.000068"],
    ] {
        for (title, mark) in [("", ","), ("", " "), ("X,CH2\n", ","), ("Zeit;Wert\n", ";")] {
            let rows =
                index.iter().zip(&values).map(|(at, (value, _))| format!("{at}{mark}{value}\n"));
            find("a.txt", title.to_owned() + &rows.collect::<String>()).is(&values, left_out);
        }
    }
    find("a.csv", "0.1,5,6\n0.2,7,8\n0.3,1,2\n").is(&[(5, 6), (7, 8), (1, 2)], left_out);
    find("a.csv", "0,9\n1,9\n2,9\n3,9\n".repeat(2)).is(&real(&[9; 8]), left_out);
    find("a.txt", "8 fffe\n9 0003\n10 0001\n").is(&real(&[-2, 3, 1]), left_out);

    let (ramp, pairs) = ("1,5\n2,-6\n3,7\n", [(1, 5), (2, -6), (3, 7)]);
    find_with("a.csv", ramp, |o| o.columns = vec![1, 2]).is(&pairs, "");
    find("a.csv", format!("re,im\n{ramp}")).is(&pairs, "");
    find("a.csv", "1\n2\n3\n").is(&real(&[1, 2, 3]), "like an index, but was read as samples");
    find("a.csv", "5,1\n-6,2\n7,3\n").is(&[(5, 1), (-6, 2), (7, 3)], "column 2 rises evenly");
    find("a.csv", "volts,time\n5,1\n-6,2\n7,3\n").is(&real(&[5, -6, 7]), "");
    refused("a.csv", "time\n1\n2\n3\n", "--columns 1");
    let uneven: String = (0..9).map(|step| format!("{},5\n", step * step)).collect();
    refused("a.csv", uneven, "--columns 2,");
}

#[test]
fn an_oscilloscopes_titles_are_skipped_with_a_note_whichever_columns_are_picked() {
    let rows = "1e-3,0.5\n2e-3,-0.25\n3e-3,-1\n4e-3,0.125\n";
    for titles in [
        "x-axis,2\nsecond,Volt\n",
        "X,CH2,Start,Increment,\nSequence,Volt,0,1e-3\n",
        "Rate,1000\n\n",
    ] {
        for columns in [vec![], vec![2]] {
            let found = find_with("a.csv", format!("{titles}{rows}"), |o| o.columns = columns);
            found.is(&AS_REAL, "as a title");
        }
    }
    for beside in ["Length,2,1e-3,0.5\n,,2e-3,-0.25\n", "a,b,c,0.5\nd,e,f,-0.25\n"] {
        find_with("a.csv", beside, |o| o.columns = vec![4]).is(&AS_REAL[..2], "");
    }
}

#[test]
fn nothing_that_may_be_a_sample_is_left_out_in_silence() {
    for (text, note) in [
        ("12 volts 3\n\n5,6\n", "skipped line 1, \"12 volts 3\""),
        ("x x\nx x\n5 6\n", "skipped line 1, \"x x\", as a title, and 1 more"),
        ("re,im,re2,im2\n5,6,7,8\n", "left unread: \"re2, im2\""),
    ] {
        find("a.csv", text).is(&[(5, 6)], note);
    }
    find("a.csv", "sample_a,sample_b\n5,6\n-7,8\n").is(&real(&[6, 8]), "does not rise");
    refused("a.txt", "xxxx\n12\n", "line 1: \"xxxx\" is not a number");
    refused("a.csv", "5,checked\n6,checked\n", "pick others with --columns");
    refused("a.txt", "10,05\n12,25\n", "--decimal-comma");
}

#[test]
fn an_index_may_start_again_or_wrap() {
    let codes = [5, -3, 8, 1, -7, 2, 0, 4];
    for index in ["0 0.1 0.2 0.3 0 0.1 0.2 0.3", "252 253 254 255 0 1 2 3"] {
        let rows = index.split(' ').zip(codes).map(|(index, code)| format!("{index};{code}\n"));
        find("a.csv", String::from_iter(rows)).is(&real(&codes), "rises evenly");
    }
}

#[test]
fn a_column_that_is_only_named_like_an_index_does_not_give_way_to_the_time() {
    refused("a.csv", "sample,time\n7,0\n-2,1\n5,2\n1,3\n", "--columns 1");
}

#[test]
fn a_blank_line_in_a_lone_column_may_be_a_missing_sample() {
    find("a.csv", "\n70\n\n30\n-5\n\n").is(&real(&[70, 30, -5]), "the first on line 3");
    find("a.csv", "\n70\n30\n-5\n\n").is(&real(&[70, 30, -5]), "");
}

#[test]
fn the_vectors_of_a_testbench_are_no_row_of_samples() {
    refused("a.hex", "1 0 0000 0000\n0 1 12ab ff00\n", "--columns");
}

#[test]
fn a_total_under_the_samples_gets_a_note() {
    let notes = |last: &str| find("a.csv", format!("0,5\n1,7\n2,-3\n3,4\n{last},13\n")).notes;
    assert!(notes("Total").contains("line 5 starts with a word"));
    assert!(!notes("4").contains("a word"));
}
