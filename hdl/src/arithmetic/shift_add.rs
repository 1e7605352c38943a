//! Multiplies a complex sample by one of a few known constants, with shifts and adds alone.

use std::cell::RefCell;

use num_complex::Complex;
use pipefft_plan::Device;
use pipefft_plan::shift_add::{OperandRouting, Row, ShiftAdd};
use pipefft_rtl::{Shape, Signal};

use super::adder;
use super::sum::{Adders, Term};
use crate::clocked::Clocked;
use crate::pair::Pair;

/// `x * factors[index]`, plus `offset` on both parts. Returns the result and its latency.
pub fn place<'m>(
    c: Clocked<'m>,
    device: &Device,
    x: Pair<'m>,
    index: Signal<'m>,
    factors: &[Complex<i64>],
    offset: i128,
) -> (Pair<'m>, usize) {
    let (m, ShiftAdd { cases, rows }) = (c.m, ShiftAdd::new(factors));
    let index = if index.value().is_some() { index } else { m.wire("index", index) };
    let controls = ControlFlags { c, indices: vec![index].into(), known: RefCell::default() };
    let (mut x, mut time) = fold(&controls, device, x, &cases);

    let adders = Adders::new(c, device);
    let mut sums = [Vec::new(), Vec::new()];
    for (number, row) in rows.iter().enumerate() {
        let terms = row.taps.iter().map(|tap| {
            format!(
                "the sample's {} part times 2^{}",
                if tap.is_other { "other" } else { "same" },
                tap.shift
            )
        });
        m.paragraph(format!(
            "Partial product {number}. Depending on the twiddle, each of re and im gets zero, or \
             plus or minus {}.",
            Vec::from_iter(terms).join(", or ")
        ));
        // With six-input LUTs one row is added on each clock, so the sample moves along with the sum.
        if device.wide_luts && number > 0 {
            time += 1;
            x = x.register(c, &format!("sample{time}"));
        }
        for (side, (part, own, other)) in
            [("re", x.re, x.im), ("im", x.im, x.re)].into_iter().enumerate()
        {
            let name = format!("row{number}_{part}");
            let (value, carry) =
                select(&controls, (number, row), (side, &name), [own, other], time);
            let term = if number == 0 {
                // The first row has no adder to take its carry, so an adder is made here, which
                // also adds the offset.
                let weight = row.weight().min(offset.trailing_zeros());
                // `start` is the offset in units of `2^weight`. Its low `gap` bits lie below the
                // row, and bypass the adder.
                let (gap, start) = (row.weight() - weight, offset >> weight);
                let value = m.wire(&format!("{name}_term"), value);
                let shape = Shape::signed(value.width().max(Shape::of(start >> gap).width + 1) + 1);
                let sum = match carry.value() {
                    Some(carry) => (value + ((start >> gap) + carry)).wrap(shape),
                    None => adder::add(
                        m,
                        device,
                        &name,
                        shape,
                        [m.constant(start >> gap), value, carry],
                    ),
                };
                Term::new(
                    if gap == 0 { sum } else { sum.concat(m.constant(start).bits(0..gap)) },
                    weight,
                    time,
                )
            } else {
                Term { carry, ..Term::new(value, row.weight(), time) }
            };
            adders.add_row(&mut sums[side], &name, term, number, rows.len());
        }
    }
    let [re, im] = sums.map(|terms| adders.tree(terms));
    (Pair { re: re.value.shift_left(re.weight), im: im.value.shift_left(im.weight) }, re.time)
}

