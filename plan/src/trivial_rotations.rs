//! The quarter turns that butterflies leave on their differences.
//!
//! A difference leaves its butterfly multiplied by -1, or by -j (+j in an inverse transform) where
//! it was twisted. All later stages of the transform combine only samples that carry the same
//! factor, and rounding to even or to odd commutes with it. So one correction at its end, by
//! position, serves for all.

use crate::permutation::Permutation;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TrivialRotations {
    /// The position bits that mark a difference, one for each butterfly.
    pub differences: u32,
    /// Those of the twisted butterflies, and whether each one's twist bit is the next lower one
    /// rather than the next higher.
    twisted: u32,
    twists_below: bool,
    pub inverse: bool,
    /// What has changed the order since the last butterfly.
    pub permutation: Option<Permutation>,
}

impl TrivialRotations {
    pub(crate) fn after(self, span: usize, j_bit: Option<u32>, inverse: bool) -> TrivialRotations {
        let bit = span.ilog2();
        TrivialRotations {
            differences: self.differences | 1 << bit,
            twisted: self.twisted | u32::from(j_bit.is_some()) << bit,
            twists_below: j_bit.map_or(self.twists_below, |twist| twist < bit),
            inverse,
            permutation: None,
        }
    }

    pub fn are_none(&self) -> bool {
        self.differences == 0
    }

    /// After how many positions they repeat.
    pub fn period(&self) -> usize {
        (self.differences as usize + 1).next_power_of_two()
    }

    /// For each twisted butterfly in turn, the two position bits that mark its twisted differences.
    pub fn j_bits(&self) -> Vec<(u32, u32)> {
        let bits = (0..u32::BITS).filter(|bit| self.twisted >> bit & 1 == 1);
        match self.twists_below {
            true => bits.map(|bit| (bit, bit - 1)).collect(),
            false => bits.rev().map(|bit| (bit, bit + 1)).collect(),
        }
    }

    /// The sample at `position` of a frame of `size` is the textbook's times `j` to this power.
    pub fn at(&self, position: usize, size: usize) -> u32 {
        let position =
            self.permutation.map_or(position, |moved| moved.within(size).source(position)) as u32;
        let is_twisted =
            |&(span, twist): &(u32, u32)| position >> span & position >> twist & 1 == 1;
        let twisted = self.j_bits().into_iter().filter(is_twisted).count() as u32;
        (2 * (position & self.differences).count_ones()
            + twisted * if self.inverse { 3 } else { 1 })
            % 4
    }
}
