//! Times pipefft's simulator and Verilator on the same core, and prints a Markdown table.
//! `scripts/benchmark` runs it. Any numeric arguments are the FFT lengths to time.
//!
//! A whole `pipefft sim` also checks the output against the bit-true model, and `--engine model`
//! runs that model without any circuit.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use pipefft_design::Design;
use pipefft_plan::Options;
use pipefft_sim::cosim::pins::{Drive, Pins};
use pipefft_sim::engine::{Engine, Jit, Setup};
use pipefft_sim::stimulus::{Generator, Source, TestSignal};

/// The lengths of the timed runs: plain, with a VCD waveform, and of the bit-true model.
const CLOCKS: usize = 1 << 23;
const TRACED_CLOCKS: usize = 1 << 18;
const MODEL_SAMPLES: usize = 1 << 26;
/// How many times each measurement is repeated.
const ROUNDS: usize = 5;

fn main() {
    let lengths: Vec<usize> =
        std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    println!("| N | Measure | pipefft | Verilator | Ratio |\n|---|---|---|---|---|");
    for n in if lengths.is_empty() { vec![64, 1024, 65536] } else { lengths } {
        compare(n, tempfile::tempdir().unwrap().path());
        if n == 1024 {
            compare_lanes(n, 8, tempfile::tempdir().unwrap().path());
        }
    }
}

fn compare_lanes(n: usize, lanes: usize, folder: &Path) {
    run(folder, env!("CARGO_BIN_EXE_pipefft"), &format!("gen --n {n} --lanes {lanes} -o fft.v"));
    verilate(folder, "plain", "");
    let theirs = || (CLOCKS / lanes) as f64 / verilated(folder, "plain", CLOCKS / lanes);
    print_rates(n, &format!("engine alone, {lanes} lanes"), &|| engine_rate(n, lanes), &theirs);
}

/// Prints one row of the table. `ours` and `theirs` each run a measurement and return its rate per
/// second.
fn print_rates(n: usize, name: &str, ours: &dyn Fn() -> f64, theirs: &dyn Fn() -> f64) {
    let (ours, theirs) = medians(ours, theirs);
    let (ratio, ours, theirs) = (ours / theirs, ours / 1e6, theirs / 1e6);
    println!("| {n} | {name} | {ours:.2} M/s | {theirs:.2} M/s | {ratio:.1} |");
}

/// Runs the Verilator model in the subfolder `build` for `clocks` clocks, and returns the seconds
/// that the clocks took.
fn verilated(folder: &Path, build: &str, clocks: usize) -> f64 {
    let program = folder.join(build).join("Vfft");
    let (_, printed) = run(folder, program.to_str().unwrap(), &format!("{clocks} theirs.vcd"));
    printed.split(' ').next().unwrap().parse().unwrap()
}

fn compare(n: usize, folder: &Path) {
    let pipefft = |arguments: String| run(folder, env!("CARGO_BIN_EXE_pipefft"), &arguments);
    pipefft(format!("gen --n {n} -o fft.v"));
    let build_seconds = verilate(folder, "plain", "");
    verilate(folder, "traced", "--trace");

    let verilator = |build: &str, clocks: usize| verilated(folder, build, clocks);
    // Runs `pipefft sim`, and returns its JSON count `field`, times `per`, per second.
    let rate_of = |field: &str, per: usize, flags: String| {
        let (seconds, printed) = pipefft(format!("sim --n {n} --json {flags}"));
        let result: serde_json::Value = serde_json::from_str(&printed).unwrap();
        result[field].as_f64().unwrap() * per as f64 / seconds
    };
    let plain_rate = || CLOCKS as f64 / verilator("plain", CLOCKS);

    print_rates(n, "engine alone", &|| engine_rate(n, 1), &plain_rate);
    let whole = || rate_of("clocks", 1, format!("--frames {}", CLOCKS / n));
    print_rates(n, "whole `sim`", &whole, &plain_rate);
    let ten_frames = || pipefft(format!("sim --n {n} --frames 10")).0;
    // Verilator's time includes its build. It runs for 12 frames, as the latency is about two.
    let (ours, theirs) = medians(&ten_frames, &|| build_seconds + verilator("plain", 12 * n));
    let ratio = theirs / ours;
    println!("| {n} | options to verdict, 10 frames | {ours:.3} s | {theirs:.1} s | {ratio:.0} |");
    let traced = || rate_of("clocks", 1, format!("--frames {} --vcd ours.vcd", TRACED_CLOCKS / n));
    let traced_rate = || TRACED_CLOCKS as f64 / verilator("traced", TRACED_CLOCKS);
    print_rates(n, "with a full VCD", &traced, &traced_rate);
    let model = || rate_of("frames", n, format!("--engine model --frames {}", MODEL_SAMPLES / n));
    print_rates(n, "`--engine model`", &model, &plain_rate);
}

