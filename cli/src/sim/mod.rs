//! `pipefft sim`: simulates a core on a sample file or a test signal, and compares its output with
//! the bit-true and floating-point models. It can also write the output samples, a waveform and an
//! HTML report.

mod figures;
mod recorder;
mod weak_bins;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, bail};
use pipefft_design::Design;
use pipefft_plan::Spec;
use pipefft_report::{HtmlReport, Statistics};
use pipefft_samples::{FileFormat, Reader, WriteOptions, is_standard_stream};
use pipefft_sim::cosim::{EngineChoice, Outcome, Run};
use pipefft_sim::stimulus::TestSignal;

use super::atomic_file::{AtomicFile, check_distinct};
use super::console::{self, ProgressDisplay};
use super::core_args::CoreArgs;
use super::engine_args::EngineArgs;
use super::input_args::{InputArgs, note_on_leftover};
use super::sample_output::{SampleOutput, written_format};
use super::timing_args::TimingArgs;
use super::trace_args::{TraceArgs, Waveform};
use super::{CommandStatus, interrupt, table};
use recorder::{Recorder, UntilOutputCloses};
use weak_bins::WeakBins;

/// The default length of a built-in signal, over all channels. This many samples are enough to
/// measure the SQNR to about 0.05 dB.
const DEFAULT_SAMPLES: u64 = 1 << 15;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pipefft sim --n 1024
  pipefft sim --n 64 --input capture.cs16 --output bins.csv --vcd fft.vcd
  pipefft sim --n 1024 --input capture.sigmf-meta --report report.html
  pipefft sim --n 256 --signal corners --gaps --resets --engine icarus")]
pub struct Args {
    #[command(flatten)]
    engine: EngineArgs,
    /// Write the core's output to a .csv, .npy, .hex or raw IQ file, or with - to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format of --output [default: by the extension, or csv on standard output]
    #[arg(long, value_name = "FORMAT", requires = "output", value_parser = written_format())]
    output_format: Option<FileFormat>,
    /// Write one self-contained HTML page with plots
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Samples per second, such as 20e6, for the report's frequency axis [default: the file's own]
    #[arg(long, value_name = "HZ", requires = "report", value_parser = rate, allow_negative_numbers = true)]
    rate: Option<f64>,
    /// Also check the assertions inside the core, such as that no word overflows. This is slower
    #[arg(long)]
    assertions: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    core: Box<CoreArgs>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    timing: TimingArgs,
    #[command(flatten)]
    trace: TraceArgs,
}

/// Parses `--rate`.
fn rate(text: &str) -> Result<f64, &'static str> {
    let rate = text.parse().ok().filter(|rate| (1e-6..=1e15).contains(rate));
    rate.ok_or("must be a number from 1e-6 to 1e15, such as 48000 or 20e6")
}

impl Args {
    fn prints_samples(&self) -> bool {
        self.output.as_deref().is_some_and(is_standard_stream)
    }

    /// Refuses combinations of flags that cannot work.
    fn check(&self) -> Result<()> {
        let clocked = [
            ("--vcd", self.trace.vcd.is_some()),
            ("--gaps", self.timing.gaps),
            ("--resets", self.timing.resets),
            ("--assertions", self.assertions),
        ];
        let clocked = clocked.into_iter().find(|(_, is_given)| *is_given);
        if let (EngineChoice::Model, Some((flag, _))) = (self.engine.engine, clocked) {
            bail!("--engine model cannot be used with {flag}: the model has no clock");
        }
        if self.json && self.prints_samples() {
            bail!("--json cannot be used with --output -: standard output carries one thing");
        }
        for (flag, path) in [("--report", &self.report), ("--vcd", &self.trace.vcd)] {
            if path.as_deref().is_some_and(is_standard_stream) {
                bail!("{flag} needs a file's name; only --output takes - for standard output");
            }
        }
        Ok(())
    }
}

