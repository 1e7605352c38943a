//! A circuit without hierarchy, for simulators. All its values are numbers: a vector is in limbs.

use crate::{Node, NodeId, State};

#[derive(Clone, Debug)]
pub struct Flat {
    /// Operands come first, and no two nodes are alike. `Op::Net` points into `sources`.
    pub nodes: Vec<Node>,
    /// The input ports in order, then everything that a clock edge changes.
    pub sources: Vec<FlatSource>,
    pub scope: Scope,
    /// With assertions on: each one's fault, with the path of its instance.
    pub faults: Vec<String>,
    /// The number, from 1, of the first assertion that does not hold. Zero while all do.
    pub violated: NodeId,
}

#[derive(Clone, Debug)]
pub struct FlatSource {
    /// The node that reads it.
    pub node: NodeId,
    /// `None` for an input port.
    pub state: Option<State>,
}

/// The names that the nodes have in one instance.
#[derive(Clone, Debug)]
pub struct Scope {
    pub name: String,
    pub nets: Vec<NamedNode>,
    pub children: Vec<Scope>,
}

/// A net, or the limb of a vector that starts at bit `low`.
#[derive(Clone, Debug)]
pub struct NamedNode {
    pub name: String,
    pub low: u32,
    pub node: NodeId,
}
