//! Tests of a spectrometer core: real input, windows, powers (re² + im²) and their sums.

use pipefft::Config;

use crate::common::{Folder, capture, cs16, in_checkout, text, wav};

fn numbers(csv: &str) -> Vec<Vec<f64>> {
    csv.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect()
}

/// Returns a sine at half of full scale, on bin 20 of a 128-point FFT.
fn tone(samples: usize) -> Vec<i16> {
    (0..samples)
        .map(|t| (16384.0 * (std::f64::consts::TAU * t as f64 * 20.0 / 128.0).sin()).round() as i16)
        .collect()
}

#[test]
fn a_mono_wav_shows_its_spectrum() {
    let folder = Folder::new();
    folder.write("tone.wav", wav(1, &tone(128 * 9)));
    let flags = "--n 128 --width 12 --real --window blackman-harris --power --accumulate 4 --input tone.wav";
    let (summary, notes) = folder.ok(&format!("sim {flags} --output out.csv --report page.html"));
    assert!(
        summary.contains("2, from 9")
            && notes.contains("the last 1 of 9 input frames fill no whole sum"),
        "{notes}"
    );
    let (csv, page) = (folder.read("out.csv"), folder.read("page.html"));
    assert!(csv.starts_with("frame,bin,power\n"));
    let rows = numbers(&csv);
    let strongest = rows.iter().max_by(|a, b| a[2].total_cmp(&b[2])).unwrap();
    assert_eq!((rows.len(), strongest[1]), (2 * 65, 20.0));
    assert!(
        page.contains("hold -6.0 dBFS")
            && page.contains("data:image/png;base64,")
            && page.contains("4 kHz")
    );
}

#[test]
fn golden_agrees_with_sim() {
    let folder = Folder::new();
    folder.write("in.cs16", cs16(&capture(48 * 6)));
    for flags in [
        "--real",
        "--window kaiser:5 --output-order centered --inverse",
        "--power --channels 2",
        "--polyphase 3 --channels 2",
        "--real --inverse --channels 2",
        "--power --accumulate 3 --runtime accumulate,shift --accumulates 2,1,3 --shifts 5,6",
        "--real --window hann --power --accumulate 3",
        "--power --accumulate 2 --peak-hold --output-order digit-reversed",
    ] {
        let [core, exact] = ["sim", "golden"]
            .map(|command| folder.ok(&format!("{command} --n 48 {flags} --input in.cs16 -o -")).0);
        assert_eq!(
            (core.lines().next(), core.lines().count()),
            (exact.lines().next(), exact.lines().count())
        );
        let level = |value: f64| if flags.contains("--power") { value.sqrt() } else { value };
        for (core, exact) in numbers(&core).iter().zip(numbers(&exact)) {
            // The leading columns give the frame, any channel and the bin. The tolerance is in
            // LSBs.
            let labels = core.len() - if flags.contains("--power") { 1 } else { 2 };
            assert_eq!(core[..labels], exact[..labels]);
            assert!(
                (labels..core.len()).all(|at| (level(core[at]) - level(exact[at])).abs() < 2.0),
                "{flags}: {core:?} {exact:?}"
            );
        }
    }
    assert!(
        folder
            .ok("sim --n 48 --real --input in.cs16")
            .1
            .contains("imaginary part of 288 samples was left out")
    );
}

#[test]
fn powers_are_written_whole_or_refused() {
    let folder = Folder::new();
    folder.write("in.cs16", cs16(&[[-32768, -32768]; 6]));
    let flags = "--n 2 --power --accumulate 3 --input in.cs16";
    folder.ok(&format!("sim {flags} -o out.hex"));
    assert_eq!(
        folder.read("out.hex"),
        "// 33-bit unsigned hexadecimal powers\n180000000\n000000000\n"
    );
    folder.refuses("sim --n 2 --input out.hex", "the file holds powers");
    for command in ["sim", "golden"] {
        folder.refuses(
            &format!("{command} {flags} --frames 2 -o short.csv"),
            "a sum takes 3 frames, and the input has 2",
        );
    }
    folder.ok(&format!("sim {flags} -o out.npy"));
    // The first value follows the 128-byte header. It is 3 frames of power 2, with full scale 1.0.
    assert_eq!(std::fs::read(folder.path("out.npy")).unwrap()[128..136], 6_f64.to_le_bytes());
    folder.refuses(&format!("sim {flags} -o out.cs32"), "the output is powers");
    folder.refuses(
        &format!("sim {flags} --out-width 30 -o wide.npy"),
        "holds 53 bits and the output has 61",
    );
}

