//! The changes of order that one reorder memory can make.

use crate::order::Order;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Permutation {
    /// From one order to another (natural, bit-reversed, or centered on DC), in blocks of `n`
    /// samples, where `n` is a power of two.
    Binary { n: usize, from: Order, to: Order },
    /// A block enters row by row, and leaves column by column.
    Transpose { rows: usize, columns: usize },
}

impl Permutation {
    /// Leaves blocks of `n` samples in natural order.
    pub fn identity(n: usize) -> Permutation {
        match n.is_power_of_two() {
            true => Permutation::Binary { n, from: Order::Natural, to: Order::Natural },
            false => Permutation::Transpose { rows: 1, columns: n },
        }
    }

    /// The number of samples that are permuted together.
    pub fn block(&self) -> usize {
        match *self {
            Permutation::Binary { n, .. } => n,
            Permutation::Transpose { rows, columns } => rows * columns,
        }
    }

    /// The same permutation for a frame of `size` samples, which may be shorter than the block.
    pub fn within(self, size: usize) -> Permutation {
        match self {
            Permutation::Binary { n, from, to } => Permutation::Binary { n: n.min(size), from, to },
            Permutation::Transpose { .. } => self,
        }
    }

    /// The incoming position of the sample that leaves at `position` of a block.
    pub fn source(&self, position: usize) -> usize {
        match *self {
            // `index_at` gives the bin number at a position. Each of these orders is its own
            // inverse, so it also gives the position of a bin.
            Permutation::Binary { n, from, to } => from.index_at(to.index_at(position, n), n),
            Permutation::Transpose { rows, columns } => position % rows * columns + position / rows,
        }
    }

    /// The most beats by which a sample leaves earlier in its block than it entered, if the last
    /// `prefix` samples also leave ahead of the block. A beat is one clock's worth of samples, and has
    /// `lanes` of them.
    pub fn overtaking(&self, lanes: usize, prefix: usize) -> usize {
        let n = self.block();
        let leaving = (n - prefix..n).chain(0..n).enumerate();
        leaving
            .map(|(place, at)| (self.source(at) / lanes).saturating_sub(place / lanes))
            .fold(0, usize::max)
    }

    pub fn changes_nothing(&self) -> bool {
        let is_plain = matches!(self, Permutation::Binary { from, to, .. } if from == to);
        is_plain || (0..self.block()).all(|position| self.source(position) == position)
    }
}
