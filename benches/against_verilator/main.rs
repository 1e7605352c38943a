//! Times pipefft's simulator and Verilator on the same cores, and prints the tables of
//! docs/simulation.md. `scripts/benchmark` runs it. With arguments, it times only the rows whose
//! core or measure contains one of them.

mod programs;
mod table;

use std::cell::LazyCell;
use std::hint::black_box;
use std::time::Instant;

use pipefft::{Complex, Config, Inputs};
use pipefft_design::Design;
use pipefft_plan::{Interface, Options};
use pipefft_sim::cosim::pins::{Drive, Pins};
use pipefft_sim::engine::{Engine, Jit, Setup};
use pipefft_sim::stimulus::{Generator, Source, TestSignal};

use programs::{Verilated, sim};
use table::Unit;

/// The lengths of the timed runs in samples: plain, with a waveform, and of the bit-true model.
const SAMPLES: usize = 1 << 24;
const TRACED_SAMPLES: usize = 1 << 18;
const MODEL_SAMPLES: usize = 1 << 26;
/// The length of the run of which only the end is traced.
const WINDOW_RUN_CLOCKS: usize = 100_000_000;

#[derive(Clone, Copy, strum::Display)]
enum Measure {
    #[strum(to_string = "engine alone")]
    Engine,
    #[strum(to_string = "whole `sim`")]
    Whole,
    #[strum(to_string = "whole `sim --gaps`")]
    WithGaps,
    #[strum(to_string = "options to verdict, 10 frames")]
    Verdict,
    #[strum(to_string = "with a full VCD")]
    Vcd,
    #[strum(to_string = "`Simulator::step`")]
    Step,
    #[strum(to_string = "`--engine model`")]
    Model,
}

fn main() {
    use Measure::*;
    // Cargo passes `--bench`.
    let wanted = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let is_wanted = |row: String| wanted.is_empty() || wanted.iter().any(|it| row.contains(it));
    table::print_heading(["pipefft", "Verilator"]);
    let default = || Options::new(1024);
    for (options, measures) in [
        (Options::new(64), &[Engine, Whole, Verdict][..]),
        (default(), &[Engine, Whole, Verdict, Vcd, Step, Model]),
        (Options { interface: Interface::Axis, ..default() }, &[WithGaps]),
        (Options { lanes: Some(8), ..default() }, &[Engine, Whole]),
        (Options { clocks_per_sample: Some(64), ..default() }, &[Whole]),
        (Options::new(65536), &[Engine, Whole, Verdict]),
    ] {
        let design = Design::build(&options).unwrap();
        let core = design.plan.spec.flags();
        compare(&design, measures.iter().copied().filter(|it| is_wanted(format!("{core} {it}"))));
    }

    table::print_heading(["With the waveform", "Without"]);
    let (core, frames, clocks) = ("--n 1024", WINDOW_RUN_CLOCKS / 1024, WINDOW_RUN_CLOCKS);
    let window = format!("--vcd fft.vcd --trace-clocks {}..{clocks}", clocks - 1000);
    for (name, frames, flags) in [
        ("a VCD of the last 1,000 of 10^8 clocks", frames, window.as_str()),
        ("a full FST file of 2^18 clocks", TRACED_SAMPLES / 1024, "--vcd fft.fst"),
    ] {
        let seconds = |flags| sim(&format!("{core} --frames {frames} {flags}")).0;
        if is_wanted(format!("{core} {name}")) {
            table::print_row(core, name, Unit::Seconds, [&|| seconds(flags), &|| seconds("")]);
        }
    }
}

/// Prints a row for each measure.
fn compare(design: &Design, measures: impl Iterator<Item = Measure>) {
    let spec = &design.plan.spec;
    let core = &spec.flags();
    let plain = LazyCell::new(|| Verilated::new(design, false, ""));
    let plain_rate = || plain.rate(SAMPLES / 4 / spec.lanes);
    // Runs `pipefft sim`, and returns its JSON count `field` per second.
    let rate = |field: &str, samples: usize, flags: &str| {
        let (seconds, result) = sim(&format!("{core} --frames {} {flags}", samples / spec.n));
        result[field].as_f64().unwrap() / seconds
    };
    // A slow core gets fewer samples, because each takes many clocks.
    let samples = SAMPLES / spec.clocks_per_sample.div_ceil(4);
    for measure in measures {
        let row = |unit, pair: [&dyn Fn() -> f64; 2]| {
            table::print_row(core, &measure.to_string(), unit, pair)
        };
        match measure {
            Measure::Engine => row(Unit::PerSecond, [&|| engine_rate(design), &plain_rate]),
            Measure::Whole => row(Unit::PerSecond, [&|| rate("clocks", samples, ""), &plain_rate]),
            Measure::WithGaps => {
                let theirs = Verilated::new(design, true, "");
                let ours = || rate("clocks", samples / 2, "--gaps");
                row(Unit::PerSecond, [&ours, &|| theirs.rate(SAMPLES / 4)])
            }
            Measure::Verdict => {
                // Verilator runs for 12 frames, as the latency is about two.
                let theirs = || plain.build_seconds + plain.seconds(12 * spec.n);
                row(Unit::Seconds, [&|| sim(&format!("{core} --frames 10")).0, &theirs])
            }
            Measure::Vcd => {
                let theirs = Verilated::new(design, false, "--trace");
                let ours = || rate("clocks", TRACED_SAMPLES, "--vcd fft.vcd");
                row(Unit::PerSecond, [&ours, &|| theirs.rate(TRACED_SAMPLES)])
            }
            Measure::Step => row(Unit::PerSecond, [&|| step_rate(design), &plain_rate]),
            Measure::Model => {
                let ours = || rate("frames", MODEL_SAMPLES, "--engine model") * spec.n as f64;
                row(Unit::PerSecond, [&ours, &plain_rate])
            }
        }
    }
}

fn noise(design: &Design, samples: usize) -> Vec<Complex<i64>> {
    let mut noise = vec![Complex::default(); samples];
    // One frame of noise, with seed 1.
    Generator::new(&design.plan.spec, TestSignal::Noise, 1, 1).next_frame(&mut noise).unwrap();
    noise
}

/// Returns the clocks per second of the library's simulator, on a default core of this length.
fn step_rate(design: &Design) -> f64 {
    let (noise, clocks) = (noise(design, 1 << 12), SAMPLES / 4);
    let mut simulator = Config::new(design.plan.spec.n).build().unwrap().simulator();
    let start = Instant::now();
    for &sample in noise.iter().cycle().take(clocks) {
        black_box(simulator.step(Inputs::sample(sample)).unwrap());
    }
    clocks as f64 / start.elapsed().as_secs_f64()
}

/// Returns the clocks per second of pipefft's JIT alone, without any model or check.
fn engine_rate(design: &Design) -> f64 {
    let (core, lanes) = (&design.core, design.plan.spec.lanes);
    let (batch, clocks) = ((1 << 12) / lanes, SAMPLES / 2 / lanes);
    let setup = Setup::new(&core.circuit, 1);
    let (pins, noise) = (Pins::new(core, &setup), noise(design, batch * lanes));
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
