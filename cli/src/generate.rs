//! `pipefft gen`: writes a core's Verilog, and with `--testbench` also a self-checking testbench
//! and its vectors.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use pipefft_hdl::Core;
use pipefft_plan::Plan;
use pipefft_rtl::verilog;
use pipefft_samples::is_standard_stream;
use pipefft_sim::testbench;

use super::atomic_file::{AtomicFile, check_distinct, make_folder};
use super::checksum::{self, FileKind, Owner};
use super::core_args::CoreArgs;
use super::{CommandStatus, console};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pipefft gen --n 1024 > fft.v
  pipefft gen --n 4096 --width 12 --unscaled --target xc7 --name rx_fft -o rx_fft.v
  pipefft gen --config fft.toml --testbench bench")]
pub struct Args {
    /// Write to this file instead of to standard output. A failed run leaves the file as it was
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the core, a self-checking testbench and its vectors into this folder
    #[arg(long, value_name = "DIR")]
    testbench: Option<PathBuf>,
    /// Add the assertions that `pipefft prove` proves. They are compiled only if the macro
    /// PIPEFFT_ASSERTIONS is defined
    #[arg(long)]
    assertions: bool,
    #[command(flatten)]
    core: CoreArgs,
}

pub fn run(args: &Args) -> Result<CommandStatus> {
    let plan = pipefft_design::plan(&args.core.options()?)?;
    let output = args.output.as_deref().filter(|path| !is_standard_stream(path));
    // The output must not overwrite the config, window or filter file.
    check_distinct(args.core.files(), output.as_slice())?;
    let (text, core) = if args.assertions {
        // The assertions are off while the Verilog expression `reset` is true.
        let (core, proof_setup) = Core::with_properties(&plan)?;
        (verilog::emit_with_assertions(&core.circuit, &proof_setup.reset), core)
    } else {
        let core = Core::new(&plan)?;
        (verilog::emit(&core.circuit), core)
    };
    // No file is renamed to its final name until all files are written.
    let mut files =
        Vec::from_iter(output.map(|path| AtomicFile::with_contents(path, &text)).transpose()?);
    if let Some(folder) = &args.testbench {
        files.extend(testbench_files(&plan, &core, text.clone(), folder, output)?);
    }
    // With `--testbench` the Verilog is printed only if `-o -` asks for it.
    if output.is_none() && (files.is_empty() || args.output.is_some()) {
        console::result(&text)?;
    }
    files.into_iter().try_for_each(AtomicFile::commit)?;
    if let Some(folder) = &args.testbench {
        let bench = folder.join(format!("{}_tb.v", plan.spec.name));
        console::note(format!("the top of {} says how to run it", bench.display()));
    }
    // These are warnings about effects of the options that may surprise the user.
    pipefft_design::notes(&plan).iter().for_each(console::note);
    Ok(CommandStatus::Done)
}

/// Writes the core's Verilog `text`, its testbench and the vectors into `folder`, and returns the
/// files uncommitted. `output` is the file of `--output`, which must not be one of these files.
fn testbench_files(
    plan: &Plan,
    core: &Core,
    text: String,
    folder: &Path,
    output: Option<&Path>,
) -> Result<Vec<AtomicFile>> {
    make_folder(folder)?;
    // `outcome` is the result of the simulation from which the vectors are recorded.
    let (files, outcome) = testbench::files(plan, core)?;
    if let Some(failure) = outcome.failure {
        bail!("the core fails its own test, which is a fault in pipefft: {}", failure.message);
    }
    let path = |ending: &str| folder.join(format!("{}{ending}", plan.spec.name));
    // Each file becomes (path, owner, contents). The `Owner` describes what is now at the path.
    // `Pipefft`: no file, or a file that matches its checksum. `Unsure`: a file that starts with
    // pipefft's header, but has no matching checksum. `User`: any other file.
    let with_checksum = |ending, kind: &FileKind, text| {
        (path(ending), kind.owner(&path(ending)), kind.with_checksum(text))
    };
    // The checksum of the core's file goes into the testbench, so that the core's file stays
    // identical to what `gen` prints.
    let bench = files.bench + &checksum::core_line(&text);
    let files = [
        (path(".v"), checksum::core_owner(&path(".v"), &path("_tb.v")), text),
        with_checksum("_tb.v", &checksum::BENCH, &bench),
        with_checksum("_stimulus.hex", &checksum::VECTORS, &files.stimulus),
        with_checksum("_expected.hex", &checksum::VECTORS, &files.expected),
    ];
    let paths = files.iter().map(|(path, ..)| path.as_path()).chain(output);
    // There are no inputs to protect here, so this only compares the outputs with each other.
    check_distinct([], &Vec::from_iter(paths))?;
    if let Some((path, ..)) = files.iter().find(|(_, owner, _)| *owner == Owner::User) {
        bail!(
            "{} was not written by pipefft, or has been changed, and will not be replaced; move it, \
             or give --testbench another folder",
            path.display()
        );
    }
    for (path, _, contents) in files.iter().filter(|(_, owner, _)| *owner == Owner::Unsure) {
        if !fs::read_to_string(path).is_ok_and(|old| old == *contents) {
            checksum::back_up(path)?;
        }
    }
    files.iter().map(|(path, _, contents)| AtomicFile::with_contents(path, contents)).collect()
}
