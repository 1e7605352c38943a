//! Turns each part of a circuit into a netlist of its own, which is what the JIT compiles.
//!
//! A *row* holds one clock's values of some signals, and all parts work on the same rows. Where a
//! part reads a register of an earlier part, that register gets a column in the watched row: the
//! earlier part fills it, and the later part reads it.

use std::collections::{BTreeSet, HashMap};

use pipefft_rtl::{Flat, FlatSource, Node, NodeId, Op, Register, Scope, State};

use crate::engine::{Column, Setup};

/// Where a part finds a value that it does not compute.
#[derive(Clone, Copy)]
pub enum Import {
    /// An input port, in the row of inputs.
    Port(Column),
    /// A register or memory of an earlier part, in the watched row.
    Earlier(Column),
}

pub struct Part {
    /// The part's netlist. Its first sources, which have no state, are the `imports`.
    pub flat: Flat,
    pub imports: Vec<Import>,
    /// For each source, its index in the whole circuit.
    pub origins: Vec<usize>,
    /// For each source, whether it is a register with a reset, here or in the part that owns it.
    pub has_reset: Vec<bool>,
    /// The nodes whose values this part writes into the watched row.
    pub watch: Vec<(NodeId, Column)>,
    /// The same for the traced row.
    pub trace: Vec<(NodeId, Column)>,
}

/// Returns the parts in order. `owners` has the number of the part of each source. Adds the
/// registers and memories that pass from one part to another to the watch list of `setup`.
pub fn split(setup: &mut Setup, owners: &[usize]) -> Vec<Part> {
    let (flat, count) = (setup.circuit.flat(), owners.iter().max().map_or(1, |last| last + 1));
    // A watched or traced node is computed by the last part that it depends on.
    let mut last_part = vec![0; flat.nodes.len()];
    for (id, node) in flat.nodes.iter().enumerate() {
        last_part[id] = match &node.op {
            Op::Net(source) => owners[*source],
            op => op.operands().into_iter().map(|it| last_part[it]).max().unwrap_or(0),
        };
    }
    let mut roots = vec![Vec::new(); count];
    setup.watch.iter().chain(&setup.trace).for_each(|&node| roots[last_part[node]].push(node));
    for (source, &owner) in flat.sources.iter().zip(owners) {
        roots[owner].extend(source.state.iter().flat_map(State::operands));
        roots[owner].extend(source.state.is_some().then_some(source.node));
    }
    let cones = Vec::from_iter(roots.into_iter().map(|roots| cone(flat, roots)));
    let mut watched = BTreeSet::from_iter(setup.watch.iter().copied());
    for (part, cone) in cones.iter().enumerate() {
        let is_earlier = |&&node: &&NodeId| {
            matches!(flat.nodes[node].op, Op::Net(source)
                if flat.sources[source].state.is_some() && owners[source] < part)
        };
        setup.watch.extend(cone.iter().filter(is_earlier).filter(|&&node| watched.insert(node)));
    }
    let parts = cones.iter().enumerate();
    parts.map(|(part, cone)| extract(setup, cone, |node| last_part[node] == part)).collect()
}

/// Returns the whole circuit as one part.
pub fn whole(setup: &Setup) -> Part {
    extract(setup, &(0..setup.circuit.flat().nodes.len()).collect(), |_| true)
}

/// Returns `roots` and all the combinational logic that they need.
fn cone(flat: &Flat, mut roots: Vec<NodeId>) -> BTreeSet<NodeId> {
    let mut cone = BTreeSet::new();
    while let Some(node) = roots.pop() {
        if cone.insert(node) {
            roots.extend(flat.nodes[node].op.operands());
        }
    }
    cone
}

/// Builds the part that consists of `nodes`. `is_own` is true for the nodes of the part's registers
/// and memories, and for the watched and traced nodes that the part writes.
fn extract(setup: &Setup, nodes: &BTreeSet<NodeId>, is_own: impl Fn(NodeId) -> bool) -> Part {
    let (whole, ports) = (setup.circuit.flat(), setup.inputs().columns);
    let columns = Vec::from_iter(setup.watch.iter().copied().zip(setup.watched().columns));
    let new_id = HashMap::<NodeId, NodeId>::from_iter(nodes.iter().copied().zip(0..));
    let sources = nodes.iter().filter_map(|&node| match whole.nodes[node].op {
        Op::Net(source) => Some(source),
        _ => None,
    });
    let (mut own, imported): (Vec<usize>, Vec<usize>) =
        sources.partition(|&source| source >= ports.len() && is_own(whole.sources[source].node));
    own.sort_unstable();
    let import = |&source: &usize| match ports.get(source) {
        Some(&column) => Import::Port(column),
        None => {
            let found = columns.iter().find(|(node, _)| *node == whole.sources[source].node);
            Import::Earlier(found.expect("a value from an earlier part is watched").1)
        }
    };
    let imports = Vec::from_iter(imported.iter().map(import));
    let origins = [imported, own].concat();

    let renumber = |&id: &NodeId| {
        let Node { shape, op } = whole.nodes[id].clone();
        Node { shape, op: op.map_operands(|operand| new_id[&operand]) }
    };
    let mut nodes = Vec::from_iter(nodes.iter().map(renumber));
    let mut sources = Vec::new();
    for (index, source) in origins.iter().map(|&origin| &whole.sources[origin]).enumerate() {
        let mut state = source.state.clone().filter(|_| index >= imports.len());
        state.iter_mut().flat_map(State::operands_mut).for_each(|node| *node = new_id[node]);
        nodes[new_id[&source.node]].op = Op::Net(index);
        sources.push(FlatSource { node: new_id[&source.node], state, ..*source });
    }
    let written = |columns: &[(NodeId, Column)]| {
        let own = columns.iter().filter(|(node, _)| is_own(*node));
        own.map(|(node, column)| (new_id[node], *column)).collect()
    };
    let traced = Vec::from_iter(setup.trace.iter().copied().zip(setup.traced().columns));
    let (watch, trace) = (written(&columns), written(&traced));
    // A part needs neither names nor the messages of assertions.
    let scope = Scope { name: String::new(), nets: Vec::new(), children: Vec::new() };
    let flat = Flat { nodes, sources, scope, faults: Vec::new(), violated: 0 };
    let has_reset = |&origin: &usize| {
        matches!(
            whole.sources[origin].state,
            Some(State::Register(Register { reset: Some(_), .. }))
        )
    };
    let has_reset = origins.iter().map(has_reset).collect();
    Part { flat, imports, origins, has_reset, watch, trace }
}
