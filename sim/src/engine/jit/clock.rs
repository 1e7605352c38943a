//! Emits one clock: the watched values, then the rising edge.

use std::collections::BTreeSet;
use std::mem;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlot, StackSlotData, StackSlotKind, Type, Value};
use cranelift_frontend::FunctionBuilder;
use pipefft_rtl::{NodeId, Ram, Register, Shift, State};

use super::expression::{Expressions, Rows, type_of};
use super::facts::Facts;
use super::schedule::{self, Update};
use super::storage::{Place, Storage};
use super::switches;
use crate::engine::Setup;

/// The register allocator would spill a window pointer that lived for the whole clock, and load it for
/// every use. So it is loaded once for this many updates.
const UPDATES_PER_LOAD: usize = 24;

pub struct Clock<'a, 'f> {
    e: Expressions<'a, 'f>,
    setup: &'a Setup<'a>,
    /// The offset of each ring counter, and its value before this clock.
    counts: Vec<(usize, Value)>,
}

impl<'a, 'f> Clock<'a, 'f> {
    /// The code is right only on clocks where the nodes of `assumptions` have those values.
    pub fn new(
        b: &'a mut FunctionBuilder<'f>,
        setup: &'a Setup<'a>,
        storage: &'a Storage,
        rows: Rows,
        assumptions: &[(NodeId, i128)],
    ) -> Self {
        let e =
            Expressions::new(b, setup.circuit.flat(), storage, rows, setup.inputs(), assumptions);
        Clock { e, setup, counts: Vec::new() }
    }

    /// Whether these one-bit nodes have these values.
    pub fn holds(mut self, assumptions: &[(NodeId, i128)]) -> Value {
        let yes = self.e.constant(I64, 1);
        assumptions.iter().fold(yes, |all, &(node, wanted)| {
            let (value, flip) = (self.e.value(node), self.e.constant(I64, 1 - wanted));
            let is_met = self.e.b.ins().bxor(value, flip);
            self.e.b.ins().band(all, is_met)
        })
    }

