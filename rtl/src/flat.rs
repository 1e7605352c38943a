//! A circuit without hierarchy, for simulators.
//!
//! Every value here fits an `i128`. A net wider than `Shape::MAX_WIDTH` is split into *limbs* of up
//! to 64 bits.

use crate::{Node, NodeId, State};

#[derive(Clone, Debug)]
pub struct Flat {
    /// The combinational logic. A node comes after its operands, and no two nodes are equal.
    /// `Op::Net` holds an index into `sources`.
    pub nodes: Vec<Node>,
    /// The input ports in order, followed by all registers and memories.
    pub sources: Vec<FlatSource>,
    /// The names of the top module's nets, and of the nets of all instances inside it.
    pub scope: Scope,
    /// The failure message of each assertion, which includes the assertion's instance path. The
    /// list is empty unless the circuit was flattened with assertions.
    pub faults: Vec<String>,
    /// This node is 0 while all assertions hold. Otherwise it is 1 + the index in `faults` of the
    /// first assertion that fails.
    pub violated: NodeId,
}

/// A starting point of the combinational logic: an input port, or a register's or memory's output.
#[derive(Clone, Debug)]
pub struct FlatSource {
    /// The `Op::Net` node that carries the source's value.
    pub node: NodeId,
    /// How a clock edge updates the source, or `None` for an input port.
    pub state: Option<State>,
    /// The net's [`Net::is_kept`](crate::Net::is_kept).
    pub is_kept: bool,
}

/// The net names of one instance and of the instances inside it, for waveforms.
/// `name` is the instance's name, or the module's name at the top.
#[derive(Clone, Debug)]
pub struct Scope {
    pub name: String,
    pub nets: Vec<NamedNode>,
    pub children: Vec<Scope>,
}

/// The node that carries a net, or carries the limb of a wide net that starts at bit `low`.
#[derive(Clone, Debug)]
pub struct NamedNode {
    pub name: String,
    pub low: u32,
    pub node: NodeId,
}
