//! The trivial rotations, by -1 and ±j, that the hardware's butterflies leave on their differences.
//!
//! To save logic, a butterfly gives its difference multiplied by -1. Where it has applied the -j of
//! a radix-2² pair, the factor is -j instead (+j in an inverse transform). All later stages of the
//! transform combine only samples with the same factor, and rounding to even or to odd commutes
//! with it. So one correction at the end of the transform, which depends only on a sample's
//! position, takes back all factors.
//!
//! A butterfly pairs samples that are `span` positions apart, so its own position bit is bit
//! log2(span). The second butterfly of a radix-2² pair also has a `j_bit`, the own bit of the
//! first: it applies its ±j only where that bit is set.
//!
//! A frame in centered order has its two halves exchanged. The first butterfly pairs those halves, so
//! the exchange only negates its differences. That is one more trivial rotation, and needs no memory.

use crate::permutation::Permutation;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TrivialRotations {
    /// A mask with one position bit for each butterfly so far. Where a position has that bit set,
    /// the sample has been that butterfly's difference.
    pub differences: u32,
    /// The bits of `differences` whose butterflies apply ±j.
    with_j: u32,
    /// Whether a butterfly's `j_bit` is the position bit below its own, rather than the one above.
    j_bit_is_below: bool,
    /// Whether the transform is an inverse one.
    pub inverse: bool,
    /// Whether the frame has entered the transform in centered order.
    pub is_centered: bool,
    /// The reordering that the stream has had since the last butterfly, if any.
    pub permutation: Option<Permutation>,
}

impl TrivialRotations {
    /// The rotations after one more butterfly.
    pub(crate) fn after(self, span: usize, j_bit: Option<u32>, inverse: bool) -> TrivialRotations {
        let bit = span.ilog2();
        TrivialRotations {
            differences: self.differences | 1 << bit,
            with_j: self.with_j | u32::from(j_bit.is_some()) << bit,
            j_bit_is_below: j_bit.map_or(self.j_bit_is_below, |j_bit| j_bit < bit),
            inverse,
            permutation: None,
            ..self
        }
    }

    pub fn are_none(&self) -> bool {
        self.differences == 0
    }

    /// The number of positions after which the rotations repeat.
    pub fn period(&self) -> usize {
        (self.differences as usize + 1).next_power_of_two()
    }

    /// For each butterfly that applies ±j, in pipeline order: its own position bit and its `j_bit`.
    /// A sample has the factor ±j where both bits are set.
    pub fn j_bits(&self) -> Vec<(u32, u32)> {
        let bits = (0..u32::BITS).filter(|bit| self.with_j >> bit & 1 == 1);
        match self.j_bit_is_below {
            true => bits.map(|bit| (bit, bit - 1)).collect(),
            false => bits.rev().map(|bit| (bit, bit + 1)).collect(),
        }
    }

    /// The sample at `position` of a frame of `size` is its textbook value times `j` to the
    /// returned power.
    pub fn at(&self, position: usize, size: usize) -> u32 {
        // The masks are for the positions before the reordering.
        let position =
            self.permutation.map_or(position, |moved| moved.within(size).source(position)) as u32;
        let has_j = |&(own, j_bit): &(u32, u32)| position >> own & position >> j_bit & 1 == 1;
        let with_j = self.j_bits().into_iter().filter(has_j).count() as u32;
        // Each difference gives j² = -1. Where the butterfly has applied ±j, that becomes j³ = -j,
        // or j⁵ = +j in an inverse transform.
        let exchanged = if self.is_centered { size as u32 / 2 } else { 0 };
        let negations = (position & self.differences & !exchanged).count_ones();
        (2 * negations + with_j * if self.inverse { 3 } else { 1 }) % 4
    }
}
