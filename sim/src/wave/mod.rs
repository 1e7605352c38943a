//! Waveforms: a VCD with the names and the hierarchy of the Verilog, and a GTKWave view of it.

mod gtkw;
mod vcd_writer;

pub use gtkw::save_file;
pub(crate) use vcd_writer::VcdWriter;

use std::ops::Range;

use pipefft_rtl::{Circuit, Direction, Scope};

use crate::SimError;

/// Nanoseconds per clock. Clock `k` starts with a rising edge at `k * PERIOD`.
pub const PERIOD: u64 = 10;

/// What to trace.
#[derive(Clone, Debug)]
pub struct Selection {
    pub signals: Signals,
    pub clocks: Range<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Signals {
    All,
    /// The ports, and everything in these instances of the top module.
    Stages(Vec<String>),
}

/// A top module names the fields of its packed ports `in_…` and `out_…`.
fn side_of(name: &str) -> Option<Direction> {
    let sides = [("in_", Direction::Input), ("out_", Direction::Output)];
    sides.into_iter().find(|(prefix, _)| name.starts_with(prefix)).map(|(_, side)| side)
}

impl Selection {
    /// Every signal, from `lead` clocks before a failure, within a bound, to a little after it.
    pub fn around(failure: u64, lead: usize) -> Selection {
        const MOST_BEFORE: usize = 4096;
        const AFTER: u64 = 32;
        let first = failure.saturating_sub(lead.min(MOST_BEFORE) as u64);
        Selection { signals: Signals::All, clocks: first..failure + AFTER }
    }
}

impl Default for Selection {
    fn default() -> Selection {
        Selection { signals: Signals::All, clocks: 0..u64::MAX }
    }
}

impl Selection {
    /// The circuit's names, less those that are not traced.
    pub fn scope(&self, circuit: &Circuit) -> Result<Scope, SimError> {
        let mut scope = circuit.flat().scope.clone();
        let stages = match &self.signals {
            Signals::All => return Ok(scope),
            Signals::Stages(stages) => stages,
        };
        let known: Vec<String> = scope.children.iter().map(|child| child.name.clone()).collect();
        if let Some(name) = stages.iter().find(|name| !known.contains(name)) {
            return Err(SimError::UnknownScope { name: name.clone(), known });
        }
        let ports = [circuit.ports(Direction::Input), circuit.ports(Direction::Output)].concat();
        scope.nets.retain(|net| {
            ports.iter().any(|port| port.name == net.name) || side_of(&net.name).is_some()
        });
        scope.children.retain(|child| stages.contains(&child.name));
        Ok(scope)
    }
}
