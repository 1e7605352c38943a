//! `pipefft golden`: computes a transform or a convolution in floating point, as a reference for a
//! core's output. It can also count the algorithm's operations.
//!
//! "Exact" means in floating point, not rounded to integers.

mod bin_writer;
mod exact_transform;
mod series;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use num_complex::Complex64;
use pipefft_golden::float::sparse::{BUCKETS_PER_BIN, Found, Sparse};
use pipefft_golden::float::{DftAlgorithm, Filter, Method, Operations, Window, mirror};
use pipefft_plan::sequence;
use pipefft_samples::{FileFormat, WriteOptions, is_standard_stream};
use pipefft_sim::stimulus::{Source, TestSignal};
use serde_json::{Value, json};

use super::atomic_file::check_distinct;
use super::console::{self, ProgressDisplay, rounded};
use super::core_args::CoreArgs;
use super::input_args::{Input, InputArgs, note_on_leftover};
use super::sample_output::{SampleOutput, written_format};
use super::setting_args::SettingArgs;
use super::value_parsers::{finite, one_of};
use super::{CommandStatus, interrupt, table};
use bin_writer::BinWriter;
use exact_transform::ExactTransform;

#[derive(clap::Args)]
#[command(after_help = "\
The values have the scale of the core's output, DFT / 2^shift in LSBs, but are not rounded.
Core options that only shape the hardware, such as --target, are ignored.

Examples:
  pipefft golden --n 64 --input capture.cs16 --output expected.csv
  pipefft golden --n 1024 --algorithm dit --count
  pipefft golden --n 12 --input pallas.txt --series --at 45
  pipefft golden --n 65536 --algorithm sparse --k 4 --signal tone")]
pub struct Args {
    /// The algorithm that computes the transform [default: chosen from N]
    #[arg(long, value_parser = one_of::<DftAlgorithm>())]
    algorithm: Option<DftAlgorithm>,
    /// With --filter: how the convolution is computed [default: overlap-save]
    #[arg(long, value_parser = one_of::<Method>())]
    method: Option<Method>,
    /// With --algorithm sparse: how many of the strongest bins to find
    #[arg(long, required_if_eq("algorithm", "sparse"))]
    k: Option<usize>,
    /// Report the complex multiplications and additions per frame, in place of the bins
    #[arg(long)]
    count: bool,
    /// Instead of the bins, give the cosine and sine coefficients of the trigonometric series
    /// through N real samples, in input LSBs
    #[arg(long, conflicts_with_all = ["k", "count", "json", "output_format"])]
    series: bool,
    /// With --series: give the series' value at these angles. Sample t lies at t * 360/N degrees
    #[arg(long, value_name = "DEGREES,...", requires = "series", value_delimiter = ',', value_parser = finite, allow_hyphen_values = true)]
    at: Vec<f64>,
    /// Write the bins here, in any format of `sim` [default: -, which is standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format of --output [default: by the extension, or csv on standard output]
    #[arg(long, value_name = "FORMAT", requires = "output", value_parser = written_format())]
    output_format: Option<FileFormat>,
    /// Print one JSON object about the run, in place of the bins
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    core: CoreArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    settings: SettingArgs,
}

/// Counts over all frames of a run.
#[derive(Default)]
struct RunTotals {
    frames: u64,
    /// The complex multiplications and additions.
    operations: Operations,
    /// How many input samples the sparse FFT has read.
    samples_read: u64,
    /// How many frames have too much power outside the bins that the sparse FFT found. Each channel
    /// counts separately.
    frames_not_sparse: u64,
    /// The largest fraction of a frame's power that lay outside the bins that the sparse FFT found.
    max_unexplained: f64,
}