/// Returns the median of each measurement. The two alternate, so that a busy machine slows both
/// alike.
fn medians(ours: &dyn Fn() -> f64, theirs: &dyn Fn() -> f64) -> (f64, f64) {
    let (ours, theirs): (Vec<f64>, Vec<f64>) = (0..ROUNDS).map(|_| (ours(), theirs())).unzip();
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values[ROUNDS / 2]
    };
    (median(ours), median(theirs))
}

/// Builds `fft.v` with Verilator in the subfolder `build`, and returns the seconds that the build
/// took.
fn verilate(folder: &Path, build: &str, flags: &str) -> f64 {
    fs::write(folder.join("bench.cpp"), include_str!("lean_bench.cpp")).unwrap();
    let arguments = format!(
        "--cc --exe --build -j 2 -O3 --x-assign fast --x-initial fast --Mdir {build} {flags} \
         -MAKEFLAGS \"OPT_FAST='-O3 -march=native'\" fft.v bench.cpp"
    );
    run(folder, "verilator", &arguments).0
}

/// Runs a program in `folder`. Returns the seconds that it took, and its standard output.
fn run(folder: &Path, program: &str, arguments: &str) -> (f64, String) {
    // Old waveforms are deleted before the timer starts, because freeing a large file takes time.
    for old in ["ours.vcd", "theirs.vcd"] {
        let _ = fs::remove_file(folder.join(old));
    }
    let start = Instant::now();
    let output = Command::new(program)
        .args(shlex::split(arguments).unwrap())
        .current_dir(folder)
        .output()
        .expect(program);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{program} {arguments}: {errors}");
    (start.elapsed().as_secs_f64(), String::from_utf8(output.stdout).unwrap())
}

/// Returns the clocks per second of pipefft's JIT alone, without any model or check.
fn engine_rate(n: usize, lanes: usize) -> f64 {
    let (batch, clocks) = ((1 << 16) / lanes, CLOCKS / lanes);
    let options = Options { lanes: Some(lanes as i64), ..Options::new(n as i64) };
    let Design { plan, core } = Design::build(&options).unwrap();
    let setup = Setup::new(&core.circuit, 1);
    let (pins, mut noise) = (Pins::new(&core, &setup), vec![Default::default(); batch * lanes]);
    // One frame of noise, with seed 1.
    Generator::new(&plan.spec, TestSignal::Noise, 1, 1).next_frame(&mut noise).unwrap();
    // The engine takes one row of input pins and gives one row of watched output pins per clock.
    // `words` is a row's length. A beat is one clock's samples, one for each lane.
    let (mut inputs, mut reset) = (vec![0; batch * pins.inputs.words], vec![0; pins.inputs.words]);
    for (row, beat) in inputs.chunks_mut(pins.inputs.words).zip(noise.chunks(lanes)) {
        pins.drive(row, Drive { valid: true, sample: beat[0], ..Drive::default() });
        pins.drive_upper_lanes(row, &beat[1..]);
    }
    pins.drive(&mut reset, Drive { reset: true, ..Drive::default() });
    let mut outputs = vec![0; batch * pins.watched.words];
    let mut engine = Jit::new(&setup).unwrap();
    engine.run(1, &reset, &mut outputs);
    let start = Instant::now();
    (0..clocks / batch).for_each(|_| engine.run(batch, &inputs, &mut outputs));
    clocks as f64 / start.elapsed().as_secs_f64()
}
