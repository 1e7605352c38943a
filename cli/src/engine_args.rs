//! The flags `--engine` and `--verilog`, which choose the simulator for `sim` and `verify`.
//!
//! pipefft has a cycle-accurate simulator of its own. Icarus Verilog and Verilator are the outside
//! simulators: they run the core's Verilog, and are compared with pipefft's simulator on every
//! clock.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use pipefft_sim::cosim::EngineChoice;

use super::value_parsers::one_of;

#[derive(clap::Args)]
pub struct EngineArgs {
    /// The simulator. jit and interpreter are pipefft's own, and model runs only the bit-true
    /// model. icarus and verilator run the core's Verilog, and are compared with pipefft's
    /// simulator on every clock
    #[arg(long, default_value_t, value_parser = one_of::<EngineChoice>())]
    pub engine: EngineChoice,
    /// With --engine icarus or verilator: test this Verilog file instead of a newly generated one.
    /// It must have been made with the same core options
    #[arg(long, value_name = "FILE")]
    pub verilog: Option<PathBuf>,
}

impl EngineArgs {
    /// Reads the file of `--verilog`, if one is given.
    pub fn read_verilog(&self) -> Result<Option<String>> {
        let Some(path) = &self.verilog else { return Ok(None) };
        if self.engine.outside_simulator().is_none() {
            bail!("--verilog needs --engine icarus or --engine verilator, not {}", self.engine);
        }
        read_verilog(path).map(Some)
    }

    /// Returns these flags as command-line arguments, for a command that reproduces a failure.
    pub fn arguments(&self) -> Vec<String> {
        let mut arguments = Vec::new();
        if self.engine != EngineChoice::default() {
            arguments.extend(["--engine".to_owned(), self.engine.to_string()]);
        }
        arguments.extend(self.verilog.iter().map(|path| format!("--verilog={}", path.display())));
        arguments
    }
}

/// Reads a Verilog file. Bytes that are not UTF-8 are replaced, and UTF-16 is refused.
pub fn read_verilog(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| path.display().to_string())?;
    // These are the byte-order marks of UTF-16. Decoding UTF-16 would let pipefft pass a file that
    // the user's own tools cannot read.
    if bytes.starts_with(&[0xff, 0xfe]) || bytes.starts_with(&[0xfe, 0xff]) {
        bail!(
            "{} is UTF-16, as from PowerShell's >, and Verilog tools do not read that; write it with `gen -o`",
            path.display()
        );
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
