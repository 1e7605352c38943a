//! Which twiddle factor a rotator applies at each position of a frame.
//!
//! With several samples per clock, each sample of a clock travels in its own lane: lane `l` has the
//! positions `l`, `l + lanes`, and so on.

use num_integer::Integer;

use crate::order::reverse_bits;

/// The twiddles that follow a group of butterflies. Result `k` of the small DFT that starts at
/// sample `t` of a block is multiplied by `W^(t·k)`, where `W` is the root of unity of order
/// `length`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Angles {
    /// The order of `W`. It is also the number of twiddles in a block.
    pub length: usize,
    /// The points of the small DFT: 3, 5, or 4, 8 or 16 for a group of radix-2 butterflies.
    pub radix: usize,
    /// Each twiddle serves this many consecutive samples. It is 1, except inside a group of 8 or 16
    /// points.
    pub stride: usize,
}

impl Angles {
    pub fn new(length: usize, radix: usize) -> Angles {
        Angles { length, radix, stride: 1 }
    }

    /// The samples in a block, after which the twiddles repeat.
    pub fn period(&self) -> usize {
        self.length * self.stride
    }

    /// Whether the twiddles follow radix-2 butterflies, and not one of radix 3 or 5.
    pub fn is_binary(&self) -> bool {
        self.radix.is_power_of_two()
    }

    /// A block has one part for each result `k`. This is the number of twiddles in each part.
    pub fn span(&self) -> usize {
        self.length / self.radix
    }

    /// The exponent `t·k` of twiddle number `index`.
    pub fn exponent(&self, index: usize) -> usize {
        let part = index / self.span() % self.radix;
        // Radix-2 butterflies leave their results in bit-reversed order.
        index % self.span()
            * if self.is_binary() { reverse_bits(part, self.radix.ilog2()) } else { part }
    }

    /// With `lanes` samples per clock: for how many clocks a lane keeps each twiddle, and how many
    /// twiddles it has before they repeat.
    pub fn in_lanes(&self, lanes: usize) -> (usize, usize) {
        let held = self.stride.div_ceil(lanes);
        (held, self.period().div_ceil(lanes * held))
    }

    /// The exponents of one lane's twiddles, in their order.
    pub fn of_lane(self, lane: usize, lanes: usize) -> impl DoubleEndedIterator<Item = usize> {
        let (held, count) = self.in_lanes(lanes);
        (0..count).map(move |index| self.exponent((index * held * lanes + lane) / self.stride))
    }

    /// The share of the twiddles that are ±1 or ±j, and so are exact.
    pub fn trivial_share(&self) -> f64 {
        // For result k, every `period(k)`-th twiddle is a multiple of 90 degrees.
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
