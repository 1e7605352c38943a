//! Which root of unity a rotator gives each position.

use num_integer::Integer;

use crate::order::reverse_bits;

/// The twiddles between a group of butterflies and what follows it: result `k` of the group that
/// starts at sample `t` of a block is turned by `t·k` steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Angles {
    /// The steps in a whole turn, and the twiddles in a block.
    pub length: usize,
    /// The group's points: 3, 5, or 4, 8 or 16 for radix-2 butterflies.
    pub radix: usize,
    /// Each twiddle serves this many samples in a row. It is 1 except inside a larger group.
    pub stride: usize,
}

impl Angles {
    pub fn new(length: usize, radix: usize) -> Angles {
        Angles { length, radix, stride: 1 }
    }

    /// The samples in a block.
    pub fn period(&self) -> usize {
        self.length * self.stride
    }

    pub fn is_binary(&self) -> bool {
        self.radix.is_power_of_two()
    }

    /// The twiddles in each of a block's `radix` parts.
    pub fn span(&self) -> usize {
        self.length / self.radix
    }

    /// The steps of twiddle number `index`.
    pub fn exponent(&self, index: usize) -> usize {
        let part = index / self.span() % self.radix;
        // Radix-2 butterflies leave their results in bit-reversed order.
        index % self.span()
            * if self.is_binary() { reverse_bits(part, self.radix.ilog2()) } else { part }
    }

    /// For how many beats each twiddle stays in a lane, and how many a lane has before they repeat.
    pub fn in_lanes(&self, lanes: usize) -> (usize, usize) {
        let held = self.stride.div_ceil(lanes);
        (held, self.period().div_ceil(lanes * held))
    }

    /// The steps of those twiddles, in one lane.
    pub fn of_lane(self, lane: usize, lanes: usize) -> impl DoubleEndedIterator<Item = usize> {
        let (held, count) = self.in_lanes(lanes);
        (0..count).map(move |index| self.exponent((index * held * lanes + lane) / self.stride))
    }

    /// The share of the twiddles that are ±1 or ±j, and so are exact.
    pub fn trivial_share(&self) -> f64 {
        // After so many samples a result's twiddle has gone on by whole quarters.
        let period = |result: usize| self.length / (4 * result).gcd(&self.length);
        let in_part = |result: usize| usize::div_ceil(self.span(), period(result));
        (0..self.radix).map(in_part).sum::<usize>() as f64 / self.length as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trivial_share_matches_a_count() {
        for (length, radix) in [
            (8, 4),
            (16, 4),
            (1024, 4),
            (32, 8),
            (64, 16),
            (1024, 16),
            (12, 3),
            (9, 3),
            (10, 5),
            (60, 5),
        ] {
            let angles = Angles::new(length, radix);
            let count =
                (0..length).filter(|&at| (4 * angles.exponent(at)).is_multiple_of(length)).count();
            assert_eq!(angles.trivial_share(), count as f64 / length as f64, "{angles:?}");
        }
    }
}
