//! Finds the signals that are worth a branch in the compiled code. These are clock enables that many
//! registers share, and multiplexer selects that force many data operands to zero. One side of the
//! branch can then skip the arithmetic.
//!
//! An update is the code that gives a register or memory its next value.

use std::collections::{BTreeMap, BTreeSet};

use pipefft_rtl::{Flat, NodeId, Op, Register, State};

use super::facts::{Fact, Facts};
use super::schedule;

/// A select is worth a branch if its low level can give 0 in at least this many multiplexers.
const FEWEST_USES: usize = 4;
/// An enable is worth a branch if at least this many registers and memories have it.
const FEWEST_ENABLED: usize = 6;
/// The most selects to branch on for one update. Each can double the update's code
/// size, and an update with more branches on no select.
const MOST_AT_ONCE: usize = 2;

/// Returns, for each register or memory, the conditions to branch on around its update. `is_ready`
/// is true for nodes that are computed before any update, and so gain nothing from a branch.
pub fn of_updates(
    flat: &Flat,
    facts: &Facts,
    is_ready: impl Fn(NodeId) -> bool,
) -> Vec<BTreeSet<NodeId>> {
    let worthwhile = worthwhile(flat, facts);
    // The search of each update's fan-in stops at nodes that cost the update nothing.
    let ends_search = |id| is_ready(id) || facts.known(id).is_some();
    let mut conditions = schedule::fan_in(flat, ends_search, |op| match *op {
        Op::Mux { select, .. } if worthwhile.contains(&select) => Some(select),
        _ => None,
    });
    conditions.iter_mut().filter(|set| set.len() > MOST_AT_ONCE).for_each(BTreeSet::clear);
    for (enable, sources) in shared_enables(flat, facts) {
        sources.into_iter().for_each(|source| _ = conditions[source].insert(enable));
    }
    conditions
}

/// Returns the enables that are worth a branch, each with the sources that have it.
fn shared_enables(flat: &Flat, facts: &Facts) -> BTreeMap<NodeId, Vec<usize>> {
    let mut users = BTreeMap::<NodeId, Vec<usize>>::new();
    for (index, source) in flat.sources.iter().enumerate() {
        if let Some(Fact::Same(enable)) = source.state.as_ref().map(|it| facts.of(it.enables()[0]))
        {
            users.entry(enable).or_default().push(index);
        }
    }
    users.retain(|_, sources| sources.len() >= FEWEST_ENABLED);
    users
}

/// Returns the selects that are worth a branch. A signal counts as control, and so as predictable,
/// if it depends only on constants and on registers that have a reset.
fn worthwhile(flat: &Flat, facts: &Facts) -> BTreeSet<NodeId> {
    let (mut is_control, mut may_be_zero) =
        (vec![false; flat.nodes.len()], vec![false; flat.nodes.len()]);
    let mut uses = BTreeMap::new();
    for (id, node) in flat.nodes.iter().enumerate() {
        is_control[id] = match (facts.of(id), &node.op) {
            (Fact::Known(_), _) => true,
            (_, Op::Net(source)) => matches!(
                flat.sources[*source].state,
                Some(State::Register(Register { reset: Some(_), .. }))
            ),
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
