//! Where each register and memory lies in the state vector. Offsets count 64-bit words.

use std::collections::BTreeMap;

use pipefft_rtl::{NodeId, State};

use super::machine_code::SlidingWindow;
use super::tables::{self, LookupTable};
use super::{register_chains, schedule};
use crate::engine::{Column, Setup, power_up};

/// Shift registers up to this long move their words. Longer ones are rings that stay in place.
const LONGEST_MOVED: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct Allocation {
    /// The source's own value.
    pub value: usize,
    /// That offset is in the window.
    pub slides: bool,
    /// There the first of a chain has this free word for its next one. The others need no update.
    pub chain_input: Option<usize>,
    /// The offset of the words behind it.
    pub first_word: usize,
    /// How many there are: a power of two, unless they move.
    pub count: usize,
    pub is_ring: bool,
}

pub struct Storage {
    /// One for each source. Input ports have a blank one.
    pub allocations: Vec<Allocation>,
    /// The offset of each ring counter, and the enable that it counts.
    pub counters: BTreeMap<NodeId, usize>,
    pub tables: BTreeMap<NodeId, LookupTable>,
    pub window: SlidingWindow,
    /// The enable that moves the window.
    pub main_enable: Option<NodeId>,
}

impl Storage {
    /// The layout, and the state at power-up.
    pub fn new(setup: &Setup) -> (Storage, Vec<i64>) {
        let flat = setup.circuit.flat();
        // The values come first and close together, as every clock touches them all.
        let mut state = vec![0; 2 * flat.sources.len()];
        let (mut counters, mut next_value) = (BTreeMap::new(), 0);
        let main_enable = schedule::main_enable(flat);
        let (mut allocations, mut in_window) = lay_out_window(setup, main_enable);
        for (index, (source, allocation)) in flat.sources.iter().zip(&mut allocations).enumerate() {
            let Some(kind) = &source.state else { continue };
            let shape = flat.nodes[source.node].shape;
            let size = Column::words(shape);
            let (value, words) = power_up::contents(setup, index);
            let mut words: Vec<i128> = words.collect();
            if allocation.slides {
                in_window[allocation.value] = value as i64;
            } else {
                (allocation.value, next_value) = (next_value, next_value + size);
                Column { offset: allocation.value, shape }.set(&mut state, value);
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
                Column { offset: allocation.first_word + size * address, shape }
                    .set(&mut state, word);
            }
        }
        let tables = tables::make(flat, &mut state);
        let window = SlidingWindow::append(&mut state, &in_window);
        (Storage { allocations, counters, tables, window, main_enable }, state)
    }
}

/// A allocation for each source, blank unless it slides, and the window's words.
fn lay_out_window(setup: &Setup, main_enable: Option<NodeId>) -> (Vec<Allocation>, Vec<i64>) {
    let flat = setup.circuit.flat();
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