/// Returns `CheckFailed` only if the sparse FFT finds that its input is not sparse.
pub fn run(args: &Args) -> Result<CommandStatus> {
    if (args.json || args.count) && args.output.as_deref().is_some_and(is_standard_stream) {
        let flag = if args.json { "--json" } else { "--count" };
        bail!("{flag} cannot be used with --output -: standard output carries one thing");
    }
    let options = args.core.options()?;
    let exact = ExactTransform::new(&options)?;
    // `n` is the samples in one channel's frame. For a filter with L taps, `n` is the FFT length
    // `options.n` minus L - 1.
    let (spec, n, channels) = (&exact.spec, exact.spec.frame(), exact.spec.channels);
    let (taps, method) = (options.filter.as_ref(), args.method.unwrap_or_default());
    let mut filter = taps.map(|taps| Filter::new(&taps.values, options.n as usize, method));
    match filter {
        Some(_) if args.algorithm.is_some() || args.k.is_some() || args.series => {
            bail!("--filter takes a --method, and no --algorithm, --k or --series")
        }
        None if args.method.is_some() => {
            bail!("--method needs --filter: a transform has an --algorithm")
        }
        _ => {}
    }
    if args.input.signal == Some(TestSignal::Worst) {
        bail!(
            "--signal worst is made for the stages of a core, which `golden` has none of; `sim` takes it"
        );
    }
    let algorithm = args.algorithm.unwrap_or(DftAlgorithm::for_length(n));
    algorithm.check(n).map_err(|rule| {
        anyhow!("--algorithm {algorithm} needs {rule}, not --n {n}; bluestein takes every length")
    })?;
    // The sparse FFT hashes the bins into buckets, and needs `BUCKETS_PER_BIN` buckets for each bin
    // that it looks for.
    match args.k {
        Some(_) if algorithm != DftAlgorithm::Sparse => {
            bail!("--k is for --algorithm sparse, not for {algorithm}")
        }
        Some(k) if !(1..=n / BUCKETS_PER_BIN).contains(&k) => {
            bail!("--k must be from 1 to N/{BUCKETS_PER_BIN} = {}, not {k}", n / BUCKETS_PER_BIN)
        }
        _ => {}
    }
    let settings = args.settings.settings(spec)?;
    let sizes = BTreeSet::from_iter(settings.iter().map(|setting| setting.n));
    for &size in sizes.iter().filter(|&&size| size != n) {
        if args.k.is_some() || args.series {
            bail!("--k and --series take frames of --n samples, and no other --sizes");
        }
        algorithm
            .check(size)
            .map_err(|rule| anyhow!("--algorithm {algorithm} needs {rule}, not the size {size}"))?;
    }
    let mut input_spec = spec.clone();
    // A series is fitted to real samples, so the input is read as for a core with `--real`.
    if args.series {
        (input_spec.real, input_spec.inverse) = (true, false);
    }
    // By default, a built-in signal is long enough for one output frame to which a polyphase filter
    // gives only complete results.
    let default_frames = match spec.polyphase {
        Some(taps @ 2..) => taps - 1 + spec.accumulate,
        _ => 1,
    };
    // `None` stands for the hardware core, which `golden` does not have.
    let mut input = args.input.open(&input_spec, None, &settings, default_frames as u64)?;
    let file = args.output.as_deref().filter(|path| !is_standard_stream(path));
    check_distinct(input.paths().chain(args.core.files()), file.as_slice())?;
    // `algorithm.plan` prepares a transform of length `n`, or gives `None` for the sparse FFT.
    if let Some(transform) = args.series.then(|| algorithm.plan(n)).flatten() {
        series::write(spec, &*transform, &mut input, &args.at, file)?;
        note_reading(&input);
        return Ok(CommandStatus::Done);
    }
    let prints_bins = file.is_none() && !args.count && !args.json;
    let write_options = WriteOptions { format: args.output_format, ..exact.write_options() };
    let path = file.or(prints_bins.then_some(Path::new("-")));
    let mut output = path.map(|path| SampleOutput::create(path, &write_options)).transpose()?;
    // The sparse FFT lists only the bins that it found, if the format has bin numbers.
    let writes_zeros = args.k.is_none()
        || output.as_ref().is_some_and(|output| !output.writer().has_bin_numbers());

    let mut bin_writer = BinWriter::new(&exact, writes_zeros);
    // Exactly one of `transforms`, `sparse` and `filter` has an entry.
    let planned = sizes.iter().filter_map(|&size| Some((size, algorithm.plan(size)?)));
    let transforms = if filter.is_none() { BTreeMap::from_iter(planned) } else { BTreeMap::new() };
    let mut window = spec.window.as_ref().map(|window| Window::new(window.weights()));
    let sparse = args.k.map(|k| Sparse::new(n, k));
    let (mut frames, mut totals) = (Vec::new(), RunTotals::default());
    let bar = ProgressDisplay::new(input.frames, "frames");
    for (setting, _) in sequence::frames(&settings) {
        let length = spec.input_samples(setting.n);
        frames.resize(length * channels, Complex64::ZERO);
        input.set_prefix(setting.dropped());
        if !input.next_exact_frame(&mut frames)? {
            break;
        }
        interrupt::check()?;
        let transform = transforms.get(&setting.n);
        for (channel, mut frame) in frames.chunks_mut(length).enumerate() {
            let mut mirrored;
            if spec.has_real_output() {
                mirrored = frame.to_vec();
                mirror(&mut mirrored, n);
                frame = &mut mirrored;
            }
            window.iter_mut().for_each(|window| window.apply(channel, frame));
            if let Some(sparse) = &sparse {
                let found = sparse.forward(frame, args.input.seed, &mut totals.operations);
                totals.record_sparse(found, frame);
            }
            transform.iter().for_each(|transform| transform.forward(frame, &mut totals.operations));
            filter
                .iter_mut()
                .for_each(|filter| filter.apply(channel, frame, &mut totals.operations));
            if let Some(output) = &mut output {
                bin_writer.write(output, channel, (frame, setting))?;
            }
        }
        totals.frames += 1;
        bar.set(totals.frames);
        // The program that reads standard output has closed the pipe.
        if output.as_ref().is_some_and(SampleOutput::is_closed) {
            break;
        }
    }
    drop(bar);

    if let Some(output) = output {
        if output.writer().rounds() {
            console::note(
                "this format holds integers, so the values were rounded and clipped; .csv and .npy keep them whole",
            );
        }
        output.note_on_order(spec.output_order).iter().for_each(console::note);
        output.commit()?;
    }
    note_reading(&input);
    // This warns of last frames that were too few to complete a sum of `--accumulate`.
    note_on_leftover(totals.frames, &settings).iter().for_each(console::note);
    if options.block_float {
        console::note(format!(
            "golden has no exponents: every frame has a shift of {}, where --block-float finds one for each",
            spec.shift
        ));
    }
    if !prints_bins {
        let subject = match filter {
            Some(_) => {
                json!({ "method": method.to_string(), "n": options.n, "frame_samples": n })
            }
            None => json!({ "algorithm": algorithm.to_string(), "n": n }),
        };
        totals.report(args, &input, subject)?;
    }
    if totals.frames_not_sparse > 0 {
        console::note(format!(
            "the input is not sparse: in {} of {} frames the bins found leave up to {:.0}% of the power unexplained; try a larger --k",
            totals.frames_not_sparse,
            totals.frames * channels as u64,
            100.0 * totals.max_unexplained
        ));
    }
    Ok(CommandStatus::of(totals.frames_not_sparse == 0))
}

