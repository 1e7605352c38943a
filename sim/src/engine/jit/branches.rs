//! Finds the signals that are worth a branch in the compiled code. These are clock enables that many
//! registers share, and multiplexer selects that force many data operands to zero. One side of the
//! branch can then skip the arithmetic.
//!
//! An *update* is the code that gives a register or memory its next value. A *source* is an input, a
//! register or a memory.

use std::collections::{BTreeMap, BTreeSet};

use pipefft_rtl::{BinaryOp, Flat, NodeId, Op, Shape, State};

use super::facts::{Fact, Facts};
use super::part::Part;
use super::schedule;

/// A select is worth a branch if its low level can give 0 in at least this many multiplexers.
const FEWEST_USES: usize = 4;
/// An enable is worth a branch if at least this many registers and memories have it.
const FEWEST_ENABLED: usize = 3;
/// Each select to branch on can double an update's code size. An update that depends on more
/// selects than this gets a branch for none of them.
const MOST_AT_ONCE: usize = 2;

/// Returns, for each register or memory, the conditions to branch on around its update. `is_ready`
/// is true for nodes that are computed before any update, and so gain nothing from a branch.
pub fn of_updates(
    part: &Part,
    facts: &Facts,
    is_ready: impl Fn(NodeId) -> bool,
) -> Vec<BTreeSet<NodeId>> {
    let (flat, worthwhile) = (&part.flat, worthwhile(part, facts));
    // The search of each update's fan-in stops at nodes that cost the update nothing.
    let ends_search = |id| is_ready(id) || facts.known(id).is_some();
    let mut conditions = schedule::fan_in(flat, ends_search, |op| match *op {
        Op::Mux { select, .. } if worthwhile.contains(&select) => Some(select),
        _ => None,
    });
    conditions.iter_mut().filter(|set| set.len() > MOST_AT_ONCE).for_each(BTreeSet::clear);
    for (conditions, enable) in conditions.iter_mut().zip(shared_enables(flat, facts)) {
        conditions.extend(enable);
    }
    conditions
}

/// Returns for each source the enable to branch on, if there is one. Where a source's enable is an
/// AND of several signals, that is the one of them which enables the most sources.
fn shared_enables(flat: &Flat, facts: &Facts) -> Vec<Option<NodeId>> {
    let of_source = |state: &State| factors(flat, facts, state.enables()[0]);
    let sources = flat.sources.iter().map(|source| source.state.as_ref().map(of_source));
    let sources = Vec::from_iter(sources.map(Option::unwrap_or_default));
    let mut uses = BTreeMap::<NodeId, usize>::new();
    sources.iter().flatten().for_each(|&factor| *uses.entry(factor).or_default() += 1);
    let most_shared = |factors: &Vec<NodeId>| {
        let shared = factors.iter().filter(|factor| uses[factor] >= FEWEST_ENABLED);
        shared.max_by_key(|factor| uses[factor]).copied()
    };
    sources.iter().map(most_shared).collect()
}

/// Returns the one-bit signals whose AND is `enable`, without the constant ones.
fn factors(flat: &Flat, facts: &Facts, enable: NodeId) -> Vec<NodeId> {
    let Fact::Same(enable) = facts.of(enable) else { return Vec::new() };
    let is_bit = |node: NodeId| flat.nodes[node].shape == Shape::BIT;
    match flat.nodes[enable].op {
        Op::Binary(BinaryOp::And, a, b) if is_bit(a) && is_bit(b) => {
            [factors(flat, facts, a), factors(flat, facts, b)].concat()
        }
        _ => vec![enable],
    }
}

/// Returns the selects that are worth a branch. A signal counts as control, and so as predictable,
/// if it depends only on constants and on registers that have a reset.
fn worthwhile(Part { flat, has_reset, .. }: &Part, facts: &Facts) -> BTreeSet<NodeId> {
    let (mut is_control, mut may_be_zero) =
        (vec![false; flat.nodes.len()], vec![false; flat.nodes.len()]);
    let mut uses = BTreeMap::new();
    for (id, node) in flat.nodes.iter().enumerate() {
        is_control[id] = match (facts.of(id), &node.op) {
            (Fact::Known(_), _) => true,
            (_, Op::Net(source)) => has_reset[*source],
            (_, op) => op.operands().into_iter().all(|operand| is_control[operand]),
        };
        may_be_zero[id] = facts.known(id) == Some(0);
        // Counts the multiplexers with a control select whose input `when_low` is the constant 0,
        // or is another counted multiplexer.
        if let Op::Mux { select, zero: when_low, .. } = node.op
            && may_be_zero[when_low]
            && is_control[select]
            && !is_control[id]
        {
            may_be_zero[id] = true;
            *uses.entry(select).or_insert(0) += 1;
        }
    }
    uses.into_iter().filter(|(_, count)| *count >= FEWEST_USES).map(|(select, _)| select).collect()
}
