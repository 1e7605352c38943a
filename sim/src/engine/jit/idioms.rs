//! Recognizes netlist patterns that a processor can compute in fewer instructions than the netlist
//! has nodes.

use pipefft_rtl::{BinaryOp, Flat, NodeId, Op, Shape};

use crate::engine::Column;

/// Collapses a slice of a slice. For the slice of `of` at bit `low` with this `shape`, returns the
/// underlying node that the bits come from, and their offset in that node.
pub fn outermost(flat: &Flat, of: NodeId, low: u32, shape: Shape) -> (NodeId, u32) {
    let inner = &flat.nodes[of];
    match inner.op {
        Op::Slice { of: outer, low: offset }
            if low + shape.width <= inner.shape.width
                && !(low == 0 && shape.holds(inner.shape)) =>
        {
            outermost(flat, outer, offset + low, shape)
        }
        _ => (of, low),
    }
}

/// Matches `{a, c} - {b, 1}` and returns `[a, b, c]`. That difference, shifted right by one bit,
/// equals `a + ~b + c`.
pub fn adder_with_carry(flat: &Flat, id: NodeId) -> Option<[NodeId; 3]> {
    let nodes = &flat.nodes;
    let Op::Binary(BinaryOp::Sub, left, right) = nodes[id].op else { return None };
    let (&Op::Concat { high: a, low: c }, &Op::Concat { high: b, low: one }) =
        (&nodes[left].op, &nodes[right].op)
    else {
        return None;
    };
    let are_bits = nodes[c].shape == Shape::BIT && nodes[one].shape == Shape::BIT;
    (are_bits && nodes[one].op == Op::Const(1) && !Column::is_wide(nodes[id].shape))
        .then_some([a, b, c])
}

/// Whether `next` is `register + 1`, wrapped to the register's shape.
pub fn is_increment(flat: &Flat, register: NodeId, next: NodeId) -> bool {
    let nodes = &flat.nodes;
    let Op::Slice { of: sum, low: 0 } = nodes[next].op else { return false };
    matches!(nodes[sum].op, Op::Binary(BinaryOp::Add, a, b) if a == register && nodes[b].op == Op::Const(1))
        && nodes[next].shape == nodes[register].shape
        && !Column::is_wide(nodes[sum].shape)
}

/// A concatenation that copies the upper bits of a value and computes a new lowest bit, as rounding
/// does.
pub enum LastBit {
    /// `of >> dropped`, with the lowest bit set if any dropped bit was set. This rounds to odd.
    Sticky { of: NodeId, dropped: u32 },
    /// `of`, with the lowest bit cleared unless `keep` is high.
    Cleared { of: NodeId, keep: NodeId },
}

/// Matches the concatenation `{high, low}` against the patterns of [`LastBit`].
pub fn last_bit(flat: &Flat, high: NodeId, low: NodeId) -> Option<LastBit> {
    let nodes = &flat.nodes;
    let Op::Slice { of, low: first @ 1.. } = nodes[high].op else { return None };
    let (whole, upper) = (nodes[of].shape, nodes[high].shape);
    if Column::is_wide(whole) || whole != (Shape { width: upper.width + first, ..upper }) {
        return None;
    }
    // Whether a node is exactly the bits of `of` that lie below `high`.
    let are_the_rest = |id: NodeId| {
        nodes[id].op == Op::Slice { of, low: 0 } && nodes[id].shape == Shape::unsigned(first)
    };
    match (&nodes[low].op, differing(flat, low)) {
        (_, Some([rest, zero])) if are_the_rest(rest) && nodes[zero].op == Op::Const(0) => {
            Some(LastBit::Sticky { of, dropped: first - 1 })
        }
        (&Op::Binary(BinaryOp::And, bit, keep), _)
            if nodes[low].shape == Shape::BIT && are_the_rest(bit) =>
        {
            Some(LastBit::Cleared { of, keep })
        }
        _ => None,
    }
}

/// Matches `!(a == b)` and returns `[a, b]`.
pub fn differing(flat: &Flat, id: NodeId) -> Option<[NodeId; 2]> {
    let Op::Not(of) = flat.nodes[id].op else { return None };
    let Op::Binary(BinaryOp::Equal, a, b) = flat.nodes[of].op else { return None };
    Some([a, b])
}
