//! Emits the machine code for one clock: first the stores of the watched values, and then the
//! updates of all registers and memories at the rising edge.
//!
//! The code works on a vector of 64-bit words, the state, in which each source (a register or a
//! memory) has an `Allocation`. Chains of registers lie in a *sliding window* of the state: their
//! allocation `slides`. The window moves down one word on each clock on which `main_enable` is
//! high, and so shifts all chains. The watched values are the signals that the caller wants
//! reported.
//!
//! `Emitter` is defined in `expression.rs`. Its `b` is Cranelift's builder, `value` emits a node of
//! the netlist, `computed` caches the emitted nodes, and `facts` knows which nodes are constant. A
//! `kind` is a Cranelift type, `I64` or `I128`.

use std::collections::BTreeSet;
use std::mem;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlot, StackSlotData, StackSlotKind, Type, Value};
use pipefft_rtl::{NodeId, Ram, Register, Shift, State};

use super::expression::{Emitter, type_of};
use super::facts::Facts;
use super::schedule::{self, Update};
use super::storage::Allocation;
use super::{branches, idioms};
use crate::engine::Column;

/// The pointer to the sliding window is reloaded from the stack once for this many updates. If it
/// stayed live for the whole clock, the register allocator would spill it and reload it for every
/// use.
const UPDATES_PER_LOAD: usize = 24;

impl Emitter<'_, '_> {
    /// Emits the store of each node's value into its column of the row at the address `row`.
    pub fn report(&mut self, columns: &[(NodeId, Column)], row: Value) {
        for &(node, column) in columns {
            let value = self.value(node);
            let Some((low, high)) = self.halves(value) else {
                self.store(value, row, column.offset);
                continue;
            };
            self.store(low, row, column.offset);
            self.store(high, row, column.offset + column.pitch);
        }
    }

