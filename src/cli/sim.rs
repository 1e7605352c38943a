//! `pipefft sim`

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use pipefft_plan::Plan;
use pipefft_samples::{Reader, Writer};
use pipefft_sim::SimError;
use pipefft_sim::cosim::{EngineChoice, FrameResult, Observer, Outcome, Run, Timing};
use pipefft_sim::stimulus::Signal;
use serde_json::{Value, json};

use super::atomic_file::{AtomicFile, check_distinct};
use super::choice::one_of;
use super::console::{self, Progress, decibels, rounded};
use super::core_args::CoreArgs;
use super::input_args::{Input, InputArgs};
use super::trace_args::{TraceArgs, Waveform};
use super::{Verdict, interrupt, table};

/// Enough samples to measure the SQNR to about 0.05 dB.
const DEFAULT_SAMPLES: u64 = 1 << 15;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pipefft sim --n 1024
  pipefft sim --n 64 --input capture.cs16 --output bins.csv --vcd fft.vcd
  pipefft sim --n 256 --signal corners --gaps --resets --engine icarus")]
pub struct Args {
    /// What runs the core; icarus and verilator run its Verilog beside our simulator
    #[arg(long, default_value_t, value_parser = one_of::<EngineChoice>())]
    engine: EngineChoice,
    /// Pause the input at random, inside and between frames
    #[arg(long)]
    gaps: bool,
    /// Between frames, feed bursts of noise and cut them short with a reset
    #[arg(long)]
    resets: bool,
    /// Write the core's output: .csv, .npy, .hex or raw IQ
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    core: CoreArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    trace: TraceArgs,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let clocked =
        [("--vcd", args.trace.vcd.is_some()), ("--gaps", args.gaps), ("--resets", args.resets)];
    if let (EngineChoice::Model, Some((flag, _))) =
        (args.engine, clocked.iter().find(|(_, is_given)| *is_given))
    {
        bail!("--engine model cannot be used with {flag}: the model has no clock");
    }
    let (plan, core) = args.core.build()?;
    let n = plan.spec.n;
    let samples = if args.trace.vcd.is_some() { 0 } else { DEFAULT_SAMPLES };
    let mut input =
        args.input.open(n, plan.spec.width, (samples / n as u64).max(Signal::CORNER_KINDS))?;
    let view = args.trace.vcd.as_deref().map(Waveform::view_path);
    let outputs: Vec<&Path> = [&args.output, &args.trace.vcd, &view]
        .into_iter()
        .flatten()
        .map(PathBuf::as_path)
        .collect();
    check_distinct(input.paths(), &outputs)?;

    let mut output =
        args.output.as_deref().map(|path| Output::create(path, plan.out_width())).transpose()?;
    let mut waveform = args
        .trace
        .vcd
        .as_deref()
        .map(|path| Waveform::create(path, args.trace.selection()))
        .transpose()?;
    let outcome = {
        let bar = Progress::new(input.frames, "frames");
        let progress = |frames| {
            bar.set(frames);
            !interrupt::is_requested()
        };
        let mut run = Run::new(&plan, &core);
        run.engine = args.engine;
        run.timing = Timing { gaps: args.gaps, resets: args.resets, seed: args.input.seed };
        run.progress = &progress;
        run.vcd = waveform
            .as_mut()
            .map(|waveform| (waveform.selection.clone(), &mut waveform.handle as _));
        run.observers.extend(output.as_mut().map(|output| output as _));
        run.on(&mut input)?
    };
    output.map(Output::commit).transpose()?;
    waveform.map(|waveform| waveform.commit(&core.circuit, outcome.clocks)).transpose()?;

    outcome
        .fallback
        .iter()
        .for_each(|reason| console::note(format!("{reason}; the interpreter ran instead")));
    input.notes().iter().for_each(console::note);
    if args.json {
        console::json(&as_json(&plan, args.engine, &input, &outcome))?;
    } else {
        console::result(&as_text(args.engine, &input, &outcome))?;
    }
    Ok(Verdict::of(outcome.passed()))
}

struct Output {
    file: AtomicFile,
    writer: Writer,
}

impl Output {
    fn create(path: &Path, width: u32) -> Result<Output> {
        let file = AtomicFile::create(path)?;
        Ok(Output { writer: Writer::new(path, file.handle()?, width)?, file })
    }

    fn commit(self) -> Result<()> {
        self.writer.finish()?;
        self.file.commit()
    }
}

impl Observer for Output {
    fn frame(&mut self, result: &FrameResult) -> Result<(), SimError> {
        let mut samples = result.output.samples().zip(result.bins);
        let written = samples
            .try_for_each(|(sample, &bin)| self.writer.write(result.index, bin as usize, sample));
        written.map_err(|error| SimError::Data(error.into()))
    }
}

fn as_json(plan: &Plan, engine: EngineChoice, input: &Input, outcome: &Outcome) -> Value {
    json!({
        "passed": outcome.passed(),
        "failure": outcome.failure.as_ref().map(|failure| &failure.message),
        "engine": engine.to_string(),
        "frames": outcome.frames,
        "clocks": outcome.clocks,
        "mismatches": outcome.mismatches,
        "latency_clocks": outcome.latency,
        "sqnr_db": rounded(outcome.errors.sqnr_db(), 2),
        "predicted_sqnr_db": rounded(plan.accuracy.sqnr_db, 2),
        "worst_error_lsb": rounded(outcome.errors.worst(), 3),
        "bias_lsb": rounded(outcome.errors.bias(), 4),
        "saturated_samples": outcome.saturated,
        "clipped_input_samples": input.reader().map_or(0, Reader::clipped),
    })
}

fn as_text(engine: EngineChoice, input: &Input, outcome: &Outcome) -> String {
    let Outcome { frames, clocks, mismatches, errors, .. } = outcome;
    let mut facts = vec![("input", format!("{frames} frames of {}", input.name))];
    if engine != EngineChoice::Model {
        facts.push(("clocks", format!("{clocks} on the {engine} engine")));
        facts.push(("mismatches", mismatches.to_string()));
        facts.extend(outcome.latency.map(|latency| ("latency", format!("{latency} clocks"))));
    }
    facts.extend([
        ("SQNR", decibels(errors.sqnr_db())),
        ("worst error", format!("{:.2} LSB", errors.worst())),
        ("bias", format!("{:.4} LSB", errors.bias())),
        ("saturated", format!("{} of {} samples", outcome.saturated, errors.samples)),
    ]);
    let verdict = outcome
        .failure
        .as_ref()
        .map_or("PASS".to_owned(), |failure| format!("FAIL: {}", failure.message));
    format!("{}{verdict}\n", table::facts(&facts))
}
