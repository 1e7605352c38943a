//! Takes back the quarter turns that the butterflies leave on their differences.

use pipefft_rtl::{Shape, Signal};

use super::reorder;
use crate::clocked::Clocked;
use crate::context::Context;
use crate::lanes::position_in;
use crate::pair::Pair;

/// What the sample at a block's input needs.
#[derive(Clone, Copy)]
pub struct Derotation<'m> {
    pub swap: Signal<'m>,
    pub negate: Pair<'m>,
}

/// One for each lane.
pub fn controls<'m>(ctx: &Context<'m>, valid: Signal<'m>) -> Vec<Derotation<'m>> {
    let (&Context { m, ref frames, .. }, format) = (ctx, &ctx.stage.input);
    let (rotations, never) = (format.rotations, m.constant(0));
    if rotations.are_none() {
        let none = Derotation { swap: never, negate: Pair { re: never, im: never } };
        return vec![none; format.lanes];
    }
    m.paragraph(
        "Count the quarter turns that the next sample needs: two for each butterfly that it \
         left as a difference, give or take one where that difference was twisted.",
    );
    let c = frames.channel_counter(ctx.c.when(valid), "channel").per_position;
    let mut position = frames.counter(c, "next_position", rotations.period() / format.lanes, 1);
    if let Some(permutation) = &rotations.permutation {
        position = m.wire("next_source", reorder::source(frames, permutation, position));
    }
    // Lanes differ only where one of their number's bits is a twist bit.
    let j_lane_bits =
        rotations.j_bits().into_iter().map(|(_, bit)| 1 << bit).sum::<usize>() % format.lanes;
    let plain = count(ctx, c, position, 0);
    let with_j = if j_lane_bits == 0 { plain } else { count(ctx, c, position, j_lane_bits) };
    (0..format.lanes).map(|lane| if lane & j_lane_bits == 0 { plain } else { with_j }).collect()
}

fn count<'m>(ctx: &Context<'m>, c: Clocked<'m>, beat: Signal<'m>, lane: usize) -> Derotation<'m> {
    let (m, format) = (ctx.m, &ctx.stage.input);
    let (rotations, position) = (format.rotations, position_in(beat, lane, format.lanes));
    let named = |name: String| if lane == 0 { name } else { format!("{name}_in_lane{lane}") };
    let differences = (0..position.width()).filter(|bit| rotations.differences >> bit & 1 == 1);
    let parity = differences.fold(m.constant(0), |all, bit| all ^ position.bit(bit));
    let (mut half, mut quarter) = (m.wire(&named("rotate_180".into()), parity), m.constant(0));
    for (index, (span_bit, j_bit)) in rotations.j_bits().into_iter().enumerate() {
        let has_both = position.bit(span_bit) & position.bit(j_bit);
        let with_j = m.wire(&named(format!("j_difference{index}")), has_both);
        let carry = with_j & if rotations.inverse { quarter } else { !quarter };
        half = m.wire(&named(format!("rotate_180_after{index}")), half ^ carry);
        quarter = m.wire(&named(format!("rotate_90_after{index}")), quarter ^ with_j);
    }
    let flag = |name: &str, first: bool, next| {
        let flag = m.declare(&named(name.into()), Shape::BIT);
        c.control(flag, first.into(), next);
        flag
    };
    // A centered frame starts with the result of one plain difference.
    let starts_negated = rotations.at(0, format.frame.length) == 2;
    let swap = flag("swap", false, quarter);
    let negate = Pair {
        re: flag("negate_re", starts_negated, half ^ quarter),
        im: flag("negate_im", starts_negated, half),
    };

    Derotation { swap, negate }
}

/// The turned sample, whose negated parts are still to be increased by one.
pub fn apply<'m>(ctx: &Context<'m>, data: Pair<'m>, derotation: Derotation<'m>) -> Pair<'m> {
    let m = ctx.m;
    if ctx.stage.input.rotations.are_none() {
        return data;
    }
    m.paragraph("Turn. A negation is an inversion here and a carry into the rounding adder.");
    let swapped = data.swapped_if(derotation.swap).wire("swapped");
    let derotated = swapped.with(derotation.negate, |part, negate| negate.select(!part, part));
    derotated.wire("derotated")
}
