//! Tests that bad options and bad input files are refused with a message, and harm no file.

use crate::common::{Folder, capture, cs16};

#[test]
fn bad_options() {
    let folder = Folder::new();
    for (arguments, message) in [
        ("gen", "--n"),
        ("gen --n -4", "not -4; the nearest allowed value is 2"),
        ("gen --n many", "invalid value 'many'"),
        ("info --n 64 --width 99999999999", "not 99999999999"),
        ("sim --n 64 --max-loss nan", "not NaN"),
        ("gen --n 64 --unscaled --shift 2", "cannot be used with"),
        ("gen --n 64 --name logic", "keyword, not \"logic\""),
        ("gen --n 64 --rounding up", "convergent, half-up, truncate"),
        ("sim --n 64 --frames 0", "--frames"),
        ("sim --n 64 --signal tone --input a.csv", "cannot be used with"),
        ("sim --n 64 --engine model --vcd a.vcd", "the model has no clock"),
        ("sim --n 64 --vcd a.vcd --trace rotator9", "no stage named \"rotator9\""),
        ("sim --n 64 --vcd a.vcd --trace-clocks 9..3", "FROM below TO"),
        ("gen --n 8 -o fft_tb.v --testbench .", "two outputs"),
        // A GTKWave save file, `.gtkw`, is written beside the VCD, so the two names collide.
        ("sim --n 64 --vcd a.gtkw", "two outputs"),
        ("sim --n 64 --output a.xls", "extension"),
        ("sim --n 64 --unscaled --output a.cs16", "cs16 holds 16 bits and the output has 23"),
    ] {
        folder.refuses(arguments, message);
    }
}

#[test]
fn bad_files_leave_no_output() {
    let folder = Folder::new();
    folder.write("empty.cs16", "");
    folder.write("cut.cs16", &cs16(&capture(100))[..398]);
    folder.write("bad.csv", "1,2\n3,4\n5,six\n");
    // 10,000 samples of zeros, at 8 bytes each, and then a NaN.
    folder.write("late.cf32", [vec![0; 80_000], f32::NAN.to_le_bytes().repeat(2)].concat());
    for (file, message) in [
        ("missing.cs16", "missing.cs16: No such file"),
        ("empty.cs16", "empty.cs16: the file is empty"),
        ("cut.cs16", "truncated: 398 bytes"),
        ("bad.csv", "bad.csv: line 3: \"six\" is not a number"),
        ("late.cf32", "sample 10000 is (NaN, NaN)"),
        (".", "folder"),
    ] {
        folder
            .refuses(&format!("sim --n 8 --input {file} --output out.csv --vcd out.vcd"), message);
    }
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = Folder::new();
    folder.write("in.csv", "1,2\n");
    std::fs::hard_link(folder.path("in.csv"), folder.path("same.csv")).unwrap();
    for output in ["--output in.csv", "--output ./same.csv", "--vcd in.csv"] {
        folder.refuses(&format!("sim --n 8 --input in.csv {output}"), "will not be overwritten");
    }
    assert_eq!(folder.read("in.csv"), "1,2\n");
}
