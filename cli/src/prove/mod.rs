//! `pipefft prove`

mod edited_file;
mod results;
mod wrap;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use pipefft_hdl::{Core, Property};
use pipefft_prove::{ProofResult, Prover, Verdict};
use pipefft_rtl::verilog;
use strum::VariantArray;

use super::atomic_file::AtomicFile;
use super::console::{self, ProgressDisplay};
use super::core_args::CoreArgs;
use super::result_args::ResultArgs;
use super::{CommandStatus, interrupt};
use results::{Proofs, PropertyResult};

#[derive(clap::Args)]
#[command(after_help = "\
It needs yosys and yosys-abc on the PATH. Only a property that is proved passes.

Examples:
  pipefft prove --n 1024 --interface axis
  pipefft prove --config fft.toml --verilog rtl/fft.v --junit proofs.xml")]
pub struct Args {
    /// The seconds that the solvers get for each lemma and each property
    #[arg(long, value_name = "SECONDS", default_value_t = 120, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// Prove this file, which `gen --assertions` has made with the same options
    #[arg(long, value_name = "FILE")]
    verilog: Option<PathBuf>,
    #[command(flatten)]
    results: ResultArgs,
    #[command(flatten)]
    core: CoreArgs,
}

pub fn run(args: &Args) -> Result<CommandStatus> {
    let plan = pipefft_design::plan(&args.core.options()?)?;
    let (core, proof) = Core::with_properties(&plan)?;
    let generated = verilog::emit_with_assertions(&core.circuit, &proof.reset);
    let from_file = args
        .verilog
        .as_deref()
        .map(|path| edited_file::read(path, &generated, &plan.spec.flags()))
        .transpose()?;
    let writer = args.results.open(args.core.files().into_iter().chain(args.verilog.clone()))?;

    let (progress, limit) = (ProgressDisplay::steps(), Duration::from_secs(args.timeout.into()));
    progress.step("proving the control properties");
    let prover = Prover::new(
        (&core, &proof),
        from_file.as_deref().unwrap_or(&generated),
        limit,
        &interrupt::is_requested,
    )
    .with_context(|| match &args.verilog {
        Some(path) => format!("cannot prove {}, which the tools know as core.v", path.display()),
        None => "cannot prove the core".to_owned(),
    })?;
    let control =
        Vec::from_iter(Property::VARIANTS.iter().copied().filter(|&it| it != Property::NoWrap));
    let mut results = prover.control(&control)?;
    progress.step("proving that nothing wraps");
    let is_edited = from_file
        .as_deref()
        .is_some_and(|from_file| edited_file::has_other_hardware(from_file, &generated));
    results.push((Property::NoWrap, wrap::decide(&plan, &prover, limit)?));

    let named = |(property, mut proof): (Property, ProofResult)| {
        if is_edited && !property.is_seen_at_ports() && proof.verdict == Verdict::Proved {
            proof.verdict = Verdict::Undecided;
            proof.method += "; but the hardware is edited, which may bypass that check";
        }
        (property.to_string(), property.meaning(), proof)
    };
    let mut results = Vec::from_iter(results.into_iter().map(named));
    let clocks = 4 * (core.latency + plan.clocks_per_frame());
    results.push((
        "frame_leaves".to_owned(),
        "no proof is empty: a frame can leave",
        prover.frame_leaves(clocks)?,
    ));
    drop(progress);

    let line = |(name, meaning, proof): (String, &'static str, ProofResult)| {
        // The verdict matters more than its waveform.
        let waveform = save_waveform(&args.results, &format!("{}-{name}", plan.spec.name), &proof);
        let waveform = waveform
            .inspect_err(|error| console::note(format!("no waveform is written: {error:#}")));
        PropertyResult { name, meaning, proof, waveform: waveform.ok().flatten() }
    };
    let proofs =
        Proofs { core: plan.spec.flags(), properties: results.into_iter().map(line).collect() };
    writer.publish(&proofs)?;
    if proofs
        .properties
        .iter()
        .any(|it| it.proof.verdict == Verdict::Undecided && it.proof.time >= limit)
    {
        console::note(format!(
            "the solvers ran out of time after {} s; a longer --timeout or a smaller --n may decide more",
            args.timeout
        ));
    }
    Ok(CommandStatus::of(proofs.passed()))
}

fn save_waveform(results: &ResultArgs, name: &str, proof: &ProofResult) -> Result<Option<PathBuf>> {
    let Verdict::Failed { waveform: Some(waveform), .. } = &proof.verdict else { return Ok(None) };
    let path = results.waveform_path(name)?;
    AtomicFile::write(&path, waveform)?;
    Ok(Some(path))
}
