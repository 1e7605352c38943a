//! Allocates each register and memory in the state vector of the JIT, the simulator that compiles a
//! circuit to machine code. All offsets count 64-bit words.
//!
//! Chains of registers under the most used clock enable go into a *sliding window* at the end of
//! the vector. The window moves down by one word on each enabled clock, which shifts all chains at
//! once. Everything else has a fixed offset.

use std::collections::BTreeMap;

use pipefft_rtl::{Flat, NodeId, State};

use super::machine_code::SlidingWindow;
use super::part::Part;
use super::tables::{self, LookupTable};
use super::{register_chains, schedule};
use crate::engine::{Column, Setup, power_up};

/// Outside the sliding window, a shift register of up to this length copies its words on each
/// clock. A longer shift register is a ring buffer.
const LONGEST_MOVED: usize = 3;

/// Where one register or memory is stored.
#[derive(Clone, Copy, Default)]
pub struct Allocation {
    /// The offset of the source's output value.
    pub value: usize,
    /// If true, `value` counts from the start of the sliding window, and not of the state vector.
    pub slides: bool,
    /// For the first source of a register chain, the offset in the window at which the chain's next
    /// input is stored. The later sources of a chain have `None`, and need no update.
    pub chain_input: Option<usize>,
    /// The offset of a memory's words, or of a shift register's inner stages.
    pub first_word: usize,
    /// The number of entries at `first_word`. It is a power of two for a memory or a ring buffer.
    pub count: usize,
    /// Whether the source is a shift register that is stored as a ring buffer.
    pub is_ring: bool,
}

pub struct Storage {
    /// One allocation for each of `Flat::sources`. The allocations of imports are unused.
    pub allocations: Vec<Allocation>,
    /// For each clock enable that has ring buffers, the offset of a counter of its enabled clocks.
    /// The counter is the write index of those rings.
    pub counters: BTreeMap<NodeId, usize>,
    /// The lookup tables that stand in for deep logic, by the node that each replaces.
    pub tables: BTreeMap<NodeId, LookupTable>,
    pub window: SlidingWindow,
    /// The clock enable that moves the sliding window.
    pub main_enable: Option<NodeId>,
    /// The reset that the most registers use.
    pub main_reset: Option<NodeId>,
}

impl Storage {
    /// Returns the storage, and the state vector with its power-up contents.
    pub fn new(setup: &Setup, part: &Part) -> (Storage, Vec<i64>) {
        let flat = &part.flat;
        // The output values come first and are packed together, because every clock touches them
        // all.
        let mut state = vec![0; 2 * flat.sources.len()];
        let (mut counters, mut next_value) = (BTreeMap::new(), 0);
        let main_enable = schedule::main_enable(flat);
        let (mut allocations, mut in_window) = lay_out_window(flat, main_enable);
        for (index, (source, allocation)) in flat.sources.iter().zip(&mut allocations).enumerate() {
            let Some(kind) = &source.state else { continue };
            let shape = flat.nodes[source.node].shape;
            let size = Column::words(shape);
            // The output value, and the stored words. A shift register's oldest word comes first.
            let (value, words) = power_up::contents(setup, part.origins[index]);
            let mut words: Vec<i128> = words.collect();
            if allocation.slides {
                in_window[allocation.value] = value as i64;
            } else {
                (allocation.value, next_value) = (next_value, next_value + size);
                Column { offset: allocation.value, pitch: 1, shape }.set(&mut state, value);
            }
            match kind {
                State::Shift(_) if allocation.slides => {
                    for (word, at) in words.drain(..).zip((0..allocation.value).rev()) {
                        in_window[at] = word as i64;
                    }
                }
                State::Shift(shift) if shift.length > LONGEST_MOVED => {
                    // The counter starts at zero, so the newest word is the ring's last.
                    words.splice(0..0, vec![0; shift.length.next_power_of_two() - words.len()]);
                    allocation.is_ring = true;
                    counters.entry(shift.enable).or_insert_with(|| {
                        state.push(0);
                        state.len() - 1
                    });
                }
                _ => {}
            }
            (allocation.first_word, allocation.count) = (state.len(), words.len());
            state.resize(allocation.first_word + size * words.len(), 0);
            for (address, &word) in words.iter().enumerate() {
                Column { offset: allocation.first_word + size * address, pitch: 1, shape }
                    .set(&mut state, word);
            }
        }
        let tables = tables::make(flat, &mut state);
        let window = SlidingWindow::append(&mut state, &in_window);
        let main_reset = schedule::main_reset(flat);
        (Storage { allocations, counters, tables, window, main_enable, main_reset }, state)
    }
}

/// Allocates the register chains in the sliding window. Returns each source's allocation (the
/// default one outside the window), and a zeroed window.
fn lay_out_window(flat: &Flat, main_enable: Option<NodeId>) -> (Vec<Allocation>, Vec<i64>) {
    let (mut allocations, mut end) = (vec![Allocation::default(); flat.sources.len()], 0);
    for chain in main_enable.into_iter().flat_map(|enable| register_chains::find(flat, enable)) {
        let mut chain_input = Some(end);
        for index in chain {
            end += match &flat.sources[index].state {
                Some(State::Shift(shift)) => shift.length,
                _ => 1,
            };
            allocations[index] = Allocation {
                value: end,
                slides: true,
                chain_input: chain_input.take(),
                ..Allocation::default()
            };
        }
        end += 1;
    }
    (allocations, vec![0; end])
}
