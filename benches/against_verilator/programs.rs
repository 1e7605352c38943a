//! Runs and times the two programs, `pipefft` and a core that Verilator has built.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use pipefft_design::Design;
use pipefft_rtl::{Direction, verilog};
use pipefft_sim::cosim::{Run, Vectors};
use pipefft_sim::stimulus::{Generator, TestSignal};
use tempfile::TempDir;

/// Verilator replays about this many recorded clocks, again and again.
const RECORDED_CLOCKS: usize = 1 << 18;

/// Runs `pipefft sim` with these flags. Returns the seconds that it took, and its JSON result.
pub fn sim(flags: &str) -> (f64, serde_json::Value) {
    let folder = tempfile::tempdir().unwrap();
    let (seconds, printed) =
        run(folder.path(), env!("CARGO_BIN_EXE_pipefft"), &format!("sim --json {flags}"));
    (seconds, serde_json::from_str(&printed).unwrap())
}

pub struct Verilated {
    folder: TempDir,
    pub build_seconds: f64,
}

impl Verilated {
    /// Builds the core with a bench that replays the inputs of a `pipefft sim` on noise, so that the
    /// core does the same work in both simulators. `flags` go to Verilator.
    pub fn new(Design { plan, core }: &Design, has_gaps: bool, flags: &str) -> Verilated {
        let mut vectors = Vectors::default();
        let mut recording = Run { vectors: Some(&mut vectors), ..Run::new(plan, core) };
        recording.timing.gaps = has_gaps;
        let frame_clocks = plan.spec.n * plan.spec.clocks_per_sample / plan.spec.lanes;
        let frames = (RECORDED_CLOCKS / frame_clocks).max(8) as u64;
        recording.on(&mut Generator::new(&plan.spec, TestSignal::Noise, frames, 1)).unwrap();

        // A very wide port is listed once for each of its words.
        let words = core.circuit.ports(Direction::Input);
        let ports = (0..words.len()).filter(|&at| at == 0 || words[at].name != words[at - 1].name);
        let ports = String::from_iter(ports.map(|at| format!(" PORT({}, {at})", words[at].name)));
        let (count, clock) = (words.len(), core.circuit.clock());
        let header =
            format!("#define ROW_WORDS {count}\n#define CLOCK {clock}\n#define PORTS{ports}\n");

        let folder = tempfile::tempdir().unwrap();
        for (name, text) in [
            ("fft.v", verilog::emit(&core.circuit).as_str()),
            ("bench.cpp", include_str!("lean_bench.cpp")),
            ("ports.h", &header),
            ("stimulus.txt", &vectors.stimulus),
        ] {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let arguments = format!(
            "--cc --exe --build -j 2 -O3 --x-assign fast --x-initial fast {flags} \
             -MAKEFLAGS \"OPT_FAST='-O3 -march=native'\" fft.v bench.cpp"
        );
        Verilated { build_seconds: run(folder.path(), "verilator", &arguments).0, folder }
    }

    /// Returns the seconds that this many clocks take, without the program's start.
    pub fn seconds(&self, clocks: usize) -> f64 {
        let folder = self.folder.path();
        let program = folder.join("obj_dir/Vfft");
        let arguments = format!("stimulus.txt {clocks} fft.vcd");
        let (_, printed) = run(folder, program.to_str().unwrap(), &arguments);
        // Freeing a large file takes time, which must not fall into the next round.
        let _ = fs::remove_file(folder.join("fft.vcd"));
        printed.trim().parse().unwrap()
    }

    pub fn rate(&self, clocks: usize) -> f64 {
        clocks as f64 / self.seconds(clocks)
    }
}

/// Runs a program in `folder`. Returns the seconds that it took, and its standard output.
fn run(folder: &Path, program: &str, arguments: &str) -> (f64, String) {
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
