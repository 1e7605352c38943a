//! Cycle-accurate simulators for any [`Circuit`], without X or Z values. They know nothing of FFTs.
//!
//! A *row* holds the values of one clock as 64-bit words. On each clock an engine reads a row of
//! inputs, settles the logic, writes a row with the nodes that it was asked to watch, and then
//! applies the rising edge.
//!
//! There are two engines: an interpreter, and a faster just-in-time compiler (JIT).

mod interpreter;
#[cfg(feature = "jit")]
mod jit;
mod power_up;
mod row;

pub use interpreter::Interpreter;
#[cfg(feature = "jit")]
pub use jit::Jit;
pub use row::{Bits, Column, RowLayout};

use pipefft_rtl::{Circuit, Direction, NodeId};

/// A part of this many nodes fits a processor's cache of decoded instructions. Smaller parts lose
/// more time in passing values on than they gain.
#[cfg(feature = "jit")]
const PART_NODES: usize = 600;

#[derive(Clone, Debug, thiserror::Error)]
#[error("the JIT cannot run here: {0}")]
pub struct JitError(String);

pub trait Engine: Send {
    /// Simulates `clocks` clocks. Each clock reads one row of `inputs` and fills one row of
    /// `watched`.
    fn run(&mut self, clocks: usize, inputs: &[i64], watched: &mut [i64]);

    /// Like [`Engine::run`], and on each clock also fills one row of `traced`.
    fn trace(&mut self, clocks: usize, inputs: &[i64], watched: &mut [i64], traced: &mut [i64]);

    /// Returns all state to its power-up contents. `setup` must equal the setup that the engine was
    /// built with, except for `junk_seed`.
    fn power_up(&mut self, setup: &Setup);
}

/// The circuit that an engine simulates, and the nodes that it reports.
pub struct Setup<'a> {
    pub circuit: &'a Circuit,
    /// The nodes of the flattened circuit whose values are written out on every clock.
    pub watch: Vec<NodeId>,
    /// The nodes whose values are written out only by [`Engine::trace`], and cost nothing otherwise.
    pub trace: Vec<NodeId>,
    /// Seeds the random power-up contents of registers and memories. With `None` they start as
    /// zeros.
    pub junk_seed: Option<u64>,
    /// The distance between the words of an input row or a watched row. If it is more than 1, the
    /// rows are interleaved, and one call may simulate at most that many clocks.
    pub pitch: usize,
}

impl<'a> Setup<'a> {
    /// Watches the output ports in order. If the circuit has assertions enabled, one more column
    /// tells which assertion fails.
    pub fn new(circuit: &'a Circuit, seed: u64) -> Setup<'a> {
        let (ports, flat) = (circuit.ports(Direction::Output), circuit.flat());
        // `faults` holds a message for each assertion, and the node `violated` tells which fails.
        let violated = (!flat.faults.is_empty()).then_some(flat.violated);
        let watch = ports.iter().map(|port| port.node).chain(violated).collect();
        Setup { circuit, watch, trace: Vec::new(), junk_seed: Some(seed), pitch: 1 }
    }

    /// Returns the watched column that holds the number, from 1, of the first failing assertion,
    /// and 0 while all hold. Returns `None` if the circuit has no assertions enabled.
    pub fn violation_column(&self) -> Option<Column> {
        let after_ports = self.circuit.ports(Direction::Output).len();
        (!self.circuit.flat().faults.is_empty()).then(|| self.watched().columns[after_ports])
    }

    /// Returns the layout of an input row, which has one column for each input port.
    pub fn inputs(&self) -> RowLayout {
        let ports = self.circuit.ports(Direction::Input);
        RowLayout::new(ports.iter().map(|port| port.shape), self.pitch)
    }

    /// Returns the layout of a watched row, which has one column for each watched node.
    pub fn watched(&self) -> RowLayout {
        self.layout(&self.watch, self.pitch)
    }

    /// Returns the layout of a traced row, which has one column for each traced node.
    pub fn traced(&self) -> RowLayout {
        self.layout(&self.trace, 1)
    }

    fn layout(&self, nodes: &[NodeId], pitch: usize) -> RowLayout {
        RowLayout::new(nodes.iter().map(|&node| self.circuit.flat().nodes[node].shape), pitch)
    }
}

/// Returns the JIT. If the JIT cannot run, returns the interpreter together with the reason.
pub fn fastest(setup: &Setup) -> (Box<dyn Engine>, Option<JitError>) {
    #[cfg(feature = "jit")]
    let jit = Jit::new(setup).map(|jit| Box::new(jit) as Box<dyn Engine>);
    #[cfg(not(feature = "jit"))]
    let jit = Err(JitError("pipefft was built without its jit feature".to_owned()));
    match jit {
        Ok(jit) => (jit, None),
        Err(reason) => (Box::new(Interpreter::new(setup)), Some(reason)),
    }
}

/// Like [`fastest`], but divides the circuit into parts. To simulate some clocks, run each part in
/// turn on the same rows. The values that pass between the parts are added to the watch list.
/// The first part gives the watched node `leading`.
#[cfg_attr(not(feature = "jit"), allow(unused_variables))]
pub fn fastest_in_parts(
    setup: &mut Setup,
    leading: Option<NodeId>,
) -> (Vec<Box<dyn Engine>>, Option<JitError>) {
    #[cfg(feature = "jit")]
    if let Ok(parts) = Jit::in_parts(setup, PART_NODES, leading) {
        return (parts.into_iter().map(|part| Box::new(part) as _).collect(), None);
    }
    let (engine, fallback) = fastest(setup);
    (vec![engine], fallback)
}
