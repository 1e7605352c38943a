//! `pipefft prove`

mod edited_file;
mod results;
mod wrap;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use pipefft_hdl::{Core, Property};
use pipefft_prove::{ProofResult, Prover, Verdict as Answer};
use pipefft_rtl::verilog;
use strum::VariantArray;

use super::atomic_file::AtomicFile;
use super::console::{self, Progress};
use super::core_args::CoreArgs;
use super::results_out::ResultArgs;
use super::{Verdict, interrupt};
use results::{Line, Proofs};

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

pub fn run(args: &Args) -> Result<Verdict> {
    let plan = pipefft_design::plan(&args.core.options()?)?;
    let (core, proof) = Core::with_properties(&plan)?;
    let own = verilog::emit_with_assertions(&core.circuit, &proof.reset);
    let given = args
        .verilog
        .as_deref()
        .map(|path| edited_file::read(path, &own, &plan.spec.flags()))
        .transpose()?;
    let outlet = args.results.open(args.core.files().into_iter().chain(args.verilog.clone()))?;

    let (progress, limit) = (Progress::steps(), Duration::from_secs(args.timeout.into()));
    progress.step("proving the control properties");
    let prover = Prover::new(
        (&core, &proof),
        given.as_deref().unwrap_or(&own),
        limit,
        &interrupt::is_requested,
    )
    .with_context(|| match &args.verilog {
        Some(path) => format!("cannot prove {}, which the tools know as core.v", path.display()),
        None => "cannot prove the core".to_owned(),
    })?;
    let control =
        Vec::from_iter(Property::VARIANTS.iter().copied().filter(|&it| it != Property::NoWrap));
    let mut findings = prover.control(&control)?;
    progress.step("proving that nothing wraps");
    let is_edited =
        given.as_deref().is_some_and(|given| edited_file::has_other_hardware(given, &own));
    findings.push((Property::NoWrap, wrap::decide(&plan, &prover, limit)?));

    let named = |(property, mut finding): (Property, ProofResult)| {
        if is_edited && !property.is_seen_at_ports() && finding.verdict == Answer::Proved {
            finding.verdict = Answer::Undecided;
            finding.method += "; but the hardware is edited, which may bypass that check";
        }
        (property.to_string(), property.meaning(), finding)
    };
    let mut findings = Vec::from_iter(findings.into_iter().map(named));
    let clocks = 4 * (core.latency + plan.clocks_per_frame());
    findings.push((
        "frame_leaves".to_owned(),
        "no proof is empty: a frame can leave",
        prover.frame_leaves(clocks)?,
    ));
    drop(progress);

    let line = |(name, meaning, finding): (String, &'static str, ProofResult)| {
        // The verdict matters more than its waveform.
        let waveform =
            save_waveform(&args.results, &format!("{}-{name}", plan.spec.name), &finding);
        let waveform = waveform
            .inspect_err(|error| console::note(format!("no waveform is written: {error:#}")));
        Line { name, meaning, finding, waveform: waveform.ok().flatten() }
    };
    let proofs =
        Proofs { core: plan.spec.flags(), lines: findings.into_iter().map(line).collect() };
    outlet.publish(&proofs)?;
    if proofs
        .lines
        .iter()
        .any(|it| it.finding.verdict == Answer::Undecided && it.finding.time >= limit)
    {
        console::note(format!(
            "the solvers ran out of time after {} s; a longer --timeout or a smaller --n may decide more",
            args.timeout
        ));
    }
    Ok(Verdict::of(proofs.passed()))
}

fn save_waveform(
    results: &ResultArgs,
    name: &str,
    finding: &ProofResult,
) -> Result<Option<PathBuf>> {
    let Answer::Failed { waveform: Some(waveform), .. } = &finding.verdict else { return Ok(None) };
    let path = results.waveform_path(name)?;
    AtomicFile::write(&path, waveform)?;
    Ok(Some(path))
}
