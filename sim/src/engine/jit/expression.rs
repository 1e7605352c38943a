//! Lowers the netlist's combinational operations to Cranelift instructions.
//!
//! A value is an `i64`, or an `i128` if its shape needs more bits. A value is always sign- or
//! zero-extended, and so equals the integer that the signal stands for.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, Type, Value};
use cranelift_frontend::FunctionBuilder;
use pipefft_rtl::{BinaryOp, Flat, Node, NodeId, Op, Shape};

use super::facts::{Fact, Facts};
use super::idioms::{self, LastBit};
use super::part::{Import, Part};
use super::storage::Storage;
use super::tables::LookupTable;
use crate::engine::Column;

/// The addresses that the compiled code works on during one clock.
#[derive(Clone, Copy)]
pub struct Pointers {
    /// The vector that holds all registers, memories and lookup tables.
    pub state: Value,
    /// The current start of the sliding window. This part of the state holds the chains of
    /// registers, and shifts all chains by moving down one word.
    pub window: Value,
    /// This clock's row of input values.
    pub inputs: Value,
    /// This clock's row of reported values: the output ports, and what passes between parts.
    pub watched: Value,
}

/// Emits the code for one clock. `clock.rs` has the methods that update registers and memories.
pub struct Emitter<'a, 'f> {
    pub b: &'a mut FunctionBuilder<'f>,
    pub part: &'a Part,
    pub flat: &'a Flat,
    /// Where each register, memory and lookup table lies in the state.
    pub storage: &'a Storage,
    pub pointers: Pointers,
    /// Which nodes are constant, or equal to another node.
    pub facts: Facts,
    /// The value of each node that has been emitted already. The value of a netlist register is
    /// cached only by `pin`, because loading that value again is cheaper than occupying a CPU
    /// register.
    pub computed: Vec<Option<Value>>,
    /// For each clock enable that has ring buffers, the value of their counter before this clock.
    pub counts: BTreeMap<NodeId, Value>,
}

pub fn type_of(shape: Shape) -> Type {
    if Column::is_wide(shape) { I128 } else { I64 }
}

impl<'a, 'f> Emitter<'a, 'f> {
    /// The emitted code is valid only on clocks where each node in `assumptions` has its paired
    /// value.
    pub fn new(
        b: &'a mut FunctionBuilder<'f>,
        part: &'a Part,
        storage: &'a Storage,
        pointers: Pointers,
        assumptions: &[(NodeId, i128)],
    ) -> Self {
        let flat = &part.flat;
        let (facts, computed) =
            (Facts::new(flat, assumptions.to_vec()), vec![None; flat.nodes.len()]);
        Emitter { b, part, flat, storage, pointers, facts, computed, counts: BTreeMap::new() }
    }

    /// Loads a register's value now and caches it, so that later uses do not see the register's
    /// update.
    pub fn pin(&mut self, node: NodeId) {
        self.computed[node] = Some(self.value(node));
    }

    /// Emits `condition ? one : zero`. An `i128` is selected in halves, because Cranelift could
    /// otherwise rewrite the selection as a 128-bit maximum, and then fail to compile that maximum.
    pub fn select(&mut self, condition: Value, one: Value, zero: Value) -> Value {
        if self.b.func.dfg.value_type(one) != I128 {
            return self.b.ins().select(condition, one, zero);
        }
        let (one, zero) = (self.b.ins().isplit(one), self.b.ins().isplit(zero));
        let low = self.b.ins().select(condition, one.0, zero.0);
        let high = self.b.ins().select(condition, one.1, zero.1);
        self.b.ins().iconcat(low, high)
    }

    /// Emits a node's value, extended or truncated to the type `wanted`.
    pub fn value_as(&mut self, node: NodeId, wanted: Type) -> Value {
        match self.facts.known(node) {
            Some(value) => self.constant(wanted, value),
            None => {
                let value = self.value(node);
                self.convert(value, wanted)
            }
        }
    }

