//! Makes the power-up contents of registers and memories. The contents are normally random, so that
//! a missing reset shows.

use pipefft_rtl::{Shape, State};
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::Setup;

/// Returns the output value and the stored words of the circuit's source number `index`. A shift
/// register's words are listed oldest first. A memory is padded to a power of two, so that no
/// address is out of bounds.
pub fn contents(setup: &Setup, index: usize) -> (i128, impl Iterator<Item = i128>) {
    let flat = setup.circuit.flat();
    let (state, shape) = (&flat.sources[index].state, flat.nodes[flat.sources[index].node].shape);
    // Each source has its own random stream. Without a seed, all contents but a ROM's are zero.
    let mut rng =
        setup.junk_seed.map(|seed| SplitMix64::seed_from_u64(seed ^ (index as u64) << 32));
    let mut junk = move || rng.as_mut().map_or(0, |rng| shape.wrap(rng.random()));
    // `Shape::counting(depth)` is the shape of an address.
    let addressable = |depth| 1 << Shape::counting(depth).width;
    let (count, table) = match state {
        None | Some(State::Register(_)) => (0, None),
        // The last stage is the output value, and not one of the words.
        Some(State::Shift(shift)) => (shift.length - 1, None),
        Some(State::Ram(ram)) => (addressable(ram.depth), None),
        Some(State::Rom(rom)) => (addressable(rom.words.len()), Some(&rom.words)),
    };
    let value = junk();
    let word = move |address| {
        table.and_then(|words| words.get(address).copied()).unwrap_or_else(&mut junk)
    };
    (value, (0..count).map(word))
}
