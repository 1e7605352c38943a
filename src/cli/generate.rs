//! `pipefft gen`

use std::path::PathBuf;

use anyhow::Result;
use pipefft_hdl::verilog;

use super::atomic_file::AtomicFile;
use super::core_args::CoreArgs;
use super::{Verdict, console};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pipefft gen --n 1024 > fft.v
  pipefft gen --n 4096 --width 12 --unscaled --target xc7 --name rx_fft -o rx_fft.v")]
pub struct Args {
    /// Write here instead of to standard output; a failed run leaves the file as it was
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    core: CoreArgs,
}

pub fn run(args: &Args) -> Result<Verdict> {
    let (plan, core) = args.core.build()?;
    let text = verilog::emit(&core.circuit);
    match &args.output {
        Some(path) => AtomicFile::write(path, &text)?,
        None => console::result(&text)?,
    }
    plan.notes().iter().for_each(console::note);
    Ok(Verdict::Done)
}
