//! Tests of `pipefft golden`, the floating-point reference FFT with a choice of algorithms.

use num_complex::Complex64;
use rustfft::FftPlanner;

use crate::common::{Folder, capture, cs16, text};

/// Parses a `frame,bin,re,im` table into the bin and the value of each row.
fn rows(csv: &str) -> Vec<(usize, Complex64)> {
    let row = |line: &str| {
        let fields: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        (fields[1] as usize, Complex64::new(fields[2], fields[3]))
    };
    csv.lines().skip(1).map(row).collect()
}

#[test]
fn values_have_full_precision_at_any_length() {
    let (folder, samples) = (Folder::new(), capture(1009));
    folder.write("in.cs16", cs16(&samples));
    let mut wanted: Vec<_> =
        samples.iter().map(|&[re, im]| Complex64::new(re.into(), im.into())).collect();
    FftPlanner::new().plan_fft_inverse(1009).process(&mut wanted);
    let got = rows(
        &folder
            .ok("golden --n 1009 --input in.cs16 --inverse --unscaled --output-order centered")
            .0,
    );
    // In centered order, bin 0 is the middle row.
    assert_eq!((got.len(), got[504].0), (1009, 0));
    assert!(got.iter().all(|(bin, value)| (value - wanted[*bin]).norm() < 1e-7));
}

#[test]
fn it_makes_expected_values_for_sim() {
    let folder = Folder::new();
    folder.write("in.cs16", cs16(&capture(500)));
    let flags = "--n 60 --shift 7 --cyclic-prefix 9 --output-order digit-reversed --input in.cs16";
    folder.ok(&format!("golden {flags} --output exact.csv"));
    folder.ok(&format!("sim {flags} --output core.csv"));
    let (exact, core) = (rows(&folder.read("exact.csv")), rows(&folder.read("core.csv")));
    // 500 samples make 8 frames of 60 + 9, the last one padded, and each gives 60 bins.
    assert_eq!((exact.len(), core.len()), (480, 480));
    assert!(
        exact
            .iter()
            .zip(core)
            .all(|(exact, core)| exact.0 == core.0 && (exact.1 - core.1).norm() < 2.0)
    );
}

#[test]
fn counts_are_the_known_ones() {
    let folder = Folder::new();
    for (algorithm, counts) in [
        ("direct", [1_048_576, 1_047_552]),
        ("dit", [5120, 10240]),
        ("dif", [5120, 10240]),
        ("radix4", [3840, 10240]),
    ] {
        let result =
            folder.json(&format!("golden --n 1024 --algorithm {algorithm} --count --frames 2"));
        assert_eq!([&result["multiplications"], &result["additions"]], counts, "{algorithm}");
    }
}

#[test]
fn sparse_finds_a_tone_and_says_so_when_there_is_none() {
    let folder = Folder::new();
    let found = rows(&folder.ok("golden --n 65536 --algorithm sparse --k 1 --signal tone").0);
    // The built-in tone is at full scale, on bin 8193. `--k` is the number of bins to find.
    assert!(matches!(found[..], [(8193, value)] if (value.re - 32767.0).abs() < 0.5), "{found:?}");
    let output = folder.run("golden --n 65536 --algorithm sparse --k 8 --signal noise");
    assert_eq!(output.status.code(), Some(1));
    assert!(text(&output.stderr).contains("the input is not sparse"));
}

#[test]
fn a_length_that_the_algorithm_cannot_take_is_refused() {
    let folder = Folder::new();
    for (arguments, message) in [
        ("--n 12 --algorithm dit", "needs a power of two, not --n 12"),
        ("--n 32 --algorithm radix4", "power of four"),
        ("--n 15 --algorithm rader", "a prime"),
        ("--n 32 --algorithm winograd", "divides 5040"),
        ("--n 27 --algorithm prime-factor", "two different prime factors"),
        ("--n 1000000 --algorithm direct", "at most 65536"),
        ("--n 99999999", "from 1 to 16777216"),
        ("--n 64 --algorithm sparse --k 9", "from 1 to N/8 = 8"),
        ("--n 64 --k 2", "--k is for"),
    ] {
        folder.refuses(&format!("golden {arguments}"), message);
    }
}

#[test]
fn an_unscaled_output_has_the_full_scale_of_the_core() {
    let folder = Folder::new();
    for n in [4, 5, 20, 32] {
        let [exact, core] = ["golden", "sim"].map(|command| {
            folder.ok(&format!("{command} --n {n} --unscaled --signal dc --frames 1 -o x.cf64"));
            f64::from_le_bytes(
                std::fs::read(folder.path("x.cf64")).unwrap()[..8].try_into().unwrap(),
            )
        });
        assert!((exact / core - 1.0).abs() < 1e-3, "{n}: {exact}, {core}");
    }
}

#[test]
fn it_follows_the_run_time_settings_and_inserts_the_prefix_as_the_core_does() {
    let folder = Folder::new();
    // A forward frame of 32 + 9, an inverse one of 32, a forward one of 8 + 0, and an inverse one of 8.
    folder.write("in.cs16", cs16(&capture(41 + 32 + 8 + 8)));
    let flags = "--n 32 --window hann --runtime size,direction,shift,prefix --cyclic-prefix 12 \
                 --sizes 32,32,8,8 --directions forward,inverse --shifts 5,6,4 --prefixes 9,12,0,3 \
                 --input in.cs16";
    folder.ok(&format!("golden {flags} --output exact.csv"));
    folder.ok(&format!("sim {flags} --output core.csv"));
    let (exact, core) = (rows(&folder.read("exact.csv")), rows(&folder.read("core.csv")));
    let indices = [0..32, 20..32, 0..32, 0..8, 5..8, 0..8].into_iter().flatten();
    assert!(exact.iter().map(|row| row.0).eq(indices) && exact.len() == core.len());
    let is_close = |(exact, core): (&(usize, Complex64), &(usize, Complex64))| {
        exact.0 == core.0 && (exact.1 - core.1).norm() < 2.0
    };
    assert!(exact.iter().zip(&core).all(is_close));
}

#[test]
fn a_prefix_that_the_core_does_not_offer_is_refused() {
    let folder = Folder::new();
    folder.refuses("golden --n 4 --inverse --cyclic-prefix 5", "from 0 to 4");
    for (flags, reason) in [
        ("--prefixes 4", "without --runtime prefix a frame has a prefix of 12, not 4"),
        ("--runtime prefix --prefixes 13", "must be from 0 to 12, not 13"),
        ("--runtime size,prefix --sizes 8 --prefixes 9", "of 8 samples must be from 0 to 8, not 9"),
        ("--runtime prefix --lanes 4 --prefixes 6", "a multiple of the 4 lanes, not 6"),
    ] {
        folder.refuses(&format!("sim --n 32 --cyclic-prefix 12 {flags}"), reason);
    }
}

#[test]
fn the_weak_one_of_two_tones_lies_between_bins_at_any_length() {
    for n in [24, 60, 64] {
        let bins = rows(&Folder::new().ok(&format!("golden --n {n} --signal two-tones")).0);
        assert!(bins[..n].iter().filter(|(_, value)| value.norm() > 100.0).count() > 3, "{n}");
    }
}
