//! Tests of what the commands say about a memory-based core (`--architecture memory`) and about an
//! input FIFO (`--input-fifo`).

use crate::common::Folder;

#[test]
fn info_says_when_a_memory_based_core_would_be_smaller() {
    let folder = Folder::new();
    let is_advised = |flags: &str| {
        let has_line = folder.ok(&format!("info --n 256 {flags}")).0.contains("\nsmaller ");
        let info = folder.json(&format!("info --n 256 {flags}"));
        assert_eq!(info["memory_based_is_smaller"], has_line, "{flags}");
        has_line
    };
    assert!(is_advised("--clocks-per-sample 32"));
    assert!(!is_advised("--clocks-per-sample 4"), "it cannot keep up");
    assert!(!is_advised("--clocks-per-sample 32 --channels 2"), "it has no channels");
    assert!(!is_advised("--clocks-per-sample 32 --architecture memory"), "it is one already");
}

#[test]
fn a_source_that_is_too_quick_is_refused_with_the_smallest_rate_that_works() {
    let (folder, core) = (Folder::new(), "info --architecture memory --n 256 --clocks-per-sample");
    folder.refuses(&format!("{core} 6"), "the smallest value that works is 7");
    assert_eq!(folder.json(&format!("{core} 7"))["clocks_per_frame"], 7 * 256);
    assert_eq!(folder.json(&format!("{core} 65536"))["clocks_per_frame"], 65536 * 256);
    folder.refuses(&format!("{core} 65537"), "65536");
    folder.refuses("info --n 256 --clocks-per-sample 65", "64");
}

#[test]
fn what_a_memory_based_core_lacks_is_refused_with_a_reason() {
    let folder = Folder::new();
    for (flags, reason) in [
        ("--n 8", "powers of two from 16 to 65536"),
        ("--n 48", "powers of two from 16 to 65536"),
        ("--n 131072", "powers of two from 16 to 65536"),
        ("--n 64 --lanes 2", "only the pipelined architecture"),
        ("--n 64 --output-order bit-reversed", "natural or centered order"),
        ("--n 64 --runtime size --window hann --shift 2", "a shift of at least log2 N - 3"),
        ("--n 64 --runtime size --input-fifo", "needs --clocks-per-sample"),
    ] {
        folder.refuses(&format!("gen --architecture memory {flags}"), reason);
    }
    folder.refuses("gen --n 64 --clocks-per-sample 250", "or --architecture memory");
}

#[test]
fn info_gives_the_depth_of_the_fifo_whether_or_not_the_core_has_it() {
    let (folder, core) = (Folder::new(), "--n 64 --inverse --cyclic-prefix 16");
    let [without, with] = ["", "--input-fifo"].map(|it| folder.json(&format!("info {core} {it}")));
    // In the 16 clocks of a prefix, a source at 64/80 samples per clock gives 12 whole samples. The
    // FIFO has 4 more places for the samples that are passing through it.
    assert_eq!([&without["input_fifo_depth"], &with["input_fifo_depth"]], [16, 16]);
    assert!(folder.ok(&format!("info {core}")).0.contains("which --input-fifo adds"));
    assert!(folder.ok(&format!("gen {core} --input-fifo")).0.contains("module fft_input_fifo ("));
    assert!(!folder.ok(&format!("gen {core}")).0.contains("input_fifo"));
    assert!(folder.ok(&format!("info {core} --lanes 4")).0.contains("needs one of 7 beats"));
    assert!(folder.json("info --n 64 --input-fifo")["input_fifo_depth"].is_null());
    assert!(!folder.ok("gen --n 64 --input-fifo").0.contains("module fft_input_fifo"));
}

#[test]
#[ignore = "runs an outside tool"]
fn the_testbench_of_a_memory_based_core_passes_under_icarus() {
    for flags in ["--interface axis", "--real --window hann --power --clocks-per-sample 40"] {
        let folder = Folder::new();
        folder.ok(&format!("gen --architecture memory --n 32 {flags} --testbench ."));
        let line = ["-c", "iverilog fft_tb.v fft.v && vvp -n a.out"];
        let run = std::process::Command::new("sh").args(line).current_dir(folder.path("")).output();
        assert!(run.unwrap().stdout.starts_with(b"PASS"), "{flags}");
    }
}

#[test]
fn a_frame_with_an_early_tlast_may_leave_sooner_than_stated() {
    let core = "--n 16 --architecture memory --clocks-per-sample 40 --interface axis";
    Folder::new().ok(&format!("sim {core} --resets --frames 300"));
}

#[test]
fn a_frame_may_wait_in_a_fifo_that_holds_several_frames() {
    let core = "--n 2 --inverse --cyclic-prefix 2 --input-fifo --interface axis";
    Folder::new().ok(&format!("sim {core} --gaps --frames 2000"));
}