/// A run that idled for as long as one sum lasts would take hours.
#[test]
fn an_input_that_fills_no_sum_is_refused_at_once() {
    let folder = Folder::new();
    folder.write("in.cs16", cs16(&capture(3000)));
    let (sim, message) = ("sim --n 1024 --power --accumulate 16777216", "and the input has 3;");
    folder.refuses(&format!("{sim} --frames 3"), message);
    folder.refuses(&format!("{sim} --input in.cs16"), message);
    for flags in ["", "--interface axis --gaps", "--engine model"] {
        let mut piped = folder.command(&format!("{sim} {flags} --input - --format cs16"));
        let output =
            piped.stdin(std::fs::File::open(folder.path("in.cs16")).unwrap()).output().unwrap();
        assert!(
            output.status.code() == Some(2) && text(&output.stderr).contains(message),
            "{output:?}"
        );
    }
}

#[test]
fn a_sum_of_bins_that_round_to_zero_gets_the_shift_that_keeps_them() {
    let folder = Folder::new();
    // Noise of 32 codes either way gives bins of about 300 codes before the shift.
    let run = |flags: &str| {
        let (csv, notes) =
            folder.ok(&format!("sim --n 256 --power --accumulate 2 --frames 2 {flags} -o -"));
        (numbers(&csv).iter().filter(|row| row[2] == 0.0).count(), notes)
    };
    let (zeros, notes) = run("--gain 0.002 --shift 11");
    assert!(
        zeros > 200 && notes.contains("round to zero before they are squared"),
        "{zeros} {notes}"
    );
    assert!(notes.contains("--shift 8 keeps most of them"), "{notes}");
    let (zeros, notes) = run("--gain 0.002 --shift 8");
    assert!(zeros < 8 && !notes.contains("round to zero"), "{zeros} {notes}");
    folder.write("constant.txt", "100\n".repeat(512));
    assert!(!run("--input constant.txt").1.contains("round to zero"));
}

#[test]
fn a_window_file_is_refused_with_its_line() {
    let folder = Folder::new();
    for (contents, message) in [
        ("# w\n1\n1\n\n1\n", "w.txt: line 5: the window must have 4 values, and ends here after 3"),
        ("1\n1\n1\n1\n0\n", "line 5: the window must have 4 values, and the file has more"),
        ("1\r\nnan\r\n1\r\n1", "line 2: \"nan\" is not a finite number"),
        ("1\n1\n-1.001\n1", "line 3: a window's values must be from -1 to 1, not -1.001"),
        ("1\n1\n1\ninf", "line 4"),
        ("1\nweight\n1\n1\n1", "line 2: \"weight\" is not a number"),
        ("0,5\n0,5\n", "one number on each line, with a decimal point"),
        (
            "0\n99\n127\n99",
            "line 2: a window's values must be from -1 to 1, not 99; for a table of integers give",
        ),
        ("0 0 1e-300 0", "w.txt: the window is all zeros"),
    ] {
        folder.write("w.txt", contents);
        folder.refuses("gen --n 4 --window w.txt", message);
    }
    folder.write("w.txt", " ".repeat(1 << 17));
    folder.refuses("gen --n 4 --window w.txt", "larger than the limit");
    folder.refuses("gen --n 4 --window bartlett", "none of hann, hamming");
    folder.refuses("gen --n 4 --window kaiser", "such as kaiser:8.6");
    folder.write("w.txt", "1, 1, 1, 1");
    folder.refuses("gen --n 4 --window w.txt -o w.txt", "is an input");
}

#[test]
fn a_window_array_is_a_real_vector() {
    let folder = Folder::new();
    let write = |dtype: &str, shape: &str, data: &[u8]| {
        let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}}}");
        folder.write(
            "w.npy",
            [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes(), data].concat(),
        );
    };
    let floats = [0.1, 0.2, -0.3, 0.0].map(f64::to_le_bytes).concat();
    for (dtype, shape, message) in [
        ("<i8", "(4,)", "w.npy: value 0: a window's values must be from -1 to 1"),
        ("<f8", "(2, 2)", "w.npy: a window is one real value for each sample"),
    ] {
        write(dtype, shape, &floats);
        folder.refuses("info --n 4 --window w.npy", message);
    }
    write("|u1", "(4,)", &[0, 1, 1, 0]);
    assert_eq!(folder.json("info --n 4 --window w.npy")["coherent_gain"], 0.5);
    write("<f8", "(4,)", &floats);
    let summary = folder.ok("info --n 4 --window w.npy").0;
    assert!(summary.contains("gain of 0.0000 and a noise bandwidth of inf bins"), "{summary}");
}

