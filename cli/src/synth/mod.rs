//! `pipefft synth`: synthesizes a core with Yosys, runs nextpnr or OpenSTA where they support the
//! device, and reports the core's resources and clock rate.
//!
//! YoWASP is the WebAssembly build of Yosys and nextpnr.

mod remedies;

use std::path::PathBuf;

use anyhow::{Result, bail};
use pipefft_design::Design;
use pipefft_hdl::Core;
use pipefft_plan::{Plan, Target};
use pipefft_sim::cosim::{EngineChoice, Outcome, Run, Timing};
use pipefft_sim::stimulus::{Generator, TestSignal};
use pipefft_sim::suite;
use pipefft_synth::{Family, FanOut, SynthJob, SynthReport, ToolRunner, Toolset};
use serde_json::{Value, json};

use super::atomic_file::make_folder;
use super::console::{self, ProgressDisplay};
use super::core_args::CoreArgs;
use super::value_parsers::one_of;
use super::{CommandStatus, interrupt, table};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pipefft synth --n 1024 --target xc7
  pipefft synth --n 1024 --target ecp5 --seeds 3 --keep build
  pipefft synth --n 64 --target asic --check")]
pub struct Args {
    /// The device family to synthesize for [default: the core's --target, or xc7 if that is
    /// generic]
    #[arg(long, value_parser = one_of::<Family>())]
    family: Option<Family>,
    /// For a family that nextpnr supports: place and route K times, and report the median clock
    /// rate (for an even K, the lower of the middle two). 0 leaves out all timing
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u32).range(..=100))]
    seeds: u32,
    /// Also simulate the synthesized netlist in Verilator, against the bit-true model
    #[arg(long)]
    check: bool,
    /// Which builds of Yosys and nextpnr to run: native ones, or the WebAssembly builds from
    /// YoWASP. auto takes both tools from one kind of build if it can, and prefers YoWASP
    #[arg(long, default_value_t, value_parser = one_of::<Toolset>())]
    tools: Toolset,
    /// The Liberty file of an ASIC's cell library [default: Debian's OSU 0.18 um cells]
    #[arg(long, value_name = "FILE")]
    liberty: Option<PathBuf>,
    /// Leave the scripts, logs and netlists in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    core: CoreArgs,
}

pub fn run(args: &Args) -> Result<CommandStatus> {
    let design = args.core.build()?;
    let Design { plan, core } = &design;
    let family = args.family.unwrap_or(match plan.spec.target {
        Target::Generic | Target::Xc7 => Family::Xc7,
        Target::Ecp5 => Family::Ecp5,
        Target::Ice40 => Family::Ice40,
        Target::Asic => Family::Asic,
        Target::Ultrascale => Family::Ultrascale,
        Target::Gowin => Family::Gowin,
        Target::Cyclone => Family::Cyclone,
        Target::Nexus => Family::Nexus,
    });
    if args.liberty.is_some() && family != Family::Asic {
        bail!("--liberty is for an ASIC, not for {family}");
    }
    let scratch = tempfile::Builder::new().prefix("pipefft-").tempdir()?;
    let folder = args.keep.as_deref().unwrap_or(scratch.path());
    make_folder(folder)?;

    let progress = ProgressDisplay::steps();
    let announce = |step: &str| progress.step(step);
    let mut runner = ToolRunner::new(folder, args.tools, &announce, interrupt::is_requested)?;
    let liberty = args.liberty.as_deref();
    let job = SynthJob { circuit: &core.circuit, family, seeds: args.seeds, liberty };
    let report = job.measure(&mut runner)?;
    let mut check = None;
    if args.check {
        let netlist = job.netlist(&mut runner)?;
        announce("verilator: simulating the netlist");
        check = Some(simulate(plan, core, &netlist)?);
    }
    // The runner has collected the version of each tool that ran, and warnings for the user.
    let ToolRunner { versions, notes, .. } = runner;
    drop(progress);
    notes.iter().for_each(console::note);

    let failure = check.as_ref().and_then(|outcome| Some(&outcome.failure.as_ref()?.message));
    let (fits, remedies) =
        (report.shortages.is_empty(), remedies::find(&args.core, &design, &report.shortages));
    let shortage = Vec::from_iter(report.shortages.iter().map(ToString::to_string)).join(", ");
    if args.json {
        let mut fields = json!(report);
        fields["family"] = json!(family);
        fields["shortage"] = json!((!fits).then_some(shortage));
        fields["fits"] = json!(fits);
        fields["remedies"] = json!(remedies);
        fields["netlist_passed"] = json!(check.as_ref().map(Outcome::passed));
        fields["netlist_failure"] = json!(failure);
        fields["tools"] = Value::from_iter(versions);
        console::json(&fields)?;
    } else {
        let mut facts = figures(&report);
        facts.extend((!fits).then(|| ("does not fit", format!("it needs {shortage}"))));
        facts.extend(remedies.into_iter().map(|remedy| ("remedy", remedy)));
        let verdict = failure
            .map_or("matches the bit-true model".to_owned(), |message| format!("FAIL: {message}"));
        facts.extend(args.check.then_some(("netlist", verdict)));
        let tools = versions.iter().map(|(name, version)| format!("{name} {version}"));
        facts.push(("tools", Vec::from_iter(tools).join(", ")));
        console::result(&table::facts(&facts))?;
    }
    Ok(CommandStatus::of(fits && failure.is_none()))
}

