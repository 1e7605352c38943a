//! `pipefft verify`: runs a regression suite on one core, or on a built-in matrix of cores. With
//! `--soak` it tests random cores for a given time.
//!
//! A case is one simulation of a core on one test signal, with or without input gaps and resets.
//! The matrix is a fixed list of cores with varied options. The matrix is tested if no core option
//! is given. A core's `plan` is its checked options and its pipeline stages.

mod results;
mod runner;
mod soak;
mod workers;

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use anyhow::{Result, bail};
use pipefft_sim::cosim::EngineChoice;
use pipefft_sim::suite;

use super::core_args::CoreArgs;
use super::engine_args::EngineArgs;
use super::result_args::ResultArgs;
use super::{CommandStatus, console};
use results::Regression;
use runner::{CaseBatch, Runner};

#[derive(clap::Args)]
#[command(after_help = "\
Without core options, a matrix of sizes, widths, orders, rounding modes and directions is run.

Examples:
  pipefft verify
  pipefft verify --config fft.toml --engine icarus --junit results.xml
  pipefft verify --shard 2/4 --seed 7
  pipefft verify --soak 30")]
pub struct Args {
    #[command(flatten)]
    engine: EngineArgs,
    /// The seed of all random data and timing [default: 1; with --soak, a new one for each run]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Test cores with random options, one after another, for this long. 0 tests just the one core
    /// that --seed selects
    // The flags in `conflicts_with_all` are `--shard` below, `--verilog` in `EngineArgs`, and
    // `--failures` (the folder for waveforms of failed cases) in `ResultArgs`.
    #[arg(long, value_name = "MINUTES", value_parser = minutes, conflicts_with_all = ["shard", "verilog", "failures"])]
    soak: Option<Duration>,
    /// Split the tests into K equal parts, and run only part I, counted from 1
    #[arg(long, value_name = "I/K", default_value = "1/1", value_parser = shard)]
    shard: (usize, usize),
    #[command(flatten)]
    results: ResultArgs,
    #[command(flatten)]
    core: CoreArgs,
}

pub fn run(args: &Args) -> Result<CommandStatus> {
    let is_matrix = args.core == CoreArgs::default();
    if let Some(time) = args.soak {
        if !is_matrix {
            bail!("--soak draws its own cores, and takes no core options");
        }
        // `open` creates the JUnit file. The empty list is the input files, which must not be
        // overwritten. `publish` prints the results and returns the status.
        let writer = args.results.open([])?;
        // The random seed has 48 bits, few enough for a JSON reader that stores numbers as doubles.
        let seed = args.seed.unwrap_or_else(|| RandomState::new().hash_one(()) >> 16);
        return writer.publish(&soak::run(time, seed, &args.engine)?);
    }
    let seed = args.seed.unwrap_or(1);
    if is_matrix && args.engine.verilog.is_some() {
        bail!("--verilog needs the options of the core in that file, such as --n or --config");
    }
    let cores = if is_matrix { suite::matrix() } else { vec![args.core.options()?] };
    // `--shard` divides the cores of the matrix, or else the cases of the one core. The shard
    // (1, 1) keeps everything.
    let (core_shard, case_shard) =
        if is_matrix { (args.shard, (1, 1)) } else { ((1, 1), args.shard) };
    let own_cores = take_shard(Vec::from_iter(&cores), core_shard);
    let plans = own_cores.into_iter().map(pipefft_design::plan).collect::<Result<Vec<_>, _>>()?;
    let mut batches = Vec::new();
    for plan in &plans {
        // The last argument says whether the engine has clocks, which the cases with gaps and
        // resets need. The engine `Model` is the bit-true software model alone, and has none.
        let cases = suite::cases(plan, seed, args.engine.engine != EngineChoice::Model);
        // In the matrix, all cases of a core form one batch, so that only one thread compiles the
        // core. A single core's cases are spread over the threads.
        let size = if is_matrix { cases.len() } else { 1 };
        batches.extend(cases.chunks(size).map(|cases| CaseBatch { plan, cases: cases.to_vec() }));
    }
    let (index, count) = args.shard;
    let parts = if is_matrix { cores.len() } else { batches.len() };
    let batches = take_shard(batches, case_shard);
    if batches.is_empty() {
        console::note(format!(
            "shard {index}/{count} is empty and checks nothing: there are only {parts} parts to share out"
        ));
    }

    let writer =
        args.results.open(args.core.files().into_iter().chain(args.engine.verilog.clone()))?;
    let verilog = args.engine.read_verilog()?;
    let runner =
        Runner { engine: &args.engine, verilog: verilog.as_deref(), results: &args.results };
    writer.publish(&Regression { results: runner.run(&batches)?, engine: args.engine.engine, seed })
}

/// Keeps every `count`-th item, from item number `index`, which counts from 1.
fn take_shard<T>(all: Vec<T>, (index, count): (usize, usize)) -> Vec<T> {
    all.into_iter().skip(index - 1).step_by(count).collect()
}

/// Parses the I/K of `--shard`.
fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
        Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => Ok((index, count)),
        _ => Err("must be I/K, with I from 1 to K"),
    }
}

/// Parses the MINUTES of `--soak`, which may be a fraction.
fn minutes(text: &str) -> Result<Duration, &'static str> {
    let duration = |minutes: f64| Duration::try_from_secs_f64(60.0 * minutes).ok();
    text.parse().ok().and_then(duration).ok_or("must be a number of minutes, from 0")
}