#[test]
fn a_window_has_the_names_that_scipy_and_numpy_give_it_in_any_case() {
    let folder = Folder::new();
    let core = |flags: &str| folder.ok(&format!("gen --n 4 {flags}")).0;
    for (theirs, ours) in [
        ("hanning", "hann"),
        ("Hamming", "hamming"),
        ("flattop", "flat-top"),
        ("blackmanharris", "blackman-harris"),
        ("Blackman_Harris", "blackman-harris"),
        ("KAISER:8.6", "kaiser:8.6"),
    ] {
        let expected = core(&format!("--window {ours}"));
        assert_eq!(core(&format!("--window {theirs}")), expected);
        assert_eq!(Config::new(4).window(theirs).build().unwrap().verilog(), expected);
    }
    std::fs::create_dir(folder.path("project")).unwrap();
    folder.write("project/fft.toml", "version = 1\nwindow = \"hanning\"\n");
    folder.write("hanning", "1 1 1 1");
    assert!(core("--window hanning").contains("coherent gain 1.0000"), "a file keeps its meaning");
    assert!(core("--config project/fft.toml").contains("--window hann\n"));
}

#[test]
fn a_window_of_words_is_fractions_of_their_range() {
    let folder = Folder::new();
    folder.write("plain.txt", "-0.125 0.5 0.75 0.25");
    folder.write("w.txt", "-16 64 96 32");
    folder.write("w.coe", "radix=16;\ncoefficient_width=8;\ncoefdata=f0,40,60,20;");
    folder.write("fft.toml", "version = 1\nwindow = \"w.txt\"\ncoefficient-bits = 8\n");
    for command in ["sim", "golden"] {
        let run = |flags: &str| folder.ok(&format!("{command} --n 4 --frames 3 {flags} -o -")).0;
        for flags in ["--window w.txt --coefficient-bits 8", "--window w.coe", "--config fft.toml"]
        {
            assert_eq!(run(flags), run("--window plain.txt"), "{command} {flags}");
        }
    }
}

#[test]
fn a_window_may_peak_as_far_above_one_as_the_flat_top_does() {
    let folder = Folder::new();
    folder.write("w.txt", "-0.000421051 -0.05473684 1.000000003 -0.05473684");
    let run =
        |window: &str| folder.ok(&format!("sim --n 4 --signal corners --window {window} -o -")).0;
    assert_eq!(run("w.txt"), run("flat-top"));
}

#[test]
fn the_header_gives_the_pace_of_real_bins() {
    let text = Folder::new().ok("gen --n 16 --real --clocks-per-sample 4").0;
    assert!(text.contains("4 or more apart, and leave 8 apart"));
}

#[test]
fn a_window_file_lies_beside_its_config_and_leaves_only_its_values() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("project")).unwrap();
    folder.write("project/my\nwindow.txt", "\u{feff}0.25\n0.5\n1\n0.75\n");
    folder.write("project/fft.toml", "version = 1\nn = 4\nwindow = \"my\\nwindow.txt\"\n");
    let text = folder.ok("gen --config project/fft.toml").0;
    assert!(text.contains("--window my_window.txt\n") && !text.contains("project"));
    let listed = Config::new(4).window_values(&[0.25, 0.5, 1.0, 0.75]).build().unwrap();
    assert_eq!(text.replace("my_window.txt", "VALUES"), listed.verilog());
    // The header identifies the window by a checksum of its values.
    assert!(text.contains("229199134438c45e1930b48b888c28ae8e889f56f1b00f4de8a4fd026e4e9d1e"));
}

