//! The FFT core: one block for each kind of stage, and the top module that chains them.
//!
//! All blocks share one clock enable, `en`, which is low while the input pauses inside a frame.
//! Counted in enabled clocks, a frame is therefore never broken, and frames come with any amount
//! of idle time between them. Every block relies on that.

mod adder;
mod butterfly;
mod clocked;
mod delay;
mod header;
mod intake;
mod multiplier;
mod ram;
mod reorder;
mod requantize;
mod rotator;
mod rounding;
mod stream;
mod sum;
mod top;
mod turn;
mod twiddles;

use pipefft_plan::{Device, Plan, Stage};

use crate::netlist::{Circuit, CircuitError, Module};

/// A built core.
#[derive(Clone, Debug)]
pub struct Core {
    pub circuit: Circuit,
    /// Clocks from the first sample accepted to the first `out_valid`, without pauses.
    pub latency: usize,
    /// One entry for each stage of the plan.
    pub stages: Vec<BuiltStage>,
}

#[derive(Clone, Debug)]
pub struct BuiltStage {
    /// Its instance in the top module.
    pub name: String,
    pub latency: usize,
    pub ram_bits: usize,
    pub rom_bits: usize,
}

impl Core {
    pub fn new(plan: &Plan) -> Result<Core, CircuitError> {
        top::build(plan)
    }

    /// A Verilog expression of the ports that is true when a sample leaves.
    pub fn handshake(&self) -> &'static str {
        "out_valid"
    }
}

/// What a block needs to know of its place in the pipeline.
struct Site<'a> {
    module_name: String,
    stage: &'a Stage,
    device: &'a Device,
    /// The low bits of the position in the frame that this block reads, and that the next one does.
    in_position_bits: u32,
    out_position_bits: u32,
}

/// A module, and the enabled clocks from the start of a frame at its input to that at its output.
struct Block {
    module: Module,
    latency: usize,
}
