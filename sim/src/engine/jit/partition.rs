//! Divides a circuit's registers and memories into parts, so that no part reads a later one. Each
//! part can then be simulated for a whole batch of clocks before the next part starts.
//!
//! A feedback loop must stay in one part. The loops are the strongly connected components of the
//! netlist, and a part is a run of such components in topological order. A node's *place* is the
//! number of nodes in the components before its own. A cut at place p puts all lower places into
//! earlier parts.

use std::collections::HashSet;

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use pipefft_rtl::{Flat, NodeId, Op, State};

/// Returns the number of the part that each of `flat.sources` belongs to. A part has about
/// `part_nodes` nodes, unless a feedback loop is larger. If there is a `leading` node, part 0 has just
/// what that node depends on. The input ports get the number 0.
pub fn owners(flat: &Flat, part_nodes: usize, leading: Option<NodeId>) -> Vec<usize> {
    let (places, first_cut) = places(flat, leading);
    let crossing = crossing(flat, &places);
    let mut is_between_components = vec![false; flat.nodes.len()];
    places.iter().for_each(|&place| is_between_components[place] = true);
    let length = flat.nodes.len() - first_cut;
    let count = length.div_ceil(part_nodes);
    // Each cut may move by a quarter of a part, to the place that the fewest values cross.
    let cut_near = |even: usize| {
        let near = even - length / count / 4..=even + length / count / 4;
        near.filter(|&at| is_between_components[at])
            .min_by_key(|&at| (crossing[at], at.abs_diff(even)))
    };
    let cuts = (1..count).filter_map(|part| cut_near(first_cut + part * length / count));
    let cuts = Vec::from_iter(leading.map(|_| first_cut).into_iter().chain(cuts));
    let owner = |node: NodeId| cuts.partition_point(|&cut| cut <= places[node]);
    flat.sources.iter().map(|it| if it.state.is_some() { owner(it.node) } else { 0 }).collect()
}

/// The nodes that a node depends on, on this clock or on an earlier one.
fn dependencies(flat: &Flat, node: NodeId) -> Vec<NodeId> {
    match &flat.nodes[node].op {
        Op::Net(source) => flat.sources[*source].state.iter().flat_map(State::operands).collect(),
        op => op.operands(),
    }
}

/// Sorts the components so that each comes after those it depends on, and so that `leading` and all
/// that it depends on come first. Returns each node's place, and the number of those first nodes.
fn places(flat: &Flat, leading: Option<NodeId>) -> (Vec<usize>, usize) {
    let mut graph = DiGraph::<(), ()>::new();
    let vertices = Vec::from_iter(flat.nodes.iter().map(|_| graph.add_node(())));
    for (node, &vertex) in vertices.iter().enumerate() {
        for dependency in dependencies(flat, node) {
            graph.add_edge(vertex, vertices[dependency], ());
        }
    }
    let first = leading.into_iter().flat_map(|node| Dfs::new(&graph, vertices[node]).iter(&graph));
    let (first, mut components) = (HashSet::<NodeIndex>::from_iter(first), tarjan_scc(&graph));
    components.sort_by_key(|component| !first.contains(&component[0]));
    let (mut places, mut before) = (vec![0; flat.nodes.len()], 0);
    for component in components {
        component.iter().for_each(|vertex| places[vertex.index()] = before);
        before += component.len();
    }
    (places, first.len())
}

/// Returns, for a cut at each place, how many registers and memories before the cut are read after
/// it. Combinational logic does not count, because each part computes what it needs of that.
fn crossing(flat: &Flat, places: &[usize]) -> Vec<i64> {
    let states = || flat.sources.iter().filter(|source| source.state.is_some());
    // For each node, the latest place of a register or memory whose update needs the node.
    let mut last_use = vec![0; flat.nodes.len()];
    for source in states() {
        for operand in dependencies(flat, source.node) {
            last_use[operand] = last_use[operand].max(places[source.node]);
        }
    }
    for (id, node) in flat.nodes.iter().enumerate().rev() {
        for operand in node.op.operands() {
            last_use[operand] = last_use[operand].max(last_use[id]);
        }
    }
    let mut counts = vec![0; flat.nodes.len() + 1];
    for node in states().map(|source| source.node).filter(|&it| last_use[it] > places[it]) {
        counts[places[node] + 1] += 1;
        counts[last_use[node] + 1] -= 1;
    }
    (1..counts.len()).for_each(|at| counts[at] += counts[at - 1]);
    counts
}