#[test]
fn combinations_without_a_meaning_are_refused() {
    let folder = Folder::new();
    for (flags, message) in [
        ("--n 15 --real", "must be even"),
        ("--n 2 --real", "4 or more"),
        ("--n 14 --real", "the nearest allowed values are 12 and 16"),
        (
            "--n 16 --inverse --cyclic-prefix 4 --power --accumulate 2",
            "cannot be inserted into a sum",
        ),
        ("--n 16 --real --inverse --power", "real output does not offer"),
        ("--n 16 --real --output-order centered", "natural order only"),
        ("--n 16 --accumulate 4", "needs --power"),
        ("--n 16 --power --peak-hold", "needs --accumulate"),
        ("--n 16 --power --accumulate 0", "from 1 to 16777216"),
        ("--n 16 --power --accumulate 2 --block-float", "one scale"),
        ("--n 16 --power --accumulate 65536 --out-width 56", "126 bits"),
        ("--n 16 --power --name out_power", "names of the core's ports"),
    ] {
        folder.refuses(&format!("gen {flags}"), message);
    }
    folder.ok("gen --n 16 --name out_power");
}

/// Gauss fitted a Fourier series to twelve positions of the asteroid Pallas. `--series` prints its
/// cosine (`a`) and sine (`b`) coefficients, and `--at` evaluates it at angles in degrees.
#[test]
fn the_series_of_pallas_is_that_of_gauss() {
    let folder = Folder::new();
    let command =
        format!("golden --n 12 --series --input {}", in_checkout("examples/pallas.txt").display());
    let csv = folder.ok(&command).0;
    let rows = numbers(&csv);
    assert!(csv.starts_with("frame,k,a,b\n") && rows.len() == 12);
    assert_eq!(
        format!("{:.1} {:.1} {:.1}", rows[0][2] / 2.0, 2.0 * rows[1][2], 2.0 * rows[1][3]),
        "780.6 -411.0 -720.2"
    );
    let values = numbers(&folder.ok(&format!("{command} --at -300,45")).0);
    assert!((values[0][2] + 66.0).abs() < 1e-9 && (values[1][2] + 13.5).abs() < 0.05, "{values:?}");
    folder.refuses(&format!("{command} -o fit.npy"), "writes CSV");
    folder.refuses(&format!("{command} --window hann"), "fits a curve to the samples");
}

#[test]
fn info_compares_the_inputs_quantization_noise_with_the_cores_rounding() {
    let folder = Folder::new();
    folder.write("h.txt", "0.3 -0.45 0.1");
    for flags in [
        "--n 256",
        "--n 256 --real --window hann --shift 3 --out-width 20",
        "--filter h.txt --n 64",
    ] {
        let flags = format!("--width 12 {flags}");
        // `sim` measures noise that spans 2^11 codes against the core's rounding. That noise has
        // 2^22 times the power of the input's quantization, which is 66.23 dB.
        let measured = folder.json(&format!("sim {flags}"))["sqnr_db"].as_f64().unwrap() - 66.23;
        let stated =
            folder.json(&format!("info {flags}"))["input_noise_margin_db"].as_f64().unwrap();
        assert!((stated - measured).abs() < 0.2, "{flags}: {stated} and {measured}");
    }
    let summary = folder
        .ok("info --n 4096 --width 12 --real --window blackman-harris --out-width 20 --shift 5")
        .0;
    assert!(summary.contains("comes out 3.3 dB below the core's rounding noise"), "{summary}");
    assert!(folder.ok("info --n 4 --unscaled").0.contains("the core rounds nothing"));
}

#[test]
fn a_filter_bank_names_its_limits_and_plots_its_bin() {
    let folder = Folder::new();
    folder.write("h.txt", "0.5\n".repeat(16));
    folder.refuses(
        "info --n 16 --polyphase 2 --window h.txt",
        "with --polyphase 2 the window must have 32 values",
    );
    folder.refuses("info --n 16 --polyphase 33", "--polyphase must be from 1 to 32");
    folder.refuses("golden --n 1048576 --polyphase 5", "may have up to 4194304");
    folder.refuses("info --n 16 --polyphase 2 --runtime size", "made for one size");
    folder.refuses("info --n 16 --polyphase 2 --runtime direction", "must have one direction");
    folder.ok("sim --n 8 --polyphase 2 --window h.txt --report page.html");
    assert!(
        ["One bin's response", "plain FFT"].iter().all(|it| folder.read("page.html").contains(it))
    );
}

#[test]
fn a_symmetric_prototype_is_stored_by_half() {
    let folder = Folder::new();
    folder.write(
        "ramp.txt",
        String::from_iter((0..256).map(|at| format!("{}\n", f64::from(at) / 140.0 - 0.9))),
    );
    // Each coefficient has 16 to 18 bits.
    for (window, stored) in [("hamming", 128), ("ramp.txt", 256)] {
        let info =
            folder.json(&format!("info --n 64 --polyphase 4 --twiddle-width 18 --window {window}"));
        let bits = info["stages"][0]["rom_bits"].as_u64().unwrap();
        assert!((16 * stored..=18 * stored).contains(&bits), "{window}: {bits}");
    }
}

