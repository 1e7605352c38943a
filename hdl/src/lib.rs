//! Builds the netlist of a core: one hardware block for each stage of a plan, inside a top module
//! that has the ports and the flow control.
//!
//! A core's `Plan` lists the pipeline's stages with their word widths, and a *block* is the Verilog
//! module of one stage. A *beat* is one clock's worth of samples, one in each *lane*. *Channels* are
//! independent streams that share the core. A *position* is a beat's number in its channel's frame.
//!
//! The blocks share a clock enable, `en`, which is low while the input pauses inside a frame or the
//! output stalls. In a one-lane core, `en` has half the rate after a stage that packs two real
//! samples into one. A block's latency is counted in enabled clocks, on which its `en` is high.
//! Counted that way, a frame has no gaps, and any amount of idle time may lie between two frames.
//! Every block relies on this rule. A block may also rely on at least one enabled clock between a
//! reset and the first sample. With `--clocks-per-sample K`, `en` is high on at most one clock in
//! K.
//!
//! C channels are interleaved beat by beat: beat `b` has position `b / C` of channel `b % C`. Every
//! delay line and memory is then C times as long, and the arithmetic is unchanged.
//!
//! Throughout this crate, `m` is the builder of the current Verilog module, and `c` is the reset
//! and clock enable for new registers. The text given to `m.paragraph` becomes a comment in the
//! Verilog. A *ghost* is logic that only assertions read, and is not part of the hardware.
//!
//! Among the exports, `Clocked` is the type of `c`. A `Pin` is one logical signal of the core's
//! interface, a `Field` is the bits of a port that carry it, and `Fields` maps each pin to its
//! field. `BuiltStage` has a block's latency and memory size, and `alone` builds one block as a
//! circuit of its own. A `Property` is a group of assertions, and a `Proof` lists the solver runs
//! (`ProofStep`, each with a `ProofMethod`) that prove them.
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
pub use shell::{Field, Fields, steps_between_frames};
pub use stages::{BuiltStage, alone};

use pipefft_plan::{Pin, Plan};
use pipefft_rtl::{Circuit, CircuitError};

/// A core's netlist, and the figures that describe it.
#[derive(Clone, Debug)]
pub struct Core {
    pub circuit: Circuit,
    /// Clocks from the first sample accepted to the first `out_valid`, without pauses. This and the
    /// other latencies of a `Core` count every clock, enabled or not.
    pub latency: usize,
    /// `(frame size, latency)` for each size that the core supports, from the largest down.
    pub latencies: Vec<(usize, usize)>,
    /// The latency counted from the last of the accumulated frames, where `latency` counts from the
    /// first. Without an accumulator the two are equal.
    pub pipeline_latency: usize,
    /// By how many clocks a frame's actual latency may be below the stated latency. For example,
    /// the stated latency assumes that the first sample has the longest possible wait for `en`.
    pub latency_slack: usize,
    /// The number of lanes at the input and at the output.
    pub lanes: [usize; 2],
    /// Where each signal lies in the top-level ports.
    pub fields: Fields,
    /// One entry for each stage of the plan.
    pub stages: Vec<BuiltStage>,
}

impl Core {
    pub fn new(plan: &Plan) -> Result<Core, CircuitError> {
        // `false` leaves out the assertions on the ports.
        Ok(shell::build(plan, false)?.0)
    }

    /// Builds the core with assertions on its ports, in addition to the assertions inside its
    /// blocks. The [`Proof`] tells a solver how to prove the assertions.
    pub fn with_properties(plan: &Plan) -> Result<(Core, Proof), CircuitError> {
        shell::build(plan, true)
    }

    /// The latency of a frame of `size` samples. For an unsupported size, the latency of the
    /// largest size.
    pub fn latency_of(&self, size: usize) -> usize {
        self.latencies
            .iter()
            .find(|(known, _)| *known == size)
            .map_or(self.latency, |(_, latency)| *latency)
    }

    /// A Verilog expression of the ports that is true on each clock on which an output beat is
    /// transferred.
    pub fn handshake(&self) -> String {
        let pins = [Pin::OutValid, Pin::OutReady];
        Vec::from_iter(pins.iter().filter_map(|pin| Some(self.fields.get(pin)?.port))).join(" & ")
    }
}
