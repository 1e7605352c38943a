//! Proves the assertions in a core's Verilog, for all inputs and all time after one reset. Yosys makes an
//! and-inverter graph of what each one depends on, and ABC solves that.
//!
//! Nothing is assumed of the inputs or of the state at power-up. A step of a proof may rely only on what
//! earlier steps have proved.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod fidelity;
mod processes;
mod prover;
mod query;
mod tools;
mod witness;

pub use prover::Prover;

use std::io;
use std::time::Duration;

#[derive(Debug, thiserror::Error)]
pub enum ProveError {
    #[error(
        "{0} was not found; install Yosys and ABC with `sudo apt-get install yosys`, `brew install yosys` or \
         the OSS CAD Suite. The YoWASP build cannot prove, because it has no `sim` command"
    )]
    Missing(&'static str),

    #[error("{program} failed; the end of its log:\n{tail}")]
    Tool { program: String, tail: String },

    /// The Verilog has a circuit that the solvers would get a wrong model of.
    #[error("{0}")]
    Unmodelled(String),

    #[error("cannot make sense of the netlist that Yosys wrote: {0}")]
    Netlist(#[from] serde_json::Error),

    #[error("interrupted")]
    Interrupted,

    #[error(transparent)]
    Io(#[from] io::Error),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Proved,
    /// What went wrong, and the text of a VCD that shows it.
    Failed {
        fault: String,
        waveform: Option<String>,
    },
    Undecided,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub verdict: Verdict,
    pub method: String,
    /// Of the tools that worked on it.
    pub time: Duration,
}
