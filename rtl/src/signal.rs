//! Builds combinational expressions from Rust operators and methods on [`Signal`].
//!
//! The result of an arithmetic operator is wide enough never to overflow.

use std::ops::{self, Range};

use crate::{BinaryOp, Builder, NetId, NodeId, Op, Shape};

/// A value in the module that a [`Builder`] is making.
#[derive(Clone, Copy)]
pub struct Signal<'m> {
    pub(crate) builder: &'m Builder,
    pub(crate) node: NodeId,
    pub(crate) shape: Shape,
    pub(crate) is_constant: bool,
}

impl<'m> Signal<'m> {
    pub fn builder(self) -> &'m Builder {
        self.builder
    }

    pub fn shape(self) -> Shape {
        self.shape
    }

    pub fn width(self) -> u32 {
        self.shape.width
    }

    /// Makes a constant in the module that this signal belongs to.
    pub fn constant(self, value: i128) -> Signal<'m> {
        self.builder.constant(value)
    }

    pub fn bit(self, index: u32) -> Signal<'m> {
        self.bits(index..index + 1)
    }

    /// Selects a range of bits as an unsigned number. Bits above the signal's width are copies of
    /// the sign, or zeros if the signal is unsigned.
    pub fn bits(self, range: Range<u32>) -> Signal<'m> {
        self.slice(range.start, Shape::unsigned(range.end - range.start))
    }

    /// Selects a range of bits as a signed number.
    pub fn signed_bits(self, range: Range<u32>) -> Signal<'m> {
        self.slice(range.start, Shape::signed(range.end - range.start))
    }

    pub fn top_bit(self) -> Signal<'m> {
        self.bit(self.width() - 1)
    }

    /// Truncates or extends the signal to `shape`.
    pub fn wrap(self, shape: Shape) -> Signal<'m> {
        self.slice(0, shape)
    }

    /// Truncates the signal to `shape`, but leaves it unchanged if `shape` already holds all its
    /// values.
    pub fn at_most(self, shape: Shape) -> Signal<'m> {
        if shape.holds(self.shape) { self } else { self.wrap(shape) }
    }

    /// Divides by `2^bits`, rounding towards minus infinity.
    pub fn shift_right(self, bits: u32) -> Signal<'m> {
        self.slice(bits, Shape { width: self.width().saturating_sub(bits).max(1), ..self.shape })
    }

    /// Multiplies by `2^bits`.
    pub fn shift_left(self, bits: u32) -> Signal<'m> {
        if bits == 0 { self } else { self.concat(self.constant(0).bits(0..bits)) }
    }

    /// Concatenates: `{self, low}`, with the sign of `self`.
    pub fn concat(self, low: Signal<'m>) -> Signal<'m> {
        let shape = Shape { width: self.width() + low.width(), ..self.shape };
        self.builder.node(shape, Op::Concat { high: self.node, low: self.builder.own(low) })
    }

    /// Concatenates `parts`, with the first part in the lowest bits.
    pub fn joined(parts: impl IntoIterator<Item = Signal<'m>>) -> Signal<'m> {
        parts.into_iter().reduce(|low, high| high.concat(low)).expect("there is a part")
    }

    /// Reverses the order of the bits.
    pub fn reversed(self) -> Signal<'m> {
        (1..self.width()).fold(self.bit(0), |high, index| high.concat(self.bit(index)))
    }

    /// Builds the multiplexer `self ? one : zero`.
    pub fn select(self, one: impl Operand<'m>, zero: impl Operand<'m>) -> Signal<'m> {
        let (one, zero) = (one.beside(self), zero.beside(self));
        self.builder.expect_bit(self, "a select");
        match self.value() {
            Some(0) => zero,
            Some(_) => one,
            None => {
                let (m, shape) = (self.builder, one.shape.union(zero.shape));
                m.node(shape, Op::Mux { select: self.node, one: m.own(one), zero: m.own(zero) })
            }
        }
    }

    /// Builds `choices[self]` as a tree of multiplexers, with one level for each bit of `self`.
    pub fn choose(self, mut choices: Vec<Signal<'m>>) -> Signal<'m> {
        for bit in 0..self.width() {
            let level = choices.chunks(2).map(|pair| match *pair {
                [even, odd] => self.bit(bit).select(odd, even),
                _ => pair[0],
            });
            choices = level.collect();
        }
        choices[0]
    }

    pub fn equals(self, other: impl Operand<'m>) -> Signal<'m> {
        self.binary(BinaryOp::Equal, other.beside(self))
    }

    /// Builds `self == count`, without a comparator if the signal is a single bit.
    pub fn is(self, count: usize) -> Signal<'m> {
        match (self.shape, count) {
            (Shape::BIT, 0) => !self,
            (Shape::BIT, 1) => self,
            _ => self.equals(count as i128),
        }
    }

    pub fn less_than(self, other: impl Operand<'m>) -> Signal<'m> {
        let other = other.beside(self);
        // Linters object to a comparison that is constant.
        if !self.shape.signed && other.value() == Some(0) {
            // No unsigned value is below 0, and `other` is the constant 0, which means false.
            return other;
        }
        self.binary(BinaryOp::Less, other)
    }

    pub fn is_all_ones(self) -> Signal<'m> {
        if self.shape == Shape::BIT { self } else { self.equals(self.shape.wrap(-1)) }
    }

    /// Returns whether the signal is a constant. Unlike [`Signal::value`], this still works after
    /// the signal's module has been finished.
    pub fn is_constant(self) -> bool {
        self.is_constant
    }

    /// Returns the signal's value if the signal is a constant.
    pub fn value(self) -> Option<i128> {
        match self.builder.op(self.node) {
            Op::Const(value) => Some(value),
            _ => None,
        }
    }

    /// Returns the signal's Verilog name, or `None` for an unnamed expression.
    pub fn name(self) -> Option<String> {
        let module = self.builder.module.borrow();
        Some(module.nets[self.net()?].name_in(&module.name))
    }

    pub(crate) fn net(self) -> Option<NetId> {
        match self.builder.op(self.node) {
            Op::Net(net) => Some(net),
            _ => None,
        }
    }

    /// `self >> low`, truncated or extended to `shape`. A constant is folded.
    fn slice(self, low: u32, shape: Shape) -> Signal<'m> {
        let op = match self.value() {
            _ if low == 0 && shape == self.shape => return self,
            Some(value) if (1..=Shape::MAX_WIDTH).contains(&shape.width) => {
                Op::Const(shape.wrap(value >> low.min(Shape::MAX_WIDTH)))
            }
            _ => Op::Slice { of: self.node, low },
        };
        self.builder.node(shape, op)
    }

    fn binary(self, op: BinaryOp, other: Signal<'m>) -> Signal<'m> {
        if let Some(simpler) = self.without_constant(op, other) {
            return simpler;
        }
        let both = self.shape.union(other.shape);
        let shape = match op {
            BinaryOp::Add => Shape { width: both.width + 1, ..both },
            BinaryOp::Sub => Shape::signed(both.width + 1),
            BinaryOp::Mul => Shape { width: self.width() + other.width(), ..both },
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => both,
            BinaryOp::Equal | BinaryOp::Less => Shape::BIT,
        };
        self.builder.node(shape, Op::Binary(op, self.node, self.builder.own(other)))
    }

    /// Simplifies a one-bit AND, OR or XOR with a constant operand. A caller can thus pass a
    /// constant for a disabled feature, and no logic for that feature appears in the Verilog.
    fn without_constant(self, op: BinaryOp, other: Signal<'m>) -> Option<Signal<'m>> {
        if self.shape != Shape::BIT || other.shape != Shape::BIT {
            return None;
        }
        let (constant, variable) =
            if self.value().is_some() { (self, other) } else { (other, self) };
        match (op, constant.value()?) {
            (BinaryOp::And, 0) | (BinaryOp::Or, 1) => Some(constant),
            (BinaryOp::And, 1) | (BinaryOp::Or | BinaryOp::Xor, 0) => Some(variable),
            _ => None,
        }
    }
}

/// An operand of an expression: a signal or an integer.
pub trait Operand<'m> {
    /// Converts the operand to a signal. An integer becomes a constant in the module of `other`.
    fn beside(self, other: Signal<'m>) -> Signal<'m>;
}

impl<'m> Operand<'m> for Signal<'m> {
    fn beside(self, _: Signal<'m>) -> Signal<'m> {
        self
    }
}

impl<'m> Operand<'m> for i128 {
    fn beside(self, other: Signal<'m>) -> Signal<'m> {
        other.constant(self)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $op:ident),*) => {$(
        impl<'m, T: Operand<'m>> ops::$trait<T> for Signal<'m> {
            type Output = Signal<'m>;

            fn $method(self, other: T) -> Signal<'m> {
                self.binary(BinaryOp::$op, other.beside(self))
            }
        }
    )*};
}

operators!(Add add Add, Sub sub Sub, Mul mul Mul, BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor);

impl<'m> ops::Not for Signal<'m> {
    type Output = Signal<'m>;

    fn not(self) -> Signal<'m> {
        let op =
            self.value().map_or(Op::Not(self.node), |value| Op::Const(self.shape.wrap(!value)));
        self.builder.node(self.shape, op)
    }
}