/// `arguments` is the command line that `args` was parsed from, without the program's name. The
/// HTML report quotes it.
pub fn run(args: &Args, arguments: &[OsString]) -> Result<CommandStatus> {
    args.check()?;
    let (engine, is_traced) = (args.engine.engine, args.trace.vcd.is_some());
    let Design { plan, core } = args.core.build()?;
    // `timing` says how the frames are fed: with which pauses, resets and run-time settings.
    let (timing, verilog) =
        (args.timing.timing(&plan.spec, args.input.seed)?, args.engine.read_verilog()?);
    // A run with `--vcd` is short by default, to keep the waveform small.
    let samples = if is_traced { 0 } else { DEFAULT_SAMPLES };
    // `--signal corners` needs `CORNER_KINDS` frames to include each of its full-scale patterns.
    let frames =
        (samples / (plan.spec.n * plan.spec.channels) as u64).max(TestSignal::CORNER_KINDS);
    let frames = frames + plan.spec.polyphase.map_or(0, |taps| taps as u64 - 1);
    let settings = timing.settings.clone();
    let mut input = args.input.open(&plan.spec, Some(&plan), &settings, frames)?;
    // The view is the `.gtkw` file for GTKWave, which is written beside the waveform.
    let view = args.trace.vcd.as_deref().map(Waveform::view_path);
    let outputs = [&args.output, &args.report, &args.trace.vcd, &view].into_iter().flatten();
    let outputs = outputs.filter(|path| !is_standard_stream(path));
    let inputs = input.paths().chain(args.core.files()).chain(args.engine.verilog.clone());
    check_distinct(inputs, &outputs.map(PathBuf::as_path).collect::<Vec<_>>())?;

    // With block floating point, each frame is written with its exponent. The `Recorder` writes the
    // output. If the output is a closed pipe, `is_output_open` is cleared and the input ends.
    let (has_exponents, is_output_open) = (plan.spec.block_float, &AtomicBool::new(true));
    let options = WriteOptions {
        format: args.output_format,
        width: plan.out_width(),
        power_width: plan.power_width(),
        is_decibels: plan.spec.decibels,
        has_exponents,
        channels: plan.spec.channels,
    };
    let output =
        args.output.as_deref().map(|path| SampleOutput::create(path, &options)).transpose()?;
    let mut recorder = output.map(|output| Recorder { output, has_exponents, is_output_open });
    let mut waveform = args.trace.create_waveform()?;
    let report_file = args.report.as_deref().map(AtomicFile::create).transpose()?;
    let mut report = report_file.map(|file| (file, Statistics::new(&plan)));
    // `WeakBins` counts the bins that round to zero, which no summing of frames can restore.
    let mut weak_bins = (plan.spec.accumulate > 1).then(WeakBins::default);
    let outcome = {
        let bar = ProgressDisplay::new(input.frames, "frames");
        let progress = |frames| {
            bar.set(frames);
            !interrupt::is_requested()
        };
        let mut run = Run {
            engine,
            has_assertions: args.assertions,
            verilog: verilog.as_deref(),
            progress: &progress,
            ..Run::new(&plan, &core)
        };
        // Registers normally power up with random values. A waveform starts from zeros instead,
        // because full-scale junk would dominate the scale of GTKWave's analog traces. `--resets`
        // keeps the random values, as its bursts of noise show in those traces anyway.
        run.powers_up_with_junk = !is_traced || timing.resets;
        run.timing = timing;
        run.waveform = waveform.as_mut().map(Waveform::for_run);
        // Each observer is called with every frame that the core computes.
        run.observers.extend(recorder.as_mut().map(|recorder| recorder as _));
        run.observers.extend(report.as_mut().map(|(_, statistics)| statistics as _));
        run.observers.extend(weak_bins.as_mut().map(|weak_bins| weak_bins as _));
        run.on(&mut UntilOutputCloses { input: &mut input, is_output_open })?
    };

    let output = recorder.map(|recorder| recorder.output);
    let mut notes = input.notes();
    notes.extend(note_on_leftover(outcome.input_frames, &settings).filter(|_| outcome.passed()));
    notes.extend(notes_on_run(args, &plan.spec, &outcome, weak_bins, output.as_ref()));
    let figures = figures::of_run(engine, &outcome);
    let of_channels = figures::of_channels(&outcome);
    if let Some((mut file, statistics)) = report {
        let arguments = arguments.iter().map(|word| word.to_string_lossy().into_owned());
        let reading = input.reading().map(|reading| format!("read as {reading}"));
        let report = HtmlReport {
            plan: &plan,
            core: &core,
            outcome: &outcome,
            statistics: &statistics,
            input: &input.name,
            sample_rate: args.rate.or(input.reader().and_then(Reader::rate)),
            command: &console::command_line("pipefft", arguments),
            figures: &figures,
            of_channels: &of_channels,
            notes: &reading.into_iter().chain(notes.clone()).collect::<Vec<_>>(),
        };
        file.append(&report.html()?)?;
        file.commit()?;
    }
    output.map(SampleOutput::commit).transpose()?;
    waveform.map(|waveform| waveform.commit(&core.circuit, outcome.clocks)).transpose()?;

    notes.iter().for_each(console::note);
    if args.json {
        console::json(&figures::as_json(engine, &input, &outcome))?;
    } else {
        let mut facts = vec![("input", input.name.clone())];
        facts.extend(input.reading().map(|reading| ("read as", reading)));
        facts.push(("engine", engine.to_string()));
        facts.extend(figures);
        facts.extend(of_channels.iter().map(|(name, text)| (name.as_str(), text.clone())));
        let failure = outcome.failure.as_ref();
        let verdict = failure.map_or("PASS".to_owned(), |it| format!("FAIL: {}", it.message));
        let summary = format!("{}{verdict}\n", table::facts(&facts));
        if args.prints_samples() {
            // Standard output carries the samples.
            let _ = io::stderr().write_all(summary.as_bytes());
        } else {
            console::result(&summary)?;
        }
    }
    Ok(CommandStatus::of(outcome.passed()))
}

/// Returns the warnings that apply to a finished run, in the order in which they are printed.
fn notes_on_run(
    args: &Args,
    spec: &Spec,
    outcome: &Outcome,
    weak_bins: Option<WeakBins>,
    output: Option<&SampleOutput>,
) -> impl Iterator<Item = String> {
    let when = |applies: bool, note: &str| applies.then(|| note.to_owned());
    let is_closed = output.is_some_and(SampleOutput::is_closed);
    let has_history = spec.filter.is_some() || spec.polyphase > Some(1);
    let notes = [
        weak_bins.and_then(|weak_bins| weak_bins.note(spec)),
        output.and_then(|output| output.note_on_order(spec.output_order)),
        when(
            args.timing.resets && output.is_some() && has_history,
            "each reset of --resets clears the filter's earlier samples, so the output differs from that of a run without it",
        ),
        when(is_closed, "standard output was closed, which ended the run"),
        // `fallback` says why the JIT compiler could not be used.
        outcome.fallback.as_ref().map(|reason| format!("{reason}; the interpreter ran instead")),
        when(
            args.rate.is_some() && spec.inverse,
            "--rate is not used: the output of an inverse core has no frequency axis",
        ),
        when(
            outcome.all.saturated > 0,
            "some results saturated, which a larger --shift or --out-width avoids; the worst error and the bias do not count the error from saturation",
        ),
        when(
            args.engine.verilog.is_some() && !outcome.passed(),
            "the figures and files show pipefft's own core, from which the --verilog file differs",
        ),
    ];
    notes.into_iter().flatten()
}
