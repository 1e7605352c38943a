//! Takes back the quarter turns that the butterflies leave on their differences.

use pipefft_rtl::{Shape, Signal};

use super::reorder;
use crate::clocked::Clocked;
use crate::lanes::position_in;
use crate::pair::Pair;
use crate::site::Site;

/// What the sample at a block's input needs.
#[derive(Clone, Copy)]
pub struct Turn<'m> {
    pub swap: Signal<'m>,
    pub negate: Pair<'m>,
}

/// One for each lane.
pub fn needed<'m>(site: &Site<'m>, valid: Signal<'m>) -> Vec<Turn<'m>> {
    let (&Site { m, ref frames, .. }, format) = (site, &site.stage.input);
    let (turns, never) = (format.rotations, m.constant(0));
    if turns.are_none() {
        return vec![Turn { swap: never, negate: Pair { re: never, im: never } }; format.lanes];
    }
    m.paragraph(
        "Count the quarter turns that the next sample needs: two for each butterfly that it \
         left as a difference, give or take one where that difference was twisted.",
    );
    let c = frames.round(site.c.when(valid), "channel").c;
    let mut upcoming = frames.counter(c, "upcoming", turns.period() / format.lanes, 1);
    if let Some(permutation) = &turns.permutation {
        upcoming = m.wire("upcoming_source", reorder::source(frames, permutation, upcoming));
    }
    // Lanes differ only where one of their number's bits is a twist bit.
    let telling = turns.j_bits().into_iter().map(|(_, bit)| 1 << bit).sum::<usize>() % format.lanes;
    let plain = count(site, c, upcoming, 0);
    let twisted = if telling == 0 { plain } else { count(site, c, upcoming, telling) };
    (0..format.lanes).map(|lane| if lane & telling == 0 { plain } else { twisted }).collect()
}

fn count<'m>(site: &Site<'m>, c: Clocked<'m>, beat: Signal<'m>, lane: usize) -> Turn<'m> {
    let (m, format) = (site.m, &site.stage.input);
    let (turns, upcoming) = (format.rotations, position_in(beat, lane, format.lanes));
    let named = |name: String| if lane == 0 { name } else { format!("{name}_in_lane{lane}") };
    let differences = (0..upcoming.width()).filter(|bit| turns.differences >> bit & 1 == 1);
    let parity = differences.fold(m.constant(0), |all, bit| all ^ upcoming.bit(bit));
    let (mut half, mut quarter) = (m.wire(&named("half_turn".into()), parity), m.constant(0));
    for (index, (span_bit, j_bit)) in turns.j_bits().into_iter().enumerate() {
        let twisted =
            m.wire(&named(format!("twisted{index}")), upcoming.bit(span_bit) & upcoming.bit(j_bit));
        let carry = twisted & if turns.inverse { quarter } else { !quarter };
        half = m.wire(&named(format!("half_turn{index}")), half ^ carry);
        quarter = m.wire(&named(format!("quarter_turn{index}")), quarter ^ twisted);
    }
    let flag = |name: &str, first: bool, next| {
        let flag = m.declare(&named(name.into()), Shape::BIT);
        c.control(flag, first.into(), next);
        flag
    };
    // A centered frame starts with the result of one plain difference.
    let starts_negated = turns.at(0, format.frame.length) == 2;
    let swap = flag("swap", false, quarter);
    let negate = Pair {
        re: flag("negate_re", starts_negated, half ^ quarter),
        im: flag("negate_im", starts_negated, half),
    };

    Turn { swap, negate }
}

/// The turned sample, whose negated parts are still to be increased by one.
pub fn apply<'m>(site: &Site<'m>, data: Pair<'m>, turn: Turn<'m>) -> Pair<'m> {
    let m = site.m;
    if site.stage.input.rotations.are_none() {
        return data;
    }
    m.paragraph("Turn. A negation is an inversion here and a carry into the rounding adder.");
    let swapped = data.swapped_if(turn.swap).wire("swapped");
    let turned = swapped.with(turn.negate, |part, negate| negate.select(!part, part));
    turned.wire("turned")
}
