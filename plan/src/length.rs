//! The transform lengths that a pipeline can have: 2^a · 3^b · 5^c.

use std::ops::RangeInclusive;

/// The lengths of a memory-based core, which must also be powers of two.
pub const MEMORY_BASED: RangeInclusive<usize> = 16..=1 << 16;
/// The most points that a transform can have.
pub const LONGEST: usize = 1 << 20;
/// The most points with Bluestein's algorithm, which takes any length.
pub const LONGEST_BLUESTEIN: usize = 1 << 18;
/// The fewest points that a frame can have, in a core whose frames choose their size at run time.
pub const SMALLEST_RUNTIME_SIZE: usize = 8;

/// The factors 3 and 5 of `n`, in the order of their stages, which come before the radix-2 stages.
pub fn odd_radices(n: usize) -> impl Iterator<Item = usize> {
    let mut rest = n;
    std::iter::from_fn(move || {
        [3, 5].into_iter().find(|radix| rest.is_multiple_of(*radix)).inspect(|radix| rest /= radix)
    })
}

/// The largest power of two that divides `n`.
pub fn binary_part(n: usize) -> usize {
    1 << n.trailing_zeros()
}

pub fn is_supported(n: usize) -> bool {
    (2..=LONGEST).contains(&n) && odd_radices(n).product::<usize>() * binary_part(n) == n
}

/// The length of the two transforms with which Bluestein's algorithm makes one of `n` points. The
/// chirp that it convolves with has 2n - 1 values, but the first and the last are equal and can
/// share a place in the circular convolution.
pub fn padded(n: usize) -> usize {
    (2 * n - 2).next_power_of_two()
}
