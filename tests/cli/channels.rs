//! Tests of a core with several channels (`--channels`): its input and output files, and its
//! report.

use crate::common::{Folder, cs16, wav};

/// Returns 32 rows, one after the other, in which column `c` is the constant `100 * (c + 1)`.
fn samples(columns: usize) -> Vec<i16> {
    (0..32 * columns).map(|at| 100 * (at % columns + 1) as i16).collect()
}

/// Returns `samples(columns)` as little-endian bytes.
fn rows(columns: usize) -> Vec<u8> {
    samples(columns).into_iter().flat_map(i16::to_le_bytes).collect()
}

/// Simulates a 16-point core. Returns bin 0 of the first frame of each channel as "re im", and the
/// notes. The default scaling is 1/N, so bin 0 of a constant input is that constant.
fn constants(folder: &Folder, flags: &str) -> (Vec<String>, String) {
    let (printed, notes) = folder.ok(&format!("sim --n 16 {flags} --output -"));
    assert!(printed.starts_with("frame,channel,bin,re,im\n"));
    let rows = printed.lines().map(|line| Vec::from_iter(line.split(',')));
    (
        rows.filter(|row| row[0] == "0" && row[2] == "0").map(|row| row[3..].join(" ")).collect(),
        notes,
    )
}

#[test]
fn the_channels_of_a_file_go_to_the_channels_of_the_core() {
    let folder = Folder::new();
    folder.write("four.wav", wav(4, &samples(4)));
    let read = |flags| constants(&folder, flags);
    assert_eq!(read("--channels 4 --input four.wav").0, ["100 0", "200 0", "300 0", "400 0"]);
    let (pairs, summary) = read("--channels 2 --input four.wav");
    assert_eq!(pairs, ["100 200", "300 400"]);
    assert!(summary.contains("channels 0 to 1 in columns 1 to 4 as I and Q"), "{summary}");
    assert!(summary.contains("read as 2 pairs of I and Q"), "{summary}");
    assert_eq!(read("--channels 2 --input four.wav --channel 1 --lanes 2").0, ["200 0", "300 0"]);
    folder
        .refuses("sim --n 16 --channels 3 --input four.wav", "pick the first of 3 with --channel");
    folder.refuses("sim --n 16 --channels 5 --input four.wav", "the file has 4");
    folder.refuses("sim --n 16 --channels 3 --input four.wav --channel 2", "from 0 to 1");

    folder.write("three.sigmf-data", rows(6));
    folder.write(
        "three.sigmf-meta",
        r#"{"global": {"core:datatype": "ci16_le", "core:num_channels": 3}}"#,
    );
    assert_eq!(read("--channels 3 --input three.sigmf-meta").0, ["100 200", "300 400", "500 600"]);
    assert!(read("--channels 2 --input three.sigmf-meta").1.contains("read channels 0 to 1 of 3"));

    folder.write("raw.cs16", rows(4));
    let (dealt, notes) = read("--channels 2 --input raw.cs16");
    assert!(dealt == pairs && notes.contains("dealt to the 2 channels in turn"), "{notes}");
}

#[test]
fn each_channel_gives_what_a_core_of_its_own_would_and_reads_back() {
    let folder = Folder::new();
    let samples = Vec::from_iter((0..3 * 40).map(|at: i16| [at * at, -250 * at]));
    folder.write("in.cs16", cs16(&samples));
    let run =
        |command: &str, flags: &str| folder.ok(&format!("{command} --n 4 {flags} --output -")).0;
    let all = run("sim", "--channels 3 --input in.cs16");
    folder.write("one.cs16", cs16(&Vec::from_iter(samples.into_iter().skip(2).step_by(3))));
    folder.write("all.csv", &all);
    folder.write("one.csv", run("sim", "--input one.cs16"));
    assert_eq!(run("golden", "--input all.csv --channel 2"), run("golden", "--input one.csv"));
    assert!(folder.ok("golden --n 4 --input all.csv").1.contains("read channel 0 of 3"));

    let from_csv = run("golden", "--channels 3 --input all.csv");
    for name in ["all.npy", "all.cs16", "all.hex"] {
        folder.ok(&format!("sim --n 4 --channels 3 --input in.cs16 --output {name}"));
        assert_eq!(run("golden", &format!("--channels 3 --input {name}")), from_csv, "{name}");
    }
    assert_eq!(run("golden", "--input all.npy --channel 2"), run("golden", "--input one.csv"));
    folder.refuses("sim --n 4 --channels 4 --input all.npy", "the file has 3");
    let array = std::fs::read(folder.path("all.npy")).unwrap();
    assert!(String::from_utf8_lossy(&array).contains("'shape': (40, 3)"));
}

#[test]
fn a_sparse_listing_keeps_its_silent_channels_and_frames() {
    let folder = Folder::new();
    folder
        .write("sparse.csv", "frame,channel,bin,re,im\n0,1,3,1600,0\n1,1,3,1600,0\n0,2,5,0,3200\n");
    let (got, _) = constants(&folder, "--channels 4 --input sparse.csv");
    assert_eq!(got, ["0 0", "100 0", "0 200", "0 0"]);
    assert_eq!(folder.json("sim --n 16 --channel 2 --input sparse.csv")["frames"], 2);
    folder.write(
        "whole.csv",
        "frame,channel,bin,re,im\n0,1,0,1,0\n0,1,1,1,0\n0,2,0,1,0\n0,2,1,1,0\n",
    );
    folder.refuses("sim --n 2 --channels 2 --input whole.csv", "no row is of channel 0");
}

#[test]
fn figures_and_the_report_tell_channels_apart() {
    let folder = Folder::new();
    folder.write("in.cs16", cs16(&[[0, 0], [30000, 0]].repeat(32)));
    let result =
        folder.json("sim --n 16 --shift 3 --channels 2 --input in.cs16 --report page.html");
    let saturated = |channel: usize| &result["channels"][channel]["saturated_samples"];
    assert_eq!([saturated(0), saturated(1), &result["frames"]], [0, 2, 2]);
    assert_eq!(folder.read("page.html").matches("Spectrum of channel").count(), 2);
}

#[test]
fn a_frame_too_long_to_simulate_is_refused() {
    Folder::new().refuses("sim --n 524288 --channels 33", "up to 16777216 samples");
}
