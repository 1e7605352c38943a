//! Orders the register and memory updates of one clock, and finds the most used enable and reset.
//!
//! State is updated in place, so a register should be updated only after everything that reads it.
//! A pipeline is therefore updated from its output back to its input, which also keeps few values
//! live.

use std::collections::{BTreeMap, BTreeSet};

use pipefft_rtl::{Flat, NodeId, Op, Register, State};

use super::storage::Allocation;

#[derive(Clone, Copy)]
pub struct Update {
    /// The register or memory to update, as an index into `Flat::sources`.
    pub source: usize,
    /// The source is on a feedback loop and a later update reads it, so its old value must be
    /// saved.
    pub keeps_old: bool,
}

/// Returns the reset that the most registers use.
pub fn main_reset(flat: &Flat) -> Option<NodeId> {
    most_used(flat, registers(flat).filter_map(|register| Some(register.reset?.0)))
}

/// Returns the clock enable that the most registers use, ignoring constant enables.
pub fn main_enable(flat: &Flat) -> Option<NodeId> {
    most_used(flat, registers(flat).map(|register| register.enable))
}

fn registers(flat: &Flat) -> impl Iterator<Item = &Register> {
    flat.sources.iter().filter_map(|source| match &source.state {
        Some(State::Register(register)) => Some(register),
        _ => None,
    })
}

fn most_used(flat: &Flat, nodes: impl Iterator<Item = NodeId>) -> Option<NodeId> {
    let mut uses = BTreeMap::new();
    for node in nodes.filter(|&node| !matches!(flat.nodes[node].op, Op::Const(_))) {
        *uses.entry(node).or_insert(0) += 1;
    }
    uses.into_iter().max_by_key(|(_, count)| *count).map(|(node, _)| node)
}

/// For each source, collects what `pick` returns for the nodes in the combinational fan-in of the
/// source's update. The search neither visits nor passes through nodes for which `ends_search` is true.
pub fn fan_in(
    flat: &Flat,
    ends_search: impl Fn(NodeId) -> bool,
    pick: impl Fn(&Op) -> Option<usize>,
) -> Vec<BTreeSet<usize>> {
    let mut cones: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); flat.nodes.len()];
    for (id, node) in flat.nodes.iter().enumerate().filter(|(id, _)| !ends_search(*id)) {
        let inherited = node.op.operands().into_iter().flat_map(|operand| &cones[operand]);
        cones[id] = inherited.copied().chain(pick(&node.op)).collect();
    }
    let operands = flat.sources.iter().map(|source| source.state.iter().flat_map(State::operands));
    operands.map(|nodes| nodes.flat_map(|node| &cones[node]).copied().collect()).collect()
}

/// Returns the updates in the order in which to emit them. `allocations` tells where each source is
/// stored. `conditions` holds the signals on which each source's update branches; updates with
/// equal conditions are kept together where possible. `is_known` is true for nodes that are
/// constant, and so read no register.
pub fn updates(
    flat: &Flat,
    allocations: &[Allocation],
    conditions: &[BTreeSet<NodeId>],
    is_known: impl Fn(NodeId) -> bool,
) -> Vec<Update> {
    // A register that `slides` is part of a chain in a sliding window of memory, where each clock's
    // value goes to a new address. The old value is not overwritten, so a read of such a register
    // does not constrain the order.
    let mut reads = fan_in(flat, is_known, |op| match *op {
        Op::Net(source) if !allocations[source].slides => Some(source),
        _ => None,
    });
    reads.iter_mut().enumerate().for_each(|(source, reads)| _ = reads.remove(&source));
    let mut readers = vec![0_usize; reads.len()];
    reads.iter().flatten().for_each(|&source| readers[source] += 1);

    let mut updates: Vec<Update> = Vec::new();
    // In a chain, only the first register is updated, and only that one has a `chain_input`.
    let needs_update = |&source: &usize| {
        flat.sources[source].state.is_some()
            && (!allocations[source].slides || allocations[source].chain_input.is_some())
    };
    let mut waiting = Vec::from_iter((0..reads.len()).filter(needs_update));
    loop {
        let latest = updates.last().map(|update| &conditions[update.source]);
        // The lowest rank goes first: the fewest waiting readers, then the same conditions as the
        // latest update, then no conditions.
        let rank = |source: usize| {
            (readers[source], Some(&conditions[source]) != latest, !conditions[source].is_empty())
        };
        // Among updates of equal rank the last is taken, to finish one part of the circuit before
        // starting the next.
        let Some(at) = (0..waiting.len()).rev().min_by_key(|&at| rank(waiting[at])) else { break };
        let source = waiting.remove(at);
        updates.push(Update { source, keeps_old: readers[source] > 0 });
        reads[source].iter().for_each(|&read| readers[read] -= 1);
    }
    updates
}
