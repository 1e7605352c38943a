//! Formally proves the assertions in a core's Verilog, for all inputs and for all time after one
//! reset. Yosys turns the logic that an assertion depends on into an and-inverter graph, and ABC
//! model-checks the graph.
//!
//! Nothing is assumed about the inputs or about the state at power-up. A step of a proof may assume
//! only what earlier steps have proved.
//!
//! A core is a generated FFT design. A property is a named group of its assertions, such as those
//! on its latency. `Prover` is the entry point.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod claims;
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
    /// The named program is not on the `PATH`.
    #[error(
        "{0} was not found; install Yosys and ABC with `sudo apt-get install yosys`, `brew install yosys` or \
         the OSS CAD Suite. The YoWASP build cannot prove, because it has no `sim` command"
    )]
    Missing(&'static str),

    /// A program exited with a failure. `tail` is the last lines of its output.
    #[error("{program} failed; the end of its log:\n{tail}")]
    Tool { program: String, tail: String },

    /// The Verilog contains logic that an and-inverter graph would model wrongly.
    #[error("{0}")]
    Unmodelled(String),

    #[error("cannot make sense of the netlist that Yosys wrote: {0}")]
    Netlist(#[from] serde_json::Error),

    /// The caller's interrupt callback returned true, and the running tool was stopped.
    #[error("interrupted")]
    Interrupted,

    #[error(transparent)]
    Io(#[from] io::Error),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Proved,
    /// The property is false. `fault` says what went wrong, and `waveform` is the text of a VCD
    /// that shows the counterexample.
    Failed {
        fault: String,
        waveform: Option<String>,
    },
    /// The property was neither proved nor disproved.
    Undecided,
}

/// The result of trying to prove one property.
#[derive(Clone, Debug)]
pub struct ProofResult {
    pub verdict: Verdict,
    /// Names the solver or the technique that gave the result, for the user.
    pub method: String,
    /// The time that the tools spent on the property.
    pub time: Duration,
}
