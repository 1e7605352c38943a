//! An exact, pipelined product: partial products from multipliers and from logic, then a tree of
//! adders with a register after each.

use std::cell::Cell;
use std::ops::Range;

use pipefft_plan::{Device, Product, Split};

use super::clocked::Clocked;
use crate::netlist::{Builder, Shape, Signal};

/// `sample * coefficient`, and the clocks that it takes.
pub fn multiply<'m>(
    c: Clocked<'m>,
    device: &Device,
    name: &str,
    product: Product,
    sample: Signal<'m>,
    coefficient: Signal<'m>,
) -> (Signal<'m>, usize) {
    if let Product::Tiled { sample: a, coefficient: b } = product
        && (product.multipliers(), a.logic_bits, b.logic_bits) == (1, 0, 0)
    {
        return (c.register(name, sample * coefficient), 1);
    }
    let m = &Builder::new(format!("{}_{name}", c.m.name()), "");
    let tree = Tree { c: Clocked::without_reset(m), device, registers: Cell::new(0) };
    let (a, b) = (m.input("sample", sample.shape()), m.input("coefficient", coefficient.shape()));
    let sum = match product {
        Product::Logic => tree.sum(tree.radix_4_rows(a, b)),
        Product::Tiled { sample, coefficient } => tree.tiled((a, sample), (b, coefficient)),
    };
    m.output(m.wire("value", sum.value.wrap(Shape::signed(a.width() + b.width()))));
    let mut module = m.finish();
    module.doc = format!(
        "Exact product of {} by {} bits, on {} multipliers. Latency {}.",
        a.width(),
        b.width(),
        product.multipliers(),
        sum.time
    );
    (
        c.instance(name, module, &[("sample", sample), ("coefficient", coefficient)])["value"],
        sum.time,
    )
}

/// `(value + carry) * 2^weight`, ready `time` clocks after the operands.
#[derive(Clone, Copy)]
struct Term<'m> {
    value: Signal<'m>,
    carry: Option<Signal<'m>>,
    weight: u32,
    time: usize,
    /// Bounds the absolute value, to keep sums no wider than they can get.
    peak: i128,
}

impl<'m> Term<'m> {
    fn new(value: Signal<'m>, weight: u32, time: usize) -> Term<'m> {
        let shape = value.shape();
        let value = if shape.signed { value } else { value.wrap(Shape::signed(shape.width + 1)) };
        Term { value, carry: None, weight, time, peak: 1 << (value.width() - 1) }
    }
}

struct Tree<'m, 'a> {
    c: Clocked<'m>,
    device: &'a Device,
    registers: Cell<usize>,
}

impl<'m> Tree<'m, '_> {
    fn tiled(
        &self,
        (a, a_split): (Signal<'m>, Split),
        (b, b_split): (Signal<'m>, Split),
    ) -> Term<'m> {
        let m = self.c.m;
        let mut terms = Vec::new();
        if a_split.logic_bits + b_split.logic_bits > 0 {
            m.paragraph("The lowest bits, which do not fit the multipliers: one row each.");
            let a_upper = a.shift_right(a_split.logic_bits);
            let of_a = (0..a_split.logic_bits).map(|bit| (a.bit(bit), b, bit));
            let of_b =
                (0..b_split.logic_bits).map(|bit| (b.bit(bit), a_upper, a_split.logic_bits + bit));
            let rows = of_a.chain(of_b).enumerate().map(|(row, (bit, other, weight))| {
                Term::new(self.row(row, bit.select(other, 0)), weight, self.row_clocks())
            });
            terms.push(self.sum(rows.collect()));
        }
        m.paragraph("The multipliers.");
        for a_bits in pieces(a, a_split) {
            for b_bits in pieces(b, b_split) {
                let (name, weight) = (
                    format!("tile_{}_{}", a_bits.start, b_bits.start),
                    a_bits.start + b_bits.start,
                );
                let tile = self.c.register(&name, piece(a, &a_bits) * piece(b, &b_bits));
                terms.push(Term::new(tile, weight, 1));
            }
        }
        terms.sort_by_key(|term| term.weight);
        self.sum(terms)
    }

    /// One row for every two bits of `b`, each `a` times -1, 0, 1 or 2.
    fn radix_4_rows(&self, a: Signal<'m>, b: Signal<'m>) -> Vec<Term<'m>> {
        let (m, c) = (self.c.m, self.c);
        m.paragraph(
            "Adding ...0101 turns each pair of coefficient bits into a digit plus one, with digits \
             from -1 to 2. The top pair is a plain signed digit.",
        );
        // A coefficient stays within ±1.5 of its ±2, which leaves room for the addition.
        let width = b.width();
        let first = width % 2;
        let ones = (first..width - 2).step_by(2).map(|bit| 1_i128 << bit).sum::<i128>();
        let digits = c.register("digits", (b + ones).wrap(Shape::signed(width)));
        let a = c.register("sample_late", a);
        let twice = a.shift_left(1);

        m.paragraph("A negative row is inverted here, and gets its + 1 as a carry into an adder.");
        let time = 1 + self.row_clocks();
        let lone_bit =
            (first == 1).then(|| Term::new(self.row(0, digits.bit(0).select(a, 0)), 0, time));
        let pairs = (first..width).step_by(2).map(|bit| {
            let (high, low) = (digits.bit(bit + 1), digits.bit(bit));
            let (row, negative) = if bit + 2 == width {
                (high.select(low.select(!a, !twice), low.select(a, 0)), high)
            } else {
                (high.select(low.select(twice, a), low.select(0, !a)), !(high | low))
            };
            let carry = c.delayed(&format!("carry{bit}"), negative, self.row_clocks());
            Term { carry: Some(carry), ..Term::new(self.row(bit as usize, row), bit, time) }
        });
        lone_bit.into_iter().chain(pairs).collect()
    }

