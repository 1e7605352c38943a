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

    #[error("{program} failed:\n{output}")]
    Tool { program: String, output: String },

    #[error("there is no stage named {name:?} to trace; the stages are {}", known.join(", "))]
    UnknownScope { name: String, known: Vec<String> },

    #[error("the circuit is faulty {0}")]
    Circuit(#[from] pipefft_rtl::CircuitError),

    #[error(
        "a simulation holds frames of up to {most} samples, and {channels} channels of {n} are more; try fewer channels or a shorter length"
    )]
    TooLong { n: usize, channels: usize, most: usize },

    #[error(
        "a testbench holds sums of up to {most} clocks, and one of {frames} frames is longer; `sim` has no such limit"
    )]
    LongSum { frames: usize, most: usize },

    #[error("interrupted")]
    Interrupted,

    /// An error from the source of the input frames, or from an observer of the results.
    #[error(transparent)]
    Data(Box<dyn Error + Send + Sync>),

    #[error(transparent)]
    Io(#[from] io::Error),
}