/// Reduces the product to the case of a constant within 45 degrees of an axis, by swapping the
/// parts of `x` where needed. For a constant on a diagonal, forms the sum and difference of the
/// parts instead. Returns the new parts and their latency.
fn fold<'m>(
    controls: &ControlFlags<'m>,
    device: &Device,
    x: Pair<'m>,
    cases: &[OperandRouting],
) -> (Pair<'m>, usize) {
    let (c, m) = (controls.c, controls.c.m);
    m.paragraph(
        "Where the twiddle requires it, swap re and im, or for an odd multiple of 45 degrees \
         form their sum and difference.",
    );
    let flag = |name: &str, time, of_case: &dyn Fn(&OperandRouting) -> bool| {
        controls.flag(name, time, cases.iter().map(of_case).collect())
    };
    // `crosses` is high if each new part takes in the opposite part of `x`.
    let crosses = flag("crosses", 1, &|case| case.swaps || case.diagonal.is_some());
    if crosses.value() == Some(0) {
        return (x.register(c, "sample1"), 1);
    }
    // `own` is zeroed for a swap. A register's synchronous clear is free, whereas a multiplexer
    // would take a LUT per bit.
    let swaps = flag("swaps", 0, &|case| case.swaps);
    let own = x.map("own", |name, part| c.register(name, swaps.select(0, part)));
    let other = x.register(c, "other");
    let part = |name: &str, own: Signal<'m>, other: Signal<'m>, is_re: bool| {
        let subtracts = flag(&format!("{name}_subtracts"), 1, &|case| case.diagonal == Some(is_re));
        let operand =
            m.wire(&format!("{name}_operand"), crosses.select(subtracts.select(!other, other), 0));
        let shape = Shape::signed(other.width() + 1);
        c.register(name, adder::add(m, device, name, shape, [own, operand, subtracts]))
    };
    (
        Pair {
            re: part("sample2_re", own.re, other.im, true),
            im: part("sample2_im", own.im, other.re, false),
        },
        2,
    )
}

/// The operand that `row` contributes to one part of the result: `side` is 0 for re and 1 for im.
/// `own` is the same part of the sample, and `other` the opposite part. Returns the operand,
/// inverted if it is to be subtracted, and the carry that completes the negation.
fn select<'m>(
    controls: &ControlFlags<'m>,
    (number, row): (usize, &Row),
    (side, name): (usize, &str),
    [own, other]: [Signal<'m>; 2],
    time: usize,
) -> (Signal<'m>, Signal<'m>) {
    let chosen = row.taps.iter().fold(own.constant(0), |others, &tap| {
        let takes = row.terms.iter().map(|term| term.is_some_and(|(taken, _)| taken == tap));
        let value = if tap.is_other { other } else { own }.shift_left(tap.shift - row.weight());
        let name = format!(
            "row{number}_takes_{}{}",
            if tap.is_other { "other" } else { "same" },
            tap.shift
        );
        controls.flag(&name, time, takes.collect()).select(value, others)
    });
    let signs = row.terms.iter().map(|term| term.map(|(_, is_negative)| is_negative[side]));
    // Either sign will do for a zero term. Choosing the sign of the other terms often makes the
    // sign a constant.
    let of_zero = signs.clone().flatten().all(|is_negative| is_negative);
    let signs = signs.map(|sign| sign.unwrap_or(of_zero)).collect();
    let is_negative = controls.flag(&format!("{name}_is_negative"), time, signs);
    (is_negative.select(!chosen, chosen), is_negative)
}

/// Decodes one-bit control signals from the index of the constant, and builds equal signals only
/// once.
struct ControlFlags<'m> {
    c: Clocked<'m>,
    /// `indices[t]` is the index delayed by `t` clocks.
    indices: RefCell<Vec<Signal<'m>>>,
    /// The flags so far, as `(time, values, flag)`.
    known: RefCell<Vec<(usize, Vec<bool>, Signal<'m>)>>,
}

impl<'m> ControlFlags<'m> {
    /// The bit `values[index]`, ready `time` clocks after the index.
    fn flag(&self, name: &str, time: usize, values: Vec<bool>) -> Signal<'m> {
        let (c, mut indices, mut known) =
            (self.c, self.indices.borrow_mut(), self.known.borrow_mut());
        if values.iter().all(|value| *value == values[0]) {
            return c.m.constant(values[0].into());
        }
        if let Some((.., flag)) = known.iter().find(|known| (known.0, &known.1) == (time, &values))
        {
            return *flag;
        }
        while indices.len() < time {
            let later = c.register(&format!("index{}", indices.len()), indices[indices.len() - 1]);
            indices.push(later);
        }
        // Decode whichever value fewer constants have, which takes fewer comparisons.
        let (index, rarer_value) = (
            indices[time.saturating_sub(1)],
            2 * values.iter().filter(|&&value| value).count() <= values.len(),
        );
        let matches = (0..values.len())
            .filter(|&case| values[case] == rarer_value)
            .map(|case| index.is(case));
        let any = matches.fold(c.m.constant(0), |any, one| any | one);
        let value = if rarer_value { any } else { !any };
        let flag = if time == 0 { c.m.wire(name, value) } else { c.register(name, value) };
        known.push((time, values, flag));
        flag
    }
}
