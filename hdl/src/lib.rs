//! The one description of the hardware: a block for each stage of a plan, in a shell.
//!
//! All blocks share one clock enable, `en`, which is low while the input pauses inside a frame.
//! Counted in enabled clocks, a frame is therefore never broken, and frames come with any amount
//! of idle time between them. Every block relies on that, and may use the clocks between a reset
//! and the arrival of the first sample, one at least, to fill its registers. In a core for slow
//! samples the enable is high on at most one clock in several.
//!
//! The channel is the lowest digit of a beat's number: a position lasts one beat of each channel, so
//! every distance in a frame is that many times as long, and no arithmetic has to know.
//!
//! This crate is internal to `pipefft` and has no stable API.

pub mod arithmetic;
mod bins;
mod channels;
mod clocked;
mod context;
mod frames;
mod guard;
mod lanes;
mod memory;
mod pair;
mod properties;
mod shell;
mod stages;
mod stream;

pub use clocked::Clocked;
pub use properties::{Proof, ProofMethod, ProofStep, Property};
pub use shell::{Field, Fields};
pub use stages::{BuiltStage, alone};

use pipefft_plan::{Pin, Plan};
use pipefft_rtl::{Circuit, CircuitError};

/// A built core.
#[derive(Clone, Debug)]
pub struct Core {
    pub circuit: Circuit,
    /// Clocks from the first sample accepted to the first `out_valid`, without pauses.
    pub latency: usize,
    /// The same for each frame size.
    pub latencies: Vec<(usize, usize)>,
    /// `latency`, counted from the last frame of a sum instead of its first.
    pub pipeline_latency: usize,
    /// By how many clocks a frame may be quicker than its stated latency.
    pub latency_slack: usize,
    /// At the input, and at the output.
    pub lanes: [usize; 2],
    pub fields: Fields,
    /// One entry for each stage of the plan.
    pub stages: Vec<BuiltStage>,
}

impl Core {
    pub fn new(plan: &Plan) -> Result<Core, CircuitError> {
        Ok(shell::build(plan, false)?.0)
    }

    /// The same hardware, with assertions on its ports beside those inside it, and a way to prove them.
    pub fn with_properties(plan: &Plan) -> Result<(Core, Proof), CircuitError> {
        shell::build(plan, true)
    }

    /// The latency of a frame of `size` samples.
    pub fn latency_of(&self, size: usize) -> usize {
        self.latencies
            .iter()
            .find(|(known, _)| *known == size)
            .map_or(self.latency, |(_, latency)| *latency)
    }

    /// A Verilog expression of the ports that is true when a sample leaves.
    pub fn handshake(&self) -> String {
        let pins = [Pin::OutValid, Pin::OutReady];
        Vec::from_iter(pins.iter().filter_map(|pin| Some(self.fields.get(pin)?.port))).join(" & ")
    }
}