/// Runs the synthesized `netlist` in Verilator on corner-case frames, with gaps and resets, and
/// compares it with the bit-true model.
fn simulate(plan: &Plan, core: &Core, netlist: &str) -> Result<Outcome> {
    // The sizes, directions and shifts to cycle through, if the core takes any at run time.
    let settings = suite::varied_settings(&plan.spec);
    let run = Run {
        engine: EngineChoice::Verilator,
        verilog: Some(netlist),
        // The run is short, so Verilator should favour a fast build over a fast simulation.
        is_brief: true,
        timing: Timing { gaps: true, resets: true, seed: 1, settings },
        progress: &|_| !interrupt::is_requested(),
        ..Run::new(plan, core)
    };
    // The last two arguments are the number of frames and the seed. `Corners` is a series of
    // full-scale patterns that tend to overflow an FFT, and `CORNER_KINDS` frames include every
    // kind.
    Ok(run.on(&mut Generator::for_core(
        plan,
        TestSignal::Corners,
        2 * TestSignal::CORNER_KINDS,
        1,
    ))?)
}

/// Returns the name and the value of each figure that applies to the device family.
fn figures(report: &SynthReport) -> Vec<(&'static str, String)> {
    let number = |value: Option<u64>| value.map(|value| value.to_string());
    let ram_blocks = report.ram_blocks.zip(report.ram_block_kbits);
    // An ASIC's RAMs are left to memory macros, which are not synthesized.
    let in_macros = |bits| format!("{bits} bits in macros, outside the area and the timing");
    let without_wires = |ns| format!("{ns:.2} ns without wires; a routed design is slower");
    let fan_out = |FanOut { net, loads }: &FanOut| {
        format!(
            "at most {loads} loads{}",
            net.as_ref().map_or(String::new(), |net| format!(", on {net}"))
        )
    };
    let rows = [
        ("device", Some(report.device.clone())),
        ("LUTs", number(report.luts)),
        // Standard cells of an ASIC.
        ("cells", number(report.cells)),
        ("cell area", report.area_um2.map(|area| format!("{:.3} mm2", area / 1e6))),
        ("flip-flops", number(Some(report.flip_flops))),
        // iCE40 cells of one LUT and one flip-flop.
        ("logic cells", number(report.logic_cells)),
        ("multipliers", number(report.multipliers)),
        ("RAM", ram_blocks.map(|(count, size)| format!("{count} blocks of {size} kbit"))),
        ("UltraRAM", report.ultra_ram_blocks.map(|count| format!("{count} blocks of 288 kbit"))),
        ("RAM", report.macro_bits.map(in_macros)),
        ("clock rate", report.fmax_mhz.map(|rate| format!("{rate} MHz"))),
        ("cell delay", report.cell_delay_ns.map(without_wires)),
        ("its path", report.cell_delay_path.as_deref().map(path_in_words)),
        ("fan-out", report.largest_fan_out.as_ref().map(fan_out)),
    ];
    rows.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

/// Joins the steps of a path, and counts those that repeat, as in "FDRE > LUT2 > 5 x CARRY4".
fn path_in_words(steps: &[String]) -> String {
    let runs = steps.chunk_by(|a, b| a == b).map(|run| match run.len() {
        1 => run[0].clone(),
        count => format!("{count} x {}", run[0]),
    });
    Vec::from_iter(runs).join(" > ")
}