    /// Wide LUTs select a row and add it in one clock.
    fn row_clocks(&self) -> usize {
        usize::from(!self.device.wide_luts)
    }

    fn row(&self, index: usize, value: Signal<'m>) -> Signal<'m> {
        let row = self.c.m.declare(&format!("row{index}"), value.shape());
        self.c.m.shift(row, value, self.c.en, self.row_clocks());
        row
    }

    fn sum(&self, mut terms: Vec<Term<'m>>) -> Term<'m> {
        self.c.m.paragraph(if terms.len() > 1 {
            "Add neighbours until one sum is left."
        } else {
            ""
        });
        while terms.len() > 1 {
            let ready = |pair: &[Term]| pair[0].time.max(pair[1].time);
            let index =
                (0..terms.len() - 1).min_by_key(|&index| ready(&terms[index..])).unwrap_or(0);
            let second = terms.remove(index + 1);
            terms[index] = self.add(terms[index], second);
        }
        let last = terms[0];
        let Some(carry) = last.carry else { return last };
        let value =
            self.c.register(&self.fresh("sum"), (last.value + carry).wrap(last.value.shape()));
        Term { value, carry: None, time: last.time + 1, ..last }
    }

    fn add(&self, first: Term<'m>, second: Term<'m>) -> Term<'m> {
        let time = first.time.max(second.time);
        let (low, high) =
            if first.weight <= second.weight { (first, second) } else { (second, first) };
        let (low, high) = (self.at(time, low), self.at(time, high));
        let gap = high.weight - low.weight;
        let upper = low.value.shift_right(gap) + high.value;
        let upper = high.carry.map_or(upper, |carry| upper + carry);
        let value = if gap == 0 { upper } else { upper.above(low.value.bits(0..gap)) };
        let peak = low.peak + (high.peak << gap);
        let value = value.wrap(Shape::signed(Shape::of(peak + 1).width + 1));
        let value = self.c.register(&self.fresh("sum"), value);
        let carry = low.carry.map(|carry| self.c.register(&self.fresh("carry_late"), carry));
        Term { value, carry, weight: low.weight, time: time + 1, peak }
    }

    fn at(&self, time: usize, term: Term<'m>) -> Term<'m> {
        if time == term.time {
            return term;
        }
        let wait = |signal| self.c.delayed(&self.fresh("waiting"), signal, time - term.time);
        Term { value: wait(term.value), carry: term.carry.map(wait), time, ..term }
    }

    fn fresh(&self, stem: &str) -> String {
        format!("{stem}{}", self.registers.replace(self.registers.get() + 1))
    }
}

fn pieces(operand: Signal, split: Split) -> impl Iterator<Item = Range<u32>> {
    let start = move |piece| split.logic_bits + piece * split.piece_bits;
    (0..split.pieces).map(move |piece| {
        start(piece)..if piece + 1 == split.pieces { operand.width() } else { start(piece + 1) }
    })
}

/// Only the top piece of an operand carries its sign.
fn piece<'m>(operand: Signal<'m>, bits: &Range<u32>) -> Signal<'m> {
    if bits.end == operand.width() {
        return operand.signed_bits(bits.clone());
    }
    operand.bits(bits.clone()).wrap(Shape::signed(bits.len() as u32 + 1))
}
