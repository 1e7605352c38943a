//! `pipefft prove`: formally proves a core's control properties, and that its arithmetic never
//! wraps, with Yosys and ABC.
//!
//! The control properties are the assertions about everything but the samples' values: the
//! handshakes, the output's index and last flags, the count of frames, the latency, and the use of
//! memories and queues.

mod edited_file;
mod results;
mod wrap;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use pipefft_hdl::{Core, Property};
use pipefft_prove::{Prover, Verdict};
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
    /// The seconds that the solvers get for each property, and for each intermediate step of a proof
    #[arg(long, value_name = "SECONDS", default_value_t = 120, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// Prove this Verilog file, which `pipefft gen --assertions` has made with the same core
    /// options
    #[arg(long, value_name = "FILE")]
    verilog: Option<PathBuf>,
    #[command(flatten)]
    results: ResultArgs,
    #[command(flatten)]
    core: CoreArgs,
}

pub fn run(args: &Args) -> Result<CommandStatus> {
    let plan = pipefft_design::plan(&args.core.options()?)?;
    // `setup` tells the solvers how to prove the core's assertions. Its `reset` is the Verilog
    // expression that is true during a reset.
    let (core, setup) = Core::with_properties(&plan)?;
    let generated = verilog::emit_with_assertions(&core.circuit, &setup.reset);
    // The user's file may differ from `generated` in its logic, but not in its assertions.
    let read = |path| edited_file::read(path, &generated, &plan.spec.flags());
    let from_file = args.verilog.as_deref().map(read).transpose()?;
    // This creates the JUnit file, which must not overwrite one of these input files.
    let writer = args.results.open(args.core.files().into_iter().chain(args.verilog.clone()))?;

    let (progress, limit) = (ProgressDisplay::steps(), Duration::from_secs(args.timeout.into()));
    progress.step("proving the control properties");
    let text = from_file.as_deref().unwrap_or(&generated);
    let prover = Prover::new((&core, &setup), text, limit, &interrupt::is_requested);
    let prover = prover.with_context(|| match &args.verilog {
        Some(path) => format!("cannot prove {}, which the tools know as core.v", path.display()),
        None => "cannot prove the core".to_owned(),
    })?;
    let control = Property::VARIANTS.iter().copied().filter(|&it| it != Property::NoWrap);
    let mut results = prover.control(&Vec::from_iter(control))?;
    progress.step("proving that nothing wraps");
    let is_edited = edited_file::has_other_hardware(text, &generated);
    results.push((Property::NoWrap, wrap::decide(&plan, &prover, limit)?));

    let mut properties = Vec::new();
    for (property, mut result) in results {
        // A property that is not seen at the ports is asserted on internal nets. Edited logic may
        // bypass those nets, so such a proof does not count.
        if is_edited && !property.is_seen_at_ports() && result.verdict == Verdict::Proved {
            result.verdict = Verdict::Undecided;
            result.method += "; but the hardware is edited, which may bypass that check";
        }
        properties.push(PropertyResult::new(property.to_string(), property.meaning(), result));
    }
    // This is a check against vacuous proofs: a core that never outputs a frame could satisfy the
    // other properties. So the prover must find a run in which a whole frame leaves. The argument
    // is the number of clocks to search.
    let witness = prover.frame_leaves(4 * (core.latency + plan.clocks_per_frame()))?;
    let meaning = "no proof is vacuous: a frame can leave";
    properties.push(PropertyResult::new("frame_leaves".to_owned(), meaning, witness));
    drop(progress);

    for property in &mut properties {
        // A waveform that cannot be written must not stop the results from being reported.
        if let Err(error) = save_waveform(&args.results, &plan.spec.name, property) {
            console::note(format!("no waveform is written: {error:#}"));
        }
    }
    // `proof` is the prover's result for one property.
    let mut undecided = properties.iter().filter(|it| it.proof.verdict == Verdict::Undecided);
    let has_timed_out = undecided.any(|it| it.proof.time >= limit);
    // This prints the results. The status is a pass only if every property is proved.
    let status = writer.publish(&Proofs { core: plan.spec.flags(), properties })?;
    if has_timed_out {
        console::note(format!(
            "the solvers ran out of time after {} s; a longer --timeout or a smaller --n may decide more",
            args.timeout
        ));
    }
    Ok(status)
}

/// If the property has a counterexample, writes it as a VCD file and records the file's path in
/// `property`. `module` is the name of the core's top module.
fn save_waveform(args: &ResultArgs, module: &str, property: &mut PropertyResult) -> Result<()> {
    if let Verdict::Failed { waveform: Some(waveform), .. } = &property.proof.verdict {
        let path = args.waveform_path(&format!("{module}-{}", property.name))?;
        AtomicFile::write(&path, waveform)?;
        property.waveform = Some(path);
    }
    Ok(())
}