    pub fn value(&mut self, id: NodeId) -> Value {
        let Node { shape, ref op } = self.flat.nodes[id];
        let kind = type_of(shape);
        match (self.facts.of(id), self.computed[id]) {
            (Fact::Known(value), _) => return self.constant(kind, value),
            (_, Some(value)) => return value,
            (Fact::Same(other), _) if other != id => return self.value_as(other, kind),
            _ => {}
        }
        let value = match *op {
            // Some deep logic on one narrow signal has been replaced by a table.
            _ if let Some(&table) = self.storage.tables.get(&id) => self.look_up(table),
            Op::Const(_) => unreachable!("constants are known"),
            Op::Net(source) => match self.part.imports.get(source) {
                Some(Import::Port(column)) => {
                    let value = self.load_column(self.pointers.inputs, *column);
                    self.field(value, 0, shape)
                }
                Some(Import::Earlier(column)) => {
                    return self.load_column(self.pointers.watched, *column);
                }
                None => {
                    // `allocation.value` is an offset: in the window if `slides`, else in the state.
                    let allocation = self.storage.allocations[source];
                    let base =
                        if allocation.slides { self.pointers.window } else { self.pointers.state };
                    return self.load(kind, base, allocation.value);
                }
            },
            Op::Not(_) if let Some([a, b]) = idioms::differing(self.flat, id) => {
                self.compare(IntCC::NotEqual, a, b)
            }
            Op::Not(of) => {
                let (value, ones) = (self.value(of), self.constant(kind, shape.wrap(-1)));
                self.b.ins().bxor(value, ones)
            }
            Op::Binary(op, a, b) => self.binary(op, a, b, kind),
            Op::Mux { select, one, zero } if self.facts.known(zero) == Some(0) && kind == I64 => {
                let (select, one) = (self.value(select), self.value(one));
                let mask = self.b.ins().ineg(select);
                self.b.ins().band(one, mask)
            }
            Op::Mux { select, one, zero } => {
                let (select, one, zero) =
                    (self.value(select), self.value_as(one, kind), self.value_as(zero, kind));
                self.select(select, one, zero)
            }
            Op::Slice { of, low } => self.slice(of, low, shape),
            Op::Concat { high, low }
                if let Some(idiom) = idioms::last_bit(self.flat, high, low) =>
            {
                self.last_bit(idiom)
            }
            Op::Concat { high, low } => {
                let width = self.flat.nodes[low].shape.width;
                let high = self.value_as(high, kind);
                let high = self.shift_left(high, width);
                let low = self.slice(low, 0, Shape::unsigned(width));
                let low = self.convert(low, kind);
                self.operation(Opcode::Bor, high, low)
            }
        };
        self.computed[id] = Some(value);
        value
    }

    pub fn constant(&mut self, kind: Type, value: i128) -> Value {
        let low = self.b.ins().iconst(I64, value as i64);
        if kind == I64 {
            return low;
        }
        let high = self.b.ins().iconst(I64, (value >> 64) as i64);
        self.b.ins().iconcat(low, high)
    }

    pub fn load(&mut self, kind: Type, base: Value, word: usize) -> Value {
        self.b.ins().load(kind, MemFlagsData::new().with_notrap(), base, 8 * word as i32)
    }

    /// Loads the value in a column of the row at the address `row`.
    fn load_column(&mut self, row: Value, Column { offset, pitch, shape }: Column) -> Value {
        let low = self.load(I64, row, offset);
        if !Column::is_wide(shape) {
            return low;
        }
        let high = self.load(I64, row, offset + pitch);
        self.b.ins().iconcat(low, high)
    }

    pub fn store(&mut self, value: Value, base: Value, word: usize) {
        self.b.ins().store(MemFlagsData::new().with_notrap(), value, base, 8 * word as i32);
    }

