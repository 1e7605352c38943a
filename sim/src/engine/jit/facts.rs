//! Constant propagation: given assumed values for some nodes, finds the nodes that become constant
//! or equal to another node.

use pipefft_rtl::{BinaryOp, Flat, Node, NodeId, Op, Shape};

use super::idioms;
use crate::engine::interpreter::evaluate;

#[derive(Clone, Copy, PartialEq)]
pub enum Fact {
    /// The node has this constant value.
    Known(i128),
    /// The node equals the given node. A node about which nothing is known refers to itself.
    Same(NodeId),
}

pub struct Facts {
    /// The nodes whose values are assumed, each with its value.
    pub assumptions: Vec<(NodeId, i128)>,
    /// One fact for each node.
    facts: Vec<Fact>,
}

impl Facts {
    pub fn new(flat: &Flat, assumptions: Vec<(NodeId, i128)>) -> Facts {
        let mut facts = Facts { assumptions, facts: Vec::with_capacity(flat.nodes.len()) };
        for (id, node) in flat.nodes.iter().enumerate() {
            let assumed = facts.assumptions.iter().find(|(assumed, _)| *assumed == id);
            let fact =
                assumed.map(|(_, value)| Fact::Known(*value)).or_else(|| facts.follow(flat, node));
            facts.facts.push(fact.unwrap_or(Fact::Same(id)));
        }
        facts
    }

    pub fn of(&self, node: NodeId) -> Fact {
        self.facts[node]
    }

    pub fn known(&self, node: NodeId) -> Option<i128> {
        if let Fact::Known(value) = self.facts[node] { Some(value) } else { None }
    }

    /// Derives a fact about `node` from the facts about its operands, if there is one to derive.
    fn follow(&self, flat: &Flat, node: &Node) -> Option<Fact> {
        let is = |operand: NodeId, value: i128| self.known(operand) == Some(value);
        let value = |operand| self.known(operand).unwrap_or(0);
        let are_known = |operands: [NodeId; 2]| operands.iter().all(|&it| self.known(it).is_some());
        let folded = || Some(Fact::Known(evaluate(flat, node, value)));
        match node.op {
            Op::Const(value) => Some(Fact::Known(value)),
            Op::Not(of) | Op::Slice { of, .. } if are_known([of, of]) => folded(),
            Op::Binary(_, a, b) | Op::Concat { high: a, low: b } if are_known([a, b]) => folded(),
            Op::Mux { select, one, zero } => {
                Some(self.of(if self.known(select)? == 0 { zero } else { one }))
            }
            Op::Binary(op, a, b) => {
                let (constant, other) =
                    if self.known(b).is_some() || op == BinaryOp::Sub { (b, a) } else { (a, b) };
                match (op, self.known(constant)?, node.shape) {
                    (BinaryOp::And, 0, _) | (BinaryOp::Or, 1, Shape::BIT) => {
                        Some(self.of(constant))
                    }
                    (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Or | BinaryOp::Xor, 0, _)
                    | (BinaryOp::And, 1, Shape::BIT) => Some(self.of(other)),
                    _ => None,
                }
            }
            Op::Slice { of, low } => {
                // A slice equals an earlier node if it only extends that node, or if it is the sum
                // `a + ~b + carry` with `~b` and `carry` both zero. `outermost` looks through
                // nested slices, and returns the underlying node and the bit offset.
                // `adder_with_carry` matches `{a, carry} - {b, 1}`, which is that sum from bit 1
                // up.
                let whole = match idioms::outermost(flat, of, low, node.shape) {
                    (of, 0) => of,
                    (of, 1) => idioms::adder_with_carry(flat, of)
                        .filter(|&[_, b, carry]| is(b, -1) && is(carry, 0))?[0],
                    _ => return None,
                };
                // The slice equals the node `it` only if the slice's shape holds every value of
                // `it`.
                Some(self.of(whole)).filter(|fact| matches!(fact, Fact::Same(it) if node.shape.holds(flat.nodes[*it].shape)))
            }
            Op::Net(_) | Op::Not(_) | Op::Concat { .. } => None,
        }
    }
}
