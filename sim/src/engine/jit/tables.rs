//! Replaces deep logic that depends on a single narrow register or input, such as the bit reversal
//! of a counter, by a lookup table.

use std::collections::{BTreeMap, BTreeSet};

use pipefft_rtl::{Flat, Node, NodeId, Op, Shape, State};

use crate::engine::interpreter::evaluate;

/// The widest table index. A larger table would push the circuit's state out of the cache.
const INDEX: Shape = Shape::unsigned(12);
/// The widest result that a table can hold.
const ENTRY: Shape = Shape::unsigned(16);
/// Logic with fewer nodes than this is computed directly.
const FEWEST_OPERATIONS: usize = 5;

#[derive(Clone, Copy)]
pub struct LookupTable {
    /// The node whose value indexes the table.
    pub source: NodeId,
    /// The offset of the table in the state vector. Each 64-bit word holds four entries.
    pub first_word: usize,
}

/// Appends the tables to `state`, and returns them by the node that each replaces.
pub fn make(flat: &Flat, state: &mut Vec<i64>) -> BTreeMap<NodeId, LookupTable> {
    // For each node that depends on just one narrow source: the source's node, and the node's
    // fan-in cone without the source and the constants.
    let mut cones: Vec<Option<(NodeId, BTreeSet<NodeId>)>> = Vec::with_capacity(flat.nodes.len());
    for (id, node) in flat.nodes.iter().enumerate() {
        cones.push(match node.op {
            Op::Net(_) => INDEX.holds(node.shape).then(|| (id, BTreeSet::new())),
            _ => joined(flat, &cones, id),
        });
    }
    let is_worth_it = |id: NodeId| {
        ENTRY.holds(flat.nodes[id].shape)
            && cones[id].as_ref().is_some_and(|(_, cone)| cone.len() >= FEWEST_OPERATIONS)
    };
    // Search backwards from the inputs of registers and memories, so that each table replaces as
    // much logic as possible.
    let states = flat.sources.iter().flat_map(|source| &source.state);
    let mut needed = BTreeSet::from_iter(states.flat_map(State::operands));
    let constant = |node: &Node| if let Op::Const(value) = node.op { value } else { 0 };
    let mut values = Vec::from_iter(flat.nodes.iter().map(constant));
    let mut tables = BTreeMap::new();
    while let Some(id) = needed.pop_last() {
        match &cones[id] {
            Some((source, cone)) if is_worth_it(id) => {
                let (first_word, entries) =
                    (state.len(), 1_usize << flat.nodes[*source].shape.width);
                state.resize(first_word + entries.div_ceil(4), 0);
                for index in 0..entries {
                    values[*source] = index as i128;
                    for &step in cone {
                        values[step] = evaluate(flat, &flat.nodes[step], |operand| values[operand]);
                    }
                    state[first_word + index / 4] |= (values[id] as i64) << (index % 4 * 16);
                }
                tables.insert(id, LookupTable { source: *source, first_word });
            }
            _ => needed.extend(flat.nodes[id].op.operands()),
        }
    }
    tables
}

/// Merges the fan-in cones of a node's operands. Returns `None` unless all operands that are not
/// constants depend on the same narrow source.
fn joined(
    flat: &Flat,
    cones: &[Option<(NodeId, BTreeSet<NodeId>)>],
    id: NodeId,
) -> Option<(NodeId, BTreeSet<NodeId>)> {
    let (mut source, mut operations) = (None, BTreeSet::from([id]));
    for operand in flat.nodes[id].op.operands() {
        if !matches!(flat.nodes[operand].op, Op::Const(_)) {
            let (own, cone) = cones[operand].as_ref()?;
            if source.replace(*own).is_some_and(|other| other != *own) {
                return None;
            }
            operations.extend(cone);
        }
    }
    Some((source?, operations))
}
