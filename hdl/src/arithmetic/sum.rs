//! Pipelined sums of terms that have different binary weights and arrive on different clocks. In a
//! multiplier the terms are the partial products, which are called rows.

use std::cell::Cell;

use pipefft_plan::Device;
use pipefft_rtl::{Shape, Signal};

use super::adder;
use crate::clocked::Clocked;

/// The number `(value + carry) * 2^weight`, which is ready `time` clocks after the multiplier's
/// operands.
#[derive(Clone, Copy)]
pub struct Term<'m> {
    pub value: Signal<'m>,
    /// A bit that enters as the carry-in of the adder for this term. An adder takes the carry of
    /// its higher-weighted term only, so the term with the lowest weight must have the constant 0
    /// here.
    pub carry: Signal<'m>,
    pub weight: u32,
    pub time: usize,
    /// An upper bound on `|value|`, which keeps sums no wider than they need to be.
    pub peak: i128,
}

impl<'m> Term<'m> {
    /// A term without a carry. An unsigned `value` gets a sign bit.
    pub fn new(value: Signal<'m>, weight: u32, time: usize) -> Term<'m> {
        let value = value.wrap(value.shape().union(Shape::signed(1)));
        Term { value, carry: value.constant(0), weight, time, peak: 1 << (value.width() - 1) }
    }
}

/// Makes the adders of one module.
pub struct Adders<'m, 'a> {
    pub c: Clocked<'m>,
    pub device: &'a Device,
    /// The number of adders so far, for naming them.
    count: Cell<usize>,
}

impl<'m, 'a> Adders<'m, 'a> {
    pub fn new(c: Clocked<'m>, device: &'a Device) -> Self {
        Adders { c, device, count: Cell::new(0) }
    }

    /// Adds `row`, which is row `number` of `count`, to the list `terms`.
    ///
    /// With six-input LUTs the row is added to the running sum at once, so that its multiplexer
    /// shares the adder's LUTs. Each row must then come one clock after the row before it. On other
    /// devices the row is registered, and left for [`Adders::tree`].
    pub fn add_row(
        &self,
        terms: &mut Vec<Term<'m>>,
        name: &str,
        row: Term<'m>,
        number: usize,
        count: usize,
    ) {
        if !self.device.wide_luts || count == 1 {
            return terms.push(self.register(name, row));
        }
        let row = Term { value: self.c.m.wire(name, row.value), ..row };
        let total = match terms.pop() {
            Some(before) => self.add(before, row, number + 1 == count),
            None => self.register(&format!("{name}_late"), row),
        };
        terms.push(total);
    }

    /// [`Adders::sum`] of a multiplier's partial products, under its own comment.
    pub fn tree(&self, terms: Vec<Term<'m>>) -> Term<'m> {
        self.c.m.paragraph(if terms.len() > 1 {
            "Add the partial products in a tree."
        } else {
            ""
        });
        self.sum(terms)
    }

    /// Sums `terms`, which must be sorted by weight. Repeatedly adds the two neighbours that are
    /// ready first, with a register after each adder.
    pub fn sum(&self, mut terms: Vec<Term<'m>>) -> Term<'m> {
        while terms.len() > 1 {
            let ready = |pair: &[Term]| pair[0].time.max(pair[1].time);
            let index =
                (0..terms.len() - 1).min_by_key(|&index| ready(&terms[index..])).unwrap_or(0);
            let second = terms.remove(index + 1);
            terms[index] = self.add(terms[index], second, terms.len() == 1);
        }
        terms[0]
    }

    /// `low + high`, where `high.weight >= low.weight`. The earlier term is delayed to meet the
    /// later one. The bits of `low` below `high.weight` bypass the adder. A register follows the
    /// adder. `is_last` says that the sum goes to no further adder of this module.
    pub fn add(&self, low: Term<'m>, high: Term<'m>, is_last: bool) -> Term<'m> {
        let name = format!("sum{}", self.count.replace(self.count.get() + 1) + 1);
        let time = low.time.max(high.time);
        let low = self.delayed(&format!("{name}_low"), low, time - low.time);
        let high = self.delayed(&format!("{name}_high"), high, time - high.time);
        let gap = high.weight - low.weight;
        let peak = low.peak + (high.peak << gap);
        let shape = Shape::signed(Shape::of(peak + 1).width + 1 - gap);
        let shifted = low.value.shift_right(gap);
        let upper = match high.carry.value() {
            // A DSP block can absorb only a plain addition, so this case avoids `adder::add`.
            Some(0) => (shifted + high.value).at_most(shape),
            _ => adder::add(self.c.m, self.device, &name, shape, [shifted, high.value, high.carry]),
        };
        let (c, sum) = (self.c, Term { peak, ..low });
        if gap == 0 {
            return self.register(&name, Term { value: upper, ..sum });
        }
        let bypass = low.value.bits(0..gap);
        if !(is_last && self.device.has_slow_shift_luts) {
            return self.register(&name, Term { value: upper.concat(bypass), ..sum });
        }
        // Bits that bypass several adders become a shift-register LUT, which is too slow to feed the
        // adder after this module.
        let bypass = c.m.keep(c.register(&format!("{name}_bypass"), bypass));
        let upper = self.register(&name, Term { value: upper, ..sum });
        Term {
            value: upper.value.concat(c.m.note(bypass, "kept out of a shift-register LUT")),
            ..upper
        }
    }

    pub fn register(&self, name: &str, term: Term<'m>) -> Term<'m> {
        self.delayed(name, term, 1)
    }

    fn delayed(&self, name: &str, term: Term<'m>, clocks: usize) -> Term<'m> {
        let carry = match term.carry.value() {
            Some(_) => term.carry,
            None => self.c.delayed(&format!("{name}_carry"), term.carry, clocks),
        };
        Term {
            value: self.c.delayed(name, term.value, clocks),
            carry,
            time: term.time + clocks,
            ..term
        }
    }
}
