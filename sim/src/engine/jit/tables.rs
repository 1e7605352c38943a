//! Long computations on one short register, such as a counter's bits reversed, become tables.

use std::collections::{BTreeMap, BTreeSet};

use pipefft_rtl::{Flat, NodeId, Op, Shape, State};

use crate::engine::interpreter::evaluate;

/// A longer table would crowd the state out of the cache.
const INDEX: Shape = Shape::unsigned(11);
const ENTRY: Shape = Shape::unsigned(16);
const FEWEST_OPERATIONS: usize = 6;

#[derive(Clone, Copy)]
pub struct Table {
    pub source: NodeId,
    /// Where its 16-bit entries start in the state.
    pub first_word: usize,
}

/// Appends the tables to `state`, and returns them by the nodes that they stand for.
pub fn make(flat: &Flat, state: &mut Vec<i64>) -> BTreeMap<NodeId, Table> {
    // For each node that follows from one short source alone: that, and the operations on the way.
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
    let mut is_needed = vec![false; flat.nodes.len()];
    let operands = flat.sources.iter().flat_map(|source| &source.state).flat_map(State::operands);
    operands.for_each(|id| is_needed[id] = true);
    let (mut tables, mut values) = (BTreeMap::new(), vec![0; flat.nodes.len()]);
    for id in (0..flat.nodes.len()).rev() {
        match &cones[id] {
            _ if !is_needed[id] => {}
            Some((source, cone)) if is_worth_it(id) => {
                let (first_word, entries) =
                    (state.len(), 1_usize << flat.nodes[*source].shape.width);
                state.resize(first_word + entries.div_ceil(4), 0);
                for index in 0..entries {
                    values[*source] = index as i128;
                    for &step in cone {
                        let value = |of: NodeId| {
                            if let Op::Const(value) = flat.nodes[of].op {
                                value
                            } else {
                                values[of]
                            }
                        };
                        values[step] = evaluate(flat, &flat.nodes[step], value);
                    }
                    state[first_word + index / 4] |= (values[id] as i64) << (index % 4 * 16);
                }
                tables.insert(id, Table { source: *source, first_word });
            }
            _ => flat.nodes[id]
                .op
                .operands()
                .into_iter()
                .for_each(|operand| is_needed[operand] = true),
        }
    }
    tables
}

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
