//! The reasons why a simulation cannot run. A core that runs and gives wrong results is reported as
//! a `cosim::Failure` instead.

use std::error::Error;
use std::io;

/// The result of anything in this crate that can fail to run.
pub type Result<T, E = SimError> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum SimError {
    #[error(
        "{program} is not on the PATH; install it with `sudo apt-get install {package}` (Debian, Ubuntu) or your system's package manager"
    )]
    MissingTool { program: &'static str, package: &'static str },

    /// An external program, such as a Verilog simulator, failed and printed `output`.
    #[error("{program} failed:\n{output}")]
    Tool { program: String, output: String },

    /// The waveform was to be limited to a pipeline stage that the core does not have.
    #[error("there is no stage named {name:?} to trace; the stages are {}", known.join(", "))]
    UnknownScope { name: String, known: Vec<String> },

    /// The netlist could not be built. The inner message starts with the place of the fault.
    #[error("the circuit is faulty {0}")]
    Circuit(#[from] pipefft_rtl::CircuitError),

    #[error(
        "a simulation holds frames of up to {most} samples, and {channels} channels of {n} are more; try fewer channels or a shorter length"
    )]
    /// A frame of `n` points on each of `channels` channels exceeds `most` samples.
    TooLong { n: usize, channels: usize, most: usize },

    #[error(
        "a testbench holds sums of up to {most} clocks, and one of {frames} frames is longer; `sim` has no such limit"
    )]
    /// The core adds up the power spectra of `frames` frames, and one such sum takes longer than
    /// the `most` clocks that a generated Verilog testbench allows. `sim` is the command
    /// `pipefft sim`.
    LongSum { frames: usize, most: usize },

    /// The caller's progress callback stopped the run.
    #[error("interrupted")]
    Interrupted,

    /// An error from the source of the input frames, or from an observer of the results.
    #[error(transparent)]
    Data(Box<dyn Error + Send + Sync>),

    #[error(transparent)]
    Io(#[from] io::Error),
}
