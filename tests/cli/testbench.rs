//! Tests of the self-checking Verilog testbench that `pipefft gen --testbench` writes.

use std::process::Command;

use crate::common::{Folder, text};

/// Runs the shell command for `tool` from the comment that starts the testbench. Returns whether
/// the command succeeded, and all that it printed.
fn run(folder: &Folder, tool: &str) -> (bool, String) {
    let bench = folder.read("bench/fft_tb.v");
    let line = bench.lines().find(|line| line.starts_with("//   ") && line.contains(tool)).unwrap();
    let output = Command::new("sh")
        .args(["-c", &line[2..]])
        .current_dir(folder.path("bench"))
        .output()
        .unwrap();
    (output.status.success(), text(&[output.stdout, output.stderr].concat()))
}

/// Asserts that the testbench passes or fails, as `passes` says, and prints `message`.
fn assert_run(folder: &Folder, tool: &str, passes: bool, message: &str) {
    let (passed, printed) = run(folder, tool);
    assert!(
        passed == passes && printed.contains(message) && printed.contains("PASS") == passes,
        "{tool}: {printed}"
    );
}

#[test]
#[ignore = "runs an outside tool"]
fn it_passes_a_good_core_and_fails_a_damaged_one() {
    let folder = Folder::new();
    folder.ok("gen --n 64 --testbench bench");
    let core = folder.read("bench/fft.v");
    assert_eq!(core, folder.ok("gen --n 64").0);
    for tool in ["iverilog", "verilator"] {
        folder.write("bench/fft.v", &core);
        assert_run(&folder, tool, true, "PASS: 1024 samples");
        // The edit breaks the sign extension in a butterfly's adder.
        folder.write("bench/fft.v", core.replace("{sum_re_operand[15], ", "{1'b0, "));
        assert_run(&folder, tool, false, "wrong values");
    }
    // These edits force `out_valid` low, high and unknown.
    for (handshake, message) in [
        ("1'b0 &", "FAIL: timeout after 0 of 1024"),
        ("1'b1 |", "where 1024 are expected"),
        ("1'bx &", "FAIL"),
    ] {
        folder.write(
            "bench/fft.v",
            core.replace("assign out_valid =", &format!("assign out_valid = {handshake}")),
        );
        assert_run(&folder, "iverilog", false, message);
    }
    folder.write("bench/fft.v", &core);
    std::fs::remove_file(folder.path("bench/fft_expected.hex")).unwrap();
    assert_run(&folder, "iverilog", false, "FAIL");
}

#[test]
#[ignore = "runs an outside tool"]
fn it_shares_the_timescale_of_the_core() {
    let folder = Folder::new();
    folder.ok("gen --n 4 --timescale 10ns/1ns --testbench bench");
    assert!(folder.read("bench/fft_tb.v").contains("\n`timescale 10ns/1ns\nmodule fft_tb;"));
    assert_run(&folder, "iverilog", true, "PASS");
}
