//! A multiplier made of logic alone: radix-4 recoding of the coefficient, and a sum of partial
//! products, called rows.

use pipefft_rtl::Shape;

use super::ProductSpec;
use crate::arithmetic::sum::{Adders, Term};

/// `a * b + offset`, where `a` is the sample and `b` the coefficient. Every two bits of `b` give
/// one row, which is `a` times -1, 0, 1 or 2. The top two bits give `a` times -2, -1, 0 or 1.
pub fn radix_4<'m>(adders: &Adders<'m, '_>, job: ProductSpec<'m, '_>) -> Term<'m> {
    let ProductSpec { sample: a, coefficient: b, values, offset, .. } = job;
    // The constant ...0101: a 1 in the low bit of each pair of bits, except the top pair. Pairs are
    // counted from the top, so with an odd width bit 0 is alone, and its row is `a` times 0 or 1.
    let ones =
        |width: u32| (width % 2..width - 2).step_by(2).map(|bit| 1_i128 << bit).sum::<i128>();
    // The recoding adds the constant ...0101 to `b`. `b` gets one more bit if that sum could
    // overflow its word.
    let has_room =
        values.iter().all(|&value| (i128::from(value) + ones(b.width())) < 1 << (b.width() - 1));
    let b = if has_room { b } else { b.wrap(Shape::signed(b.width() + 1)) };
    let (c, m, width) = (adders.c, adders.c.m, b.width());
    m.paragraph(
        "Radix-4 recoding. After ...0101 is added to the coefficient, each pair of bits holds d \
         + 1 for a digit d from -1 to 2. The top pair is a signed digit from -2 to 1.",
    );
    let mut digits = c.register("digits", (b + ones(width)).wrap(b.shape()));
    let mut a = c.register("sample1", a);
    // The lowest coefficient bit of each digit.
    let weights = std::iter::once(0).chain((2 - width % 2..width).step_by(2));

    m.paragraph(
        "One partial product for each digit. A negative one is inverted here, and gets its + 1 \
         as the carry-in of an adder.",
    );
    // `lowest` is the coefficient bit that is now bit 0 of `digits`.
    let (mut terms, mut time, mut lowest): (Vec<Term>, _, _) = (Vec::new(), 1, 0);
    let count = weights.clone().count();
    for (index, weight) in weights.enumerate() {
        // With six-input LUTs one row is added on each clock, so the operands move along with the sum.
        if adders.device.wide_luts && index > 0 {
            time += 1;
            a = c.register(&format!("sample{time}"), a);
            digits = c.register(&format!("digits{time}"), digits.shift_right(weight - lowest));
            lowest = weight;
        }
        let (high, low, twice) =
            (digits.bit(weight - lowest + 1), digits.bit(weight - lowest), a.shift_left(1));
        let (row, carry) = match weight {
            0 if width % 2 == 1 => (low.select(a, 0), m.constant(0)),
            _ if weight + 2 == width => {
                (high.select(low.select(!a, !twice), low.select(a, 0)), high)
            }
            _ => (high.select(low.select(twice, a), low.select(0, !a)), !(high | low)),
        };
        let name = format!("row{weight}");
        let term = if index == 0 && (offset != 0 || carry.value().is_none()) {
            // The first row has no adder to take its carry, so the carry is added here, with the
            // offset.
            let row = m.wire("row0_inverted", row);
            Term::new(row + carry.select(offset + 1, offset), 0, time)
        } else {
            Term { carry, ..Term::new(row, weight, time) }
        };
        adders.add_row(&mut terms, &name, term, index, count);
    }
    adders.tree(terms)
}