    /// Returns where the window is on the next clock.
    pub fn emit(mut self, may_branch: bool) -> Value {
        let (flat, rows, places) = (self.e.flat, self.e.rows, &self.e.storage.places);
        let next_window = self.e.storage.main_enable.map_or(rows.window, |enable| {
            let words = self.e.value(enable);
            let bytes = self.e.shift_left(words, 3);
            self.e.b.ins().isub(rows.window, bytes)
        });
        for &(offset, enable) in &self.e.storage.counters {
            let (count, step) = (self.e.load(I64, rows.state, offset), self.e.value(enable));
            let next = self.e.b.ins().iadd(count, step);
            self.e.store(next, rows.state, offset);
            self.counts.push((offset, count));
        }
        for (&node, column) in self.setup.watch.iter().zip(self.setup.watched().columns) {
            let value = self.e.value(node);
            self.e.store(value, rows.watched, column.offset);
        }
        let switches = match may_branch {
            true => {
                switches::of_updates(flat, &self.e.facts, |node| self.e.computed[node].is_some())
            }
            false => vec![BTreeSet::new(); flat.sources.len()],
        };
        let updates =
            schedule::updates(flat, places, &switches, |node| self.e.facts.known(node).is_some());
        let window =
            self.e.b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3));
        self.e.b.ins().stack_store(I64, rows.window, window, 0);
        for group in updates.chunk_by(|a, b| switches[a.source] == switches[b.source]) {
            let switches = &switches[group[0].source];
            if !switches.is_empty() {
                // What a case computes is of no use after it.
                group.iter().for_each(|update| self.keep_old(update));
            }
            self.cases(group, switches, window);
        }
        next_window
    }

    fn keep_old(&mut self, update: &Update) {
        if update.keeps_old {
            self.e.pin(self.e.flat.sources[update.source].node);
        }
    }

    /// The group's updates, once for each value of those switches that are still open.
    fn cases(&mut self, group: &[Update], switches: &BTreeSet<NodeId>, window: StackSlot) {
        let Some(&switch) = switches.iter().find(|&&switch| self.e.facts.known(switch).is_none())
        else {
            for updates in group.chunks(UPDATES_PER_LOAD) {
                self.e.rows.window = self.e.b.ins().stack_load(I64, I64, window, 0);
                for update in updates {
                    self.keep_old(update);
                    self.update(update.source);
                }
            }
            return;
        };
        let ([on, off, done], condition) =
            ([(); 3].map(|()| self.e.b.create_block()), self.e.value(switch));
        self.e.b.ins().brif(condition, on, &[], off, &[]);
        for (block, value) in [(on, 1), (off, 0)] {
            let facts = Facts::new(
                self.e.flat,
                [&self.e.facts.assumptions[..], &[(switch, value)]].concat(),
            );
            let outside =
                (mem::replace(&mut self.e.facts, facts), self.e.computed.clone(), self.e.rows);
            self.e.b.switch_to_block(block);
            self.cases(group, switches, window);
            self.e.b.ins().jump(done, &[]);
            (self.e.facts, self.e.computed, self.e.rows) = outside;
        }
        self.e.b.switch_to_block(done);
    }

    fn update(&mut self, index: usize) {
        let (source, place) = (&self.e.flat.sources[index], self.e.storage.places[index]);
        let kind = type_of(self.e.flat.nodes[source.node].shape);
        let (enable, new) = match source.state.as_ref().expect("only state is scheduled") {
            State::Register(register) => (register.enable, self.e.value_as(register.next, kind)),
            State::Shift(shift) if place.slides => {
                (shift.enable, self.e.value_as(shift.input, kind))
            }
            State::Shift(shift) => (shift.enable, self.shift(shift, place, kind)),
            State::Ram(ram) => (ram.enable, self.ram(ram, place, kind)),
            State::Rom(rom) => {
                let address = self.e.value(rom.address);
                (rom.enable, self.read(place, kind, address))
            }
        };
        if let Some(entrance) = place.entrance {
            return self.e.store(new, self.e.rows.window, entrance);
        }
        let mut value = self.if_enabled(enable, new, self.e.rows.state, place.value);
        if let Some(State::Register(Register { reset: Some((reset, initial)), .. })) = source.state
            && self.e.facts.known(reset) != Some(0)
        {
            let (reset, initial) = (self.e.value(reset), self.e.constant(kind, initial));
            value = self.e.select(reset, initial, value);
        }
        self.e.store(value, self.e.rows.state, place.value);
    }

    /// Takes in the new word and returns the oldest.
    fn shift(&mut self, shift: &Shift, place: Place, kind: Type) -> Value {
        let (input, state) = (self.e.value_as(shift.input, kind), self.e.rows.state);
        let Some(&(_, count)) = self.counts.iter().find(|(offset, _)| Some(*offset) == place.ring)
        else {
            let size = kind.bytes() as usize / 8;
            return (0..place.count).rev().fold(input, |newer, index| {
                let word = place.first_word + size * index;
                let (old, new) = (
                    self.e.load(kind, state, word),
                    self.if_enabled(shift.enable, newer, state, word),
                );
                self.e.store(new, state, word);
                old
            });
        };
        // The word at the count is free, so it may be written even when the ring stands still.
        let newest = self.word_base(place, kind, count);
        self.e.store(input, newest, place.first_word);
        let age = self.e.constant(I64, shift.length as i128 - 1);
        let oldest = self.e.b.ins().isub(count, age);
        self.read(place, kind, oldest)
    }

    fn ram(&mut self, ram: &Ram, place: Place, kind: Type) -> Value {
        let (address, write_address) = (self.e.value(ram.address), self.e.value(ram.write_address));
        let (word, data) = (self.read(place, kind, address), self.e.value_as(ram.write_data, kind));
        let base = self.word_base(place, kind, write_address);
        let data = self.if_enabled(ram.write_enable, data, base, place.first_word);
        self.e.store(data, base, place.first_word);
        word
    }

    fn read(&mut self, place: Place, kind: Type, index: Value) -> Value {
        let base = self.word_base(place, kind, index);
        self.e.load(kind, base, place.first_word)
    }

    /// The state pointer, moved on by `index` words of a memory. The mask keeps it inside.
    fn word_base(&mut self, place: Place, kind: Type, index: Value) -> Value {
        assert!(place.count.is_power_of_two(), "a mask bounds only a power of two");
        let mask = self.e.constant(I64, place.count as i128 - 1);
        let index = self.e.b.ins().band(index, mask);
        let bytes = self.e.shift_left(index, kind.bytes().ilog2());
        self.e.b.ins().iadd(self.e.rows.state, bytes)
    }

    /// `new` where `enable` is high, and otherwise what the word holds now.
    fn if_enabled(&mut self, enable: NodeId, new: Value, base: Value, word: usize) -> Value {
        if self.e.facts.known(enable) == Some(1) {
            return new;
        }
        let (enable, old) =
            (self.e.value(enable), self.e.load(self.e.b.func.dfg.value_type(new), base, word));
        self.e.select(enable, new, old)
    }
}