    /// Shifts left by a constant. An `i128` is shifted in halves, because Cranelift would use its
    /// slow code for a variable distance.
    pub fn shift_left(&mut self, value: Value, bits: u32) -> Value {
        let (low, high) = match (self.halves(value), bits) {
            (_, 0) => return value,
            (None, _) => return self.shift(Opcode::Ishl, value, bits),
            (Some((low, _)), 64..) => {
                (self.constant(I64, 0), self.shift(Opcode::Ishl, low, bits - 64))
            }
            (Some((low, high)), _) => {
                (self.shift(Opcode::Ishl, low, bits), self.across(low, high, 64 - bits))
            }
        };
        self.b.ins().iconcat(low, high)
    }

    fn shift_right(&mut self, value: Value, bits: u32) -> Value {
        let (low, high) = match (self.halves(value), bits) {
            (_, 0) => return value,
            (None, _) => return self.shift(Opcode::Sshr, value, bits.min(63)),
            (Some((_, high)), 64..) => (self.shift_right(high, bits - 64), high),
            (Some((low, high)), _) => (self.across(low, high, bits), high),
        };
        let high = self.shift_right(high, bits);
        self.b.ins().iconcat(low, high)
    }

    /// Returns the low and high halves of an `i128`, or `None` for an `i64`.
    pub fn halves(&mut self, value: Value) -> Option<(Value, Value)> {
        let graph = &self.b.func.dfg;
        match graph.value_def(value).inst().map(|made_by| graph.insts[made_by]) {
            Some(InstructionData::Binary { opcode: Opcode::Iconcat, args: [low, high] }) => {
                Some((low, high))
            }
            _ => (graph.value_type(value) == I128).then(|| self.b.ins().isplit(value)),
        }
    }

    /// Returns bits `first..first + 64` of `{high, low}`, for `first` in `1..64`.
    fn across(&mut self, low: Value, high: Value, first: u32) -> Value {
        let (low, high) =
            (self.shift(Opcode::Ushr, low, first), self.shift(Opcode::Ishl, high, 64 - first));
        self.b.ins().bor(low, high)
    }

    fn shift(&mut self, opcode: Opcode, value: Value, bits: u32) -> Value {
        let bits = self.b.ins().iconst(I64, i64::from(bits));
        self.operation(opcode, value, bits)
    }

    /// Emits a binary instruction. AND and OR on an `i128` work in halves, so that an unused half
    /// is never computed.
    fn operation(&mut self, opcode: Opcode, a: Value, b: Value) -> Value {
        if matches!(opcode, Opcode::Band | Opcode::Bor)
            && let Some((a, b)) = self.halves(a).zip(self.halves(b))
        {
            let (low, high) = (self.operation(opcode, a.0, b.0), self.operation(opcode, a.1, b.1));
            return self.b.ins().iconcat(low, high);
        }
        let kind = self.b.func.dfg.value_type(a);
        let (instruction, graph) = self.b.ins().Binary(opcode, kind, a, b);
        graph.first_result(instruction)
    }

    fn convert(&mut self, value: Value, wanted: Type) -> Value {
        if self.b.func.dfg.value_type(value) == wanted {
            return value;
        }
        self.halves(value).map(|(low, _)| low).unwrap_or_else(|| {
            let sign = self.shift_right(value, 63);
            self.b.ins().iconcat(value, sign)
        })
    }

    fn binary(&mut self, op: BinaryOp, a: NodeId, b: NodeId, kind: Type) -> Value {
        let opcode = match op {
            BinaryOp::Add => Opcode::Iadd,
            BinaryOp::Sub => Opcode::Isub,
            BinaryOp::Mul => Opcode::Imul,
            BinaryOp::And => Opcode::Band,
            BinaryOp::Or => Opcode::Bor,
            BinaryOp::Xor => Opcode::Bxor,
            BinaryOp::Equal => return self.compare(IntCC::Equal, a, b),
            BinaryOp::Less => return self.compare(IntCC::SignedLessThan, a, b),
        };
        let (a, b) = (self.value_as(a, kind), self.value_as(b, kind));
        self.operation(opcode, a, b)
    }