/// Tells the user how the input file was interpreted, and prints the reader's warnings.
fn note_reading(input: &Input) {
    if let Some(reading) = input.reading() {
        console::note(format!("read {} as {reading}", input.name));
    }
    input.notes().iter().for_each(console::note);
}

impl RunTotals {
    /// Adds one result of the sparse FFT to the counts, and overwrites `frame` with the spectrum:
    /// the bins that were found, and zero elsewhere.
    fn record_sparse(&mut self, found: Found, frame: &mut [Complex64]) {
        frame.fill(Complex64::ZERO);
        found.bins.iter().for_each(|&(bin, value)| frame[bin] = value);
        self.samples_read += found.samples_read;
        self.frames_not_sparse += u64::from(!found.is_sparse());
        self.max_unexplained = self.max_unexplained.max(found.unexplained);
    }

    /// Prints the totals as JSON or as a table. `fields` is a JSON object with the first entries,
    /// which name the algorithm and the length.
    fn report(&self, args: &Args, input: &Input, mut fields: Value) -> Result<()> {
        let per_frame = |total: u64| total / self.frames.max(1);
        fields["frames"] = self.frames.into();
        if args.count || args.json {
            fields["multiplications"] = per_frame(self.operations.multiplications).into();
            fields["additions"] = per_frame(self.operations.additions).into();
        }
        if args.k.is_some() {
            fields["sparse"] = (self.frames_not_sparse == 0).into();
            fields["unexplained_power"] = rounded(self.max_unexplained, 4).into();
            fields["samples_read"] = per_frame(self.samples_read).into();
        }
        if args.json {
            fields["input"] = input.as_json();
            return console::json(&fields);
        }
        let text = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
        let pairs = fields.as_object().into_iter().flatten();
        let facts = Vec::from_iter(pairs.map(|(name, value)| (name.as_str(), text(value))));
        console::result(&table::facts(&facts))
    }
}
