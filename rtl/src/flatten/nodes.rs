//! Builds the node list of a flat circuit, in which equal nodes are shared.
//!
//! A *vector*, which is a signal too wide for an `i128`, is represented by several narrower nodes.

use std::collections::HashMap;

use crate::{BinaryOp, Node, NodeId, Op, Shape};

/// A vector in a port, register or memory is split into limbs of this shape, one machine word each.
/// The highest limb may be narrower.
const LIMB: Shape = Shape::signed(64);

/// The nodes that make up one signal, lowest bits first. Only a vector has more than one.
pub type Pieces = Vec<NodeId>;

/// Returns the lowest bit and the shape of each limb. A signal that is not a vector is a single
/// limb.
pub fn limbs(shape: Shape) -> Vec<(u32, Shape)> {
    if !shape.is_vector() {
        return vec![(0, shape)];
    }
    let limb = |low| (low, Shape { width: LIMB.width.min(shape.width - low), ..LIMB });
    (0..shape.width).step_by(LIMB.width as usize).map(limb).collect()
}

#[derive(Default)]
pub struct Nodes {
    pub list: Vec<Node>,
    /// The index of each node in `list`.
    known: HashMap<Node, NodeId>,
}

impl Nodes {
    /// Returns the node with this shape and operation, and adds it if it is new.
    pub fn intern(&mut self, shape: Shape, op: Op) -> NodeId {
        *self.known.entry(Node { shape, op }).or_insert_with_key(|node| {
            self.list.push(node.clone());
            self.list.len() - 1
        })
    }

    /// Returns `of >> low`, truncated or extended to `shape`.
    pub fn slice(&mut self, of: NodeId, low: u32, shape: Shape) -> NodeId {
        let is_whole = low == 0 && self.list[of].shape == shape;
        if is_whole { of } else { self.intern(shape, Op::Slice { of, low }) }
    }

    /// Returns the pieces, trimmed as needed, that hold bits `low..low + width` of a signal.
    pub fn cut(&mut self, pieces: &[NodeId], low: u32, width: u32) -> Pieces {
        let (mut parts, mut start) = (Vec::new(), 0);
        for &piece in pieces {
            let shape = self.list[piece].shape;
            let (from, to) = (low.max(start), (low + width).min(start + shape.width));
            if from < to {
                parts.push(self.slice(piece, from - start, Shape { width: to - from, ..shape }));
            }
            start += shape.width;
        }
        parts
    }

    /// Returns one node of the given shape that holds a signal's bits from `low` upwards.
    pub fn number(&mut self, pieces: &[NodeId], (low, shape): (u32, Shape)) -> NodeId {
        let parts = self.cut(pieces, low, shape.width);
        let joined = parts[1..].iter().fold(parts[0], |low, &high| {
            let Shape { width, signed } = self.list[high].shape;
            let shape = Shape { width: width + self.list[low].shape.width, signed };
            self.intern(shape, Op::Concat { high, low })
        });
        self.slice(joined, 0, shape)
    }

    /// Builds a priority encoder. Its value is 1 + the index of the first of `bits` that is low, or
    /// 0 if all are high.
    pub fn first_low(&mut self, bits: &[NodeId]) -> NodeId {
        // The narrowest shape that holds 0 to `bits.len()`.
        let shape = Shape::counting(bits.len() + 1);
        let none = self.intern(shape, Op::Const(0));
        let mut numbers: Vec<NodeId> = Vec::new();
        for (number, &select) in (1..).zip(bits) {
            let number = self.intern(shape, Op::Const(number));
            numbers.push(self.intern(shape, Op::Mux { select, one: none, zero: number }));
        }
        // Reduce in a tree. Of each two numbers, the earlier one wins unless it is 0.
        while numbers.len() > 1 {
            let earlier = |pair: &[NodeId]| {
                let select = self.intern(Shape::BIT, Op::Binary(BinaryOp::Equal, pair[0], none));
                self.intern(shape, Op::Mux { select, one: pair[pair.len() - 1], zero: pair[0] })
            };
            numbers = numbers.chunks(2).map(earlier).collect();
        }
        numbers.pop().unwrap_or(none)
    }
}
