//! Replays each batch of clocks in Icarus or Verilator, and compares the output ports with those of
//! pipefft's own simulator on every clock.
//!
//! A batch holds two rows of values for each clock: the inputs, and the "watched" values that
//! pipefft's simulator gave, which begin with the output ports.

use pipefft_rtl::{Circuit, Direction, Port};

use super::Outcome;
use super::batch::Batch;
use super::pins::Pins;
use crate::Result;
use crate::external::External;

pub struct CrossCheck<'a> {
    /// The running Icarus or Verilator process.
    external: External<'a>,
    outputs: Vec<Port>,
    pins: &'a Pins,
}

impl<'a> CrossCheck<'a> {
    pub fn new(external: External<'a>, circuit: &Circuit, pins: &'a Pins) -> CrossCheck<'a> {
        CrossCheck { external, outputs: circuit.ports(Direction::Output), pins }
    }

    /// Replays `batch`, and records a mismatch in `outcome` for each clock on which a port differs.
    /// An output port is compared only on the clocks on which its value is defined.
    pub fn check(&mut self, batch: &Batch, outcome: &mut Outcome) -> Result<()> {
        let pins = self.pins;
        // In Icarus the inputs that the core must ignore are X, so any use of them shows at an
        // output. An output that contains an X or Z comes back as `None`.
        let their_outputs =
            self.external.run(batch.clocks, (batch.inputs(0), &pins.inputs), |row, port| {
                pins.is_ignored(row, port)
            })?;
        let their_rows = their_outputs.chunks(self.outputs.len());
        for ((clock, (_, watched)), theirs) in batch.rows().zip(their_rows) {
            let ours = |port: usize| pins.watched.columns[port].get(watched);
            // Clock 0 is skipped, because the first reset has not yet taken effect.
            let differs = |&port: &usize| {
                clock > 0 && pins.is_defined(watched, port) && theirs[port] != Some(ours(port))
            };
            if let Some(port) = (0..theirs.len()).find(differs) {
                outcome.mismatch(clock, || {
                    let (name, simulator) =
                        (self.outputs[port].own_name(), self.external.simulator());
                    let theirs = theirs[port].map_or("X".to_owned(), |value| value.to_string());
                    let ours = format!("{} in pipefft's simulator", ours(port));
                    format!("clock {clock}: {name} is {theirs} in {simulator} and {ours}")
                });
            }
        }
        Ok(())
    }
}
