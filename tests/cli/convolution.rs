//! Tests of filter cores (`--filter`): files of taps, error messages, `golden` and the report.

use crate::common::{Folder, capture, cs16};

#[test]
fn bad_taps_are_refused_with_the_cause() {
    let folder = Folder::new();
    for (taps, flags, message) in [
        ("", "", "h.txt: the file is empty"),
        ("1 2 x\n", "", "h.txt: line 1: "),
        (
            "1 2.5 1\n",
            "--coefficient-bits 8",
            "tap 1: with --coefficient-bits 8 the values must be whole",
        ),
        ("1 200 1\n", "--coefficient-bits 8", "from -128 to 128, not 200"),
        ("1\n", "--coefficient-bits 64", "must be from 2 to 53"),
        ("0\n0\n", "", "all zeros"),
        ("0.5\nnan\n", "", "line 2"),
        ("0.5\n0.2\n0.7\n", "--n 4", "takes up to 2 taps, and the filter has 3"),
        ("0.5\n", "--n 12", "power of two"),
        ("1e-20\n", "", "round to zero"),
        ("1e20\n", "", "would pass 64 bits; the nearest allowed value is --shift 41"),
        (
            "0.3 0.2 0.1\n0.2 0.1 0.3\n",
            "",
            "3 columns and no header names them re and im; give one value",
        ),
        ("0.5\n", "--lanes 2", "in one lane"),
        ("0.5\n", "-o h.txt", "is an input"),
    ] {
        folder.write("h.txt", taps);
        folder.refuses(&format!("gen --filter h.txt {flags}"), message);
    }
    folder.refuses(
        "gen --n 139",
        "--algorithm bluestein takes this length in a larger core), not 139; the nearest allowed values are 135 and 144",
    );
    folder.write("h.txt", "1\n".repeat(2 << 20));
    folder.refuses("gen --filter h.txt", "more than the limit of 524288 taps");
    folder.refuses(
        "gen --n 8 --window hann --coefficient-bits 8",
        "needs a --filter or --window file",
    );
    folder.refuses("golden --n 8 --method direct", "needs --filter");
}

#[test]
fn golden_agrees_with_sim_by_each_method() {
    let folder = Folder::new();
    folder.write("in.cs16", cs16(&capture(100)));
    folder.write("h.txt", "0.3\n-0.45\n0.1\n");
    let numbers = |command: &str| {
        let csv = folder.ok(&format!("{command} --filter h.txt --input in.cs16 -o -")).0;
        Vec::from_iter(
            csv.lines()
                .skip(1)
                .flat_map(|line| line.split(','))
                .map(|cell| cell.parse::<f64>().unwrap()),
        )
    };
    let core = numbers("sim --gaps --report page.html");
    for method in ["direct", "overlap-add", "overlap-save"] {
        let exact = numbers(&format!("golden --method {method}"));
        // 100 samples fill 8 frames of 14, and each CSV row has 4 cells. The tolerance is in LSBs.
        assert!(core.len() == 8 * 14 * 4 && exact.len() == core.len());
        assert!(core.iter().zip(exact).all(|(core, exact)| (core - exact).abs() < 1.5), "{method}");
    }
    let page = folder.read("page.html");
    assert!(
        ["Filter of 3 taps", "gain, dB", "Error over time"].iter().all(|text| page.contains(text))
    );
}

#[test]
fn taps_are_the_numbers_in_the_file_which_a_config_names_beside_itself() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("cores")).unwrap();
    folder.write("cores/h.txt", "10\n20\n10\n");
    folder.write("cores/fir.toml", "version = 1\nfilter = \"h.txt\"\nshift = 6\n");
    let info = folder.json("info --config cores/fir.toml");
    // `frame_samples` is the new samples in each FFT, `safe_shift` the least shift that cannot
    // saturate, and `direct_multipliers` the cost of a direct-form FIR.
    let fields = ["n", "frame_samples", "peak_gain", "safe_shift", "direct_multipliers"];
    assert_eq!(fields.map(|field| info[field].as_f64().unwrap()), [16.0, 14.0, 40.0, 6.0, 4.0]);
}

#[test]
fn the_header_and_the_notes_are_true_of_a_filter() {
    let folder = Folder::new();
    folder.write("h.txt", "1\n2\n3\n2\n1\n");
    let (verilog, notes) = folder.ok("gen --filter h.txt --unscaled --clocks-per-sample 3");
    assert!(verilog.contains("leave 3 apart; any source"), "{}", &verilog[..1500]);
    assert!(notes.contains("dB, where an exact convolution has no error"), "{notes}");
}

#[test]
fn words_give_the_core_of_their_values_and_the_header_says_how_they_were_read() {
    let folder = Folder::new();
    folder.write("h.mem", "3fffb\n00100\n20000\n");
    let text = folder.ok("gen --filter h.mem --coefficient-bits 18 --shift 17").0;
    let taps = [-5.0, 256.0, -131072.0].map(pipefft::Complex::from);
    let listed = pipefft::Config::new(16).filter(&taps).coefficient_bits(18).shift(17);
    // The library has no file name for the taps, and writes `VALUES` in its place.
    assert_eq!(text.replace("h.mem", "VALUES"), listed.build().unwrap().verilog());
    assert!(text.contains(" --coefficient-bits 18 --filter h.mem "));
}

#[test]
fn integer_taps_get_the_shift_for_a_gain_near_one() {
    let folder = Folder::new();
    let notes = |taps: &str, flags: &str| {
        folder.write("h.txt", taps);
        folder.ok(&format!("gen --filter h.txt {flags}")).1
    };
    let advice = "integers with a peak gain of 30000.0; --shift 15 brings that gain to 0.92";
    assert!(notes("7000 16000 7000", "").contains(advice));
    for (taps, flags) in [("7000 16000 7000", "--shift 15"), ("7.5 16 7.5", ""), ("0 1 0", "")] {
        assert!(!notes(taps, flags).contains("integers"), "{taps} {flags}");
    }
}

#[test]
fn a_direct_fir_shares_the_multipliers_of_mirrored_taps() {
    let folder = Folder::new();
    for (taps, multipliers) in [
        ("0.1 0.2 0.3 0.4 0.5", 10),
        ("0.1 0.2 0.3 0.2 0.1", 6),
        ("0.1 0.2 -0.2 -0.1", 4),
        ("-0.1 0 0.3 0.5 0.3 0 -0.1", 6),
        ("0.1+0.2j 0.3-0.1j 0.5+0.1j 0.2+0.2j", 12),
        ("0.1+0.2j 0.3-0.1j 0.3-0.1j 0.1+0.2j", 6),
        ("0.1+0.2j 0.3-0.1j 0.3+0.1j 0.1-0.2j", 8),
    ] {
        folder.write("h.txt", taps);
        let info = folder.json("info --filter h.txt --n 128");
        assert_eq!(info["direct_multipliers"], multipliers, "{taps}");
    }
}
