//! The orders that the samples of a frame can have.

use crate::length::odd_radices;
use crate::options::declare::choice;

choice! {
    /// The order of the samples in a frame.
    Order {
        #[default]
        Natural,
        BitReversed,
        /// Negative frequencies first, DC in the middle.
        Centered,
        /// The order in which a mixed-radix pipeline gives its bins. For a power of two it is the
        /// bit-reversed order.
        DigitReversed,
    }
}

impl Order {
    /// The same order of `n` samples, under its most usual name.
    pub fn simplest(self, n: usize) -> Order {
        if self == Order::DigitReversed && n.is_power_of_two() { Order::BitReversed } else { self }
    }

    /// The bin number or time index of the sample at `position` in a frame of `n`.
    pub fn index_at(self, position: usize, n: usize) -> usize {
        match self {
            Order::Natural => position,
            Order::BitReversed => reverse_bits(position, n.ilog2()),
            Order::Centered => (position + n.div_ceil(2)) % n,
            Order::DigitReversed => {
                // The top digits of the position, one for each factor 3 or 5, are the low digits of
                // the index. The binary digits that remain are reversed.
                let (mut index, mut weight, mut span) = (0, 1, n);
                for radix in odd_radices(n) {
                    span /= radix;
                    index += position / span % radix * weight;
                    weight *= radix;
                }
                index + weight * reverse_bits(position % span, span.ilog2())
            }
        }
    }

    /// The inverse of [`Order::index_at`]: the position of each index in a frame of `n`.
    pub fn positions(self, n: usize) -> Vec<u32> {
        let mut positions = vec![0; n];
        (0..n).for_each(|position| positions[self.index_at(position, n)] = position as u32);
        positions
    }
}

/// The lowest `bits` bits of `value`, back to front.
pub fn reverse_bits(value: usize, bits: u32) -> usize {
    value.reverse_bits().checked_shr(usize::BITS - bits).unwrap_or(0)
}