#[test]
fn decibels_are_written_as_such() {
    let folder = Folder::new();
    // Bin 0 is 100, and so has 40 dB. The other bins are 0.
    folder.write("in.csv", "re,im\n".to_owned() + &"100,0\n".repeat(4));
    for command in ["sim", "golden"] {
        let line = format!("{command} --n 4 --power --decibels --input in.csv -o");
        assert!(folder.ok(&format!("{line} -")).0.starts_with("frame,bin,db\n0,0,40.0\n0,1,0.0\n"));
        folder.ok(&format!("{line} out.hex"));
        assert_eq!(
            Vec::from_iter(folder.read("out.hex").lines().skip(1)),
            ["280", "000", "000", "000"]
        );
    }
    folder.refuses("sim --n 4 --input out.hex", "holds powers");
    folder.refuses("info --n 4 --decibels", "--power");
}

#[test]
fn each_frame_of_a_sum_counts_at_its_own_shift() {
    let folder = Folder::new();
    // Bin 0 is 400 before the shift.
    folder.write("in.csv", "re,im\n".to_owned() + &"100,0\n".repeat(4 * 4));
    let flags = "--n 4 --power --accumulate 4 --runtime shift,accumulate --input in.csv -o -";
    let (csv, notes) = folder.ok(&format!("sim {flags} --shifts 2,3 --accumulates 2,1"));
    let bins_0 = numbers(&csv).into_iter().filter(|row| row[1] == 0.0).map(|row| row[2]);
    assert_eq!(Vec::from_iter(bins_0), [100.0 * 100.0 + 50.0 * 50.0, 100.0 * 100.0]);
    assert!(notes.contains("the last 1 of 4 input frames fill no whole sum of 2"), "{notes}");
    folder.refuses(&format!("sim {flags} --accumulates 5"), "from 1 to 4 frames, not 5");
    folder.refuses("info --n 4 --power --runtime accumulate", "--accumulate");
}

#[test]
fn golden_gives_real_samples_at_an_odd_length() {
    let folder = Folder::new();
    // The last of the two bins is complex: sample t is 30 - 2·100·sin(2πt/3).
    folder.write("in.csv", "re,im\n30,0\n0,100\n");
    let (csv, _) = folder.ok("golden --n 3 --real --inverse --shift 0 --input in.csv");
    let samples = Vec::from_iter(numbers(&csv).into_iter().map(|row| row[2].round()));
    assert_eq!(samples, [30.0, -143.0, 203.0]);
}

#[test]
fn unscaled_golden_output_holds_a_polyphase_filters_gain() {
    let folder = Folder::new();
    folder.write("ones.txt", "1\n".repeat(7 * 32));
    folder.write("in.csv", "re,im\n".to_owned() + &"16384,0\n".repeat(7 * 32));
    folder.ok("golden --n 7 --polyphase 32 --window ones.txt --unscaled --input in.csv -o out.hex");
    let last_bin_0 = folder.read("out.hex").lines().rev().nth(6).unwrap().to_owned();
    assert_eq!(i64::from_str_radix(last_bin_0.split(' ').next().unwrap(), 16), Ok(7 * 32 * 16384));
}

#[test]
fn golden_runs_a_signal_until_one_sum_has_only_complete_frames() {
    let run = Folder::new().json("golden --n 8 --polyphase 4 --power --accumulate 2");
    assert_eq!(run["frames"], 6);
}

#[test]
fn a_note_says_that_resets_change_a_filter_banks_output() {
    let folder = Folder::new();
    for (flags, is_noted) in [("--polyphase 2", true), ("--window hann", false)] {
        let (_, notes) = folder.ok(&format!("sim --n 8 {flags} --frames 4 --resets -o out.csv"));
        assert_eq!(notes.contains("clears the filter"), is_noted, "{notes}");
    }
}

#[test]
fn a_polyphase_filters_gain_counts_towards_a_bluestein_cores_widest_word() {
    let folder = Folder::new();
    folder.write("ones.txt", "1\n".repeat(1000 * 4));
    let flags =
        "--n 1000 --algorithm bluestein --width 32 --shift 1 --polyphase 4 --window ones.txt";
    folder.refuses(&format!("info {flags}"), "the nearest allowed value is --shift 3");
}