    fn compare(&mut self, condition: IntCC, a: NodeId, b: NodeId) -> Value {
        let both = type_of(self.flat.nodes[a].shape.union(self.flat.nodes[b].shape));
        let (a, b) = (self.value_as(a, both), self.value_as(b, both));
        let flag = self.b.ins().icmp(condition, a, b);
        self.b.ins().uextend(I64, flag)
    }

    /// Emits a step of rounding. `Sticky` is `of >> dropped`, rounded to odd. `Cleared` is `of`
    /// with its lowest bit ANDed with `keep`.
    fn last_bit(&mut self, idiom: LastBit) -> Value {
        match idiom {
            LastBit::Sticky { of, dropped } => {
                // Adding all ones to the dropped bits carries into the next bit unless they are all
                // zero.
                let (value, ones) = (self.value(of), self.constant(I64, (1 << dropped) - 1));
                let rest = self.b.ins().band(value, ones);
                let carried = self.b.ins().iadd(rest, ones);
                let sticky = self.b.ins().bor(value, carried);
                self.shift_right(sticky, dropped)
            }
            LastBit::Cleared { of, keep } => {
                let (value, keep, upper) =
                    (self.value(of), self.value(keep), self.constant(I64, !1));
                let mask = self.b.ins().bor(keep, upper);
                self.b.ins().band(value, mask)
            }
        }
    }

    /// Loads a 16-bit table entry. The index is masked to its width, which keeps the load in
    /// bounds.
    fn look_up(&mut self, LookupTable { source, first_word }: LookupTable) -> Value {
        let (index, shape) = (self.value(source), self.flat.nodes[source].shape);
        let index = self.field(index, 0, shape);
        let bytes = self.shift_left(index, 1);
        let base = self.b.ins().iadd(self.pointers.state, bytes);
        self.b.ins().uload16(I64, MemFlagsData::new().with_notrap(), base, 8 * first_word as i32)
    }

    /// Emits `of >> low`, wrapped to `shape`, and skips the wrapping if the value always fits.
    fn slice(&mut self, of: NodeId, low: u32, shape: Shape) -> Value {
        // `outermost` looks through nested slices. `adder_with_carry` matches
        // `{a, carry} - {b, 1}`, which from bit 1 up is `a + ~b + carry`.
        let (of, low) = idioms::outermost(self.flat, of, low, shape);
        if let Some([a, b, carry]) = idioms::adder_with_carry(self.flat, of).filter(|_| low > 0) {
            // Cranelift does not fold the inversion of a constant.
            let inverted = match self.facts.known(b) {
                Some(b) => self.constant(I64, !b),
                None => {
                    let b = self.value(b);
                    self.b.ins().bnot(b)
                }
            };
            let (a, carry) = (self.value(a), self.value(carry));
            let sum = self.b.ins().iadd(inverted, carry);
            let sum = self.b.ins().iadd(a, sum);
            return self.field(sum, low - 1, shape);
        }
        let (value, whole) = (self.value(of), self.flat.nodes[of].shape);
        if !shape.holds(Shape { width: whole.width.saturating_sub(low).max(1), ..whole }) {
            return self.field(value, low, shape);
        }
        let shifted = self.shift_right(value, low);
        self.convert(shifted, type_of(shape))
    }

    /// Emits `value >> low`, wrapped to `shape`.
    pub fn field(&mut self, value: Value, low: u32, shape: Shape) -> Value {
        let kind = type_of(shape);
        if shape.signed
            && self.b.func.dfg.value_type(value) == kind
            && low + shape.width <= kind.bits()
        {
            let at_top = self.shift_left(value, kind.bits() - low - shape.width);
            return self.shift_right(at_top, kind.bits() - shape.width);
        }
        let shifted = self.shift_right(value, low);
        let shifted = self.convert(shifted, kind);
        if shape.signed {
            return self.field(shifted, 0, shape);
        }
        let mask = self.constant(kind, shape.wrap(-1));
        self.operation(Opcode::Band, shifted, mask)
    }
}