    /// Emits one clock, and returns the sliding window's address for the next clock.
    pub fn clock(mut self) -> Value {
        let (flat, pointers, allocations) = (self.flat, self.pointers, &self.storage.allocations);
        let next_window = self.storage.main_enable.map_or(pointers.window, |enable| {
            let words = self.value(enable);
            let bytes = self.shift_left(words, 3);
            self.b.ins().isub(pointers.window, bytes)
        });
        // Each counter counts one enable's clocks, and is the write index of its ring buffers.
        for (&enable, &offset) in &self.storage.counters {
            let (count, step) = (self.load(I64, pointers.state, offset), self.value(enable));
            let next = self.b.ins().iadd(count, step);
            self.store(next, pointers.state, offset);
            self.counts.insert(enable, count);
        }
        self.report(&self.part.watch, pointers.watched);
        // The reset is read before any register changes.
        let reset = self.storage.main_reset.map(|node| (node, self.value(node)));
        let conditions =
            branches::of_updates(self.part, &self.facts, |it| self.computed[it].is_some());
        let mut updates = schedule::updates(flat, allocations, &conditions, |node| {
            self.facts.known(node).is_some()
        });
        updates.retain(|update| !self.is_idle(update.source));
        // A stack slot of 8 bytes, aligned to 2^3, for the window's address.
        let window =
            self.b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3));
        self.b.ins().stack_store(I64, pointers.window, window, 0);
        for group in updates.chunk_by(|a, b| conditions[a.source] == conditions[b.source]) {
            let conditions = &conditions[group[0].source];
            if !conditions.is_empty() {
                // Old values are saved before branching, because a value that is loaded inside one
                // branch is not available after the branch.
                group.iter().for_each(|update| self.keep_old(update));
            }
            self.cases(group, conditions, window);
        }
        reset.into_iter().for_each(|(node, is_high)| self.reset(node, is_high));
        next_window
    }

    /// Emits a branch that gives the registers with the reset `node` their reset values. It comes
    /// after their updates, which therefore need not look at that reset.
    fn reset(&mut self, node: NodeId, is_high: Value) {
        let [resetting, done] = [(); 2].map(|()| self.b.create_block());
        self.b.set_cold_block(resetting);
        self.b.ins().brif(is_high, resetting, &[], done, &[]);
        self.b.switch_to_block(resetting);
        for (source, allocation) in self.flat.sources.iter().zip(&self.storage.allocations) {
            if let Some(State::Register(Register { reset: Some((own, initial)), .. })) =
                source.state
                && own == node
            {
                let initial = self.constant(type_of(self.flat.nodes[source.node].shape), initial);
                self.store(initial, self.pointers.state, allocation.value);
            }
        }
        self.b.ins().jump(done, &[]);
        self.b.switch_to_block(done);
    }

    /// Returns the reset and the reset value of source number `index`, unless it has no reset or
    /// the main one.
    fn own_reset(&self, index: usize) -> Option<(NodeId, i128)> {
        let Some(State::Register(register)) = &self.flat.sources[index].state else { return None };
        register.reset.filter(|&(node, _)| Some(node) != self.storage.main_reset)
    }

    /// Whether the update of source number `index` is known to change nothing.
    fn is_idle(&self, index: usize) -> bool {
        let mut enables = self.flat.sources[index].state.iter().flat_map(State::enables);
        self.own_reset(index).is_none() && enables.all(|enable| self.facts.known(enable) == Some(0))
    }

    /// Saves the old value of a register that a later update still reads.
    fn keep_old(&mut self, update: &Update) {
        if update.keeps_old {
            // Loads the value now, and caches it for later readers.
            self.pin(self.flat.sources[update.source].node);
        }
    }

    /// Emits the updates in `group` once for each combination of the `conditions` whose values are
    /// not yet known, with branches to choose among the copies.
    fn cases(&mut self, group: &[Update], conditions: &BTreeSet<NodeId>, window: StackSlot) {
        let Some(&condition) =
            conditions.iter().find(|&&condition| self.facts.known(condition).is_none())
        else {
            for updates in group.chunks(UPDATES_PER_LOAD) {
                self.pointers.window = self.b.ins().stack_load(I64, I64, window, 0);
                for update in updates {
                    self.keep_old(update);
                    if !self.is_idle(update.source) {
                        self.update(update.source);
                    }
                }
            }
            return;
        };
        let ([on, off, done], is_high) =
            ([(); 3].map(|()| self.b.create_block()), self.value(condition));
        self.b.ins().brif(is_high, on, &[], off, &[]);
        for (block, value) in [(on, 1), (off, 0)] {
            let facts = Facts::new(
                self.flat,
                [&self.facts.assumptions[..], &[(condition, value)]].concat(),
            );
            let outside =
                (mem::replace(&mut self.facts, facts), self.computed.clone(), self.pointers);
            self.b.switch_to_block(block);
            self.cases(group, conditions, window);
            self.b.ins().jump(done, &[]);
            (self.facts, self.computed, self.pointers) = outside;
        }
        self.b.switch_to_block(done);
    }

    /// Emits the clock edge for the register or memory that is source number `index`.
    fn update(&mut self, index: usize) {
        let (source, allocation) = (&self.flat.sources[index], self.storage.allocations[index]);
        let kind = type_of(self.flat.nodes[source.node].shape);
        let (enable, new) = match source.state.as_ref().expect("only state is scheduled") {
            // A counter adds its enable, which takes fewer instructions than a selection.
            &State::Register(Register { next, enable, .. })
                if idioms::is_increment(self.flat, source.node, next) && !allocation.slides =>
            {
                let (count, step) = (self.value(source.node), self.value(enable));
                let sum = self.b.ins().iadd(count, step);
                let count = self.field(sum, 0, self.flat.nodes[next].shape);
                return self.store_unless_reset(index, count);
            }
            State::Register(register) => (register.enable, self.value_as(register.next, kind)),
            State::Shift(shift) if allocation.slides => {
                (shift.enable, self.value_as(shift.input, kind))
            }
            State::Shift(shift) => (shift.enable, self.shift_register(shift, allocation, kind)),
            State::Ram(ram) => (ram.enable, self.ram(ram, allocation, kind)),
            State::Rom(rom) => {
                let address = self.value(rom.address);
                (rom.enable, self.read(allocation, kind, address))
            }
        };
        // A chain in the window needs only its new input stored. The window's move does the rest.
        if let Some(chain_input) = allocation.chain_input {
            return self.store(new, self.pointers.window, chain_input);
        }
        let value = self.if_enabled(enable, new, self.pointers.state, allocation.value);
        self.store_unless_reset(index, value);
    }

    /// Gives source number `index` the output `value`, or the reset value while its own reset is high.
    fn store_unless_reset(&mut self, index: usize, mut value: Value) {
        if let Some((reset, initial)) = self.own_reset(index) {
            let kind = self.b.func.dfg.value_type(value);
            let (reset, initial) = (self.value(reset), self.constant(kind, initial));
            value = self.select(reset, initial, value);
        }
        self.store(value, self.pointers.state, self.storage.allocations[index].value);
    }

    /// Shifts the input into a shift register, and returns the word that becomes its output.
    fn shift_register(&mut self, shift: &Shift, allocation: Allocation, kind: Type) -> Value {
        let (input, state) = (self.value_as(shift.input, kind), self.pointers.state);
        // A short shift register copies each of its words to the next place.
        if !allocation.is_ring {
            let size = kind.bytes() as usize / 8;
            return (0..allocation.count).rev().fold(input, |newer, index| {
                let word = allocation.first_word + size * index;
                let old = self.load(kind, state, word);
                let new = self.if_enabled(shift.enable, newer, state, word);
                self.store(new, state, word);
                old
            });
        }
        let count = self.counts[&shift.enable];
        // `count` is the ring's write index. The word there is unused, so it may be written even
        // while the enable is low.
        let newest = self.word_base(allocation, kind, count);
        self.store(input, newest, allocation.first_word);
        let age = self.constant(I64, shift.length as i128 - 1);
        let oldest = self.b.ins().isub(count, age);
        self.read(allocation, kind, oldest)
    }

    /// Emits a RAM's write, and returns the word that the read port saw before the write.
    fn ram(&mut self, ram: &Ram, allocation: Allocation, kind: Type) -> Value {
        let (address, write_address) = (self.value(ram.address), self.value(ram.write_address));
        let (word, data) =
            (self.read(allocation, kind, address), self.value_as(ram.write_data, kind));
        let base = self.word_base(allocation, kind, write_address);
        let data = self.if_enabled(ram.write_enable, data, base, allocation.first_word);
        self.store(data, base, allocation.first_word);
        word
    }

    fn read(&mut self, allocation: Allocation, kind: Type, index: Value) -> Value {
        let base = self.word_base(allocation, kind, index);
        self.load(kind, base, allocation.first_word)
    }

    /// Returns the state pointer plus the size of `index` memory words. `index` is masked to the
    /// memory's size, which keeps the access in bounds.
    fn word_base(&mut self, allocation: Allocation, kind: Type, index: Value) -> Value {
        assert!(allocation.count.is_power_of_two(), "a mask bounds only a power of two");
        let mask = self.constant(I64, allocation.count as i128 - 1);
        let index = self.b.ins().band(index, mask);
        let bytes = self.shift_left(index, kind.bytes().ilog2());
        self.b.ins().iadd(self.pointers.state, bytes)
    }

    /// Returns `new` if `enable` is high, and otherwise the current contents of `base[word]`.
    fn if_enabled(&mut self, enable: NodeId, new: Value, base: Value, word: usize) -> Value {
        if self.facts.known(enable) == Some(1) {
            return new;
        }
        let (enable, old) =
            (self.value(enable), self.load(self.b.func.dfg.value_type(new), base, word));
        self.select(enable, new, old)
    }
}
