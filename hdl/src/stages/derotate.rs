//! Undoes the trivial rotations that the radix-2 butterflies leave on their differences.
//!
//! A difference leaves a butterfly multiplied by -1, or by ±j where that butterfly multiplied its
//! later input by ±j. The product of these factors depends only on the sample's position, so one
//! swap of re and im and two conditional negations undo them all. This logic is part of the
//! block that rounds the results, and adds no latency.
//!
//! For each butterfly, one bit of a sample's position, `span_bit`, is 1 for a difference and 0 for
//! a sum.

use pipefft_rtl::{Shape, Signal};

use super::reorder;
use crate::clocked::Clocked;
use crate::context::Context;
use crate::lanes::position_in;
use crate::pair::Pair;

/// The control signals that undo the rotation of the sample at the block's input.
#[derive(Clone, Copy)]
pub struct Derotation<'m> {
    /// Swap re and im.
    pub swap: Signal<'m>,
    /// For each part, whether to negate it after the swap.
    pub negate: Pair<'m>,
}

/// Returns each lane's control signals. They are registers, computed from the position of the next
/// beat.
pub fn controls<'m>(ctx: &Context<'m>, valid: Signal<'m>) -> Vec<Derotation<'m>> {
    let (&Context { m, ref frames, .. }, format) = (ctx, &ctx.stage.input);
    let (rotations, never) = (format.rotations, m.constant(0));
    if rotations.are_none() {
        let none = Derotation { swap: never, negate: Pair { re: never, im: never } };
        return vec![none; format.lanes];
    }
    m.paragraph(
        "Add up the rotation of the next sample: 180 degrees for each butterfly that output it \
         as a difference, and 90 more or less where that butterfly also multiplied by j or -j.",
    );
    // Interleaved channels share a position, so `c` is enabled only on the last channel's beat.
    let c = frames.channel_counter(ctx.c.when(valid), "channel").per_position;
    // The counter starts at 1, so it runs one position ahead of the samples.
    let mut position = frames.counter(c, "next_position", rotations.period() / format.lanes, 1);
    // If the stream has been reordered since the butterflies, use the position that the sample had
    // before the reordering.
    if let Some(permutation) = &rotations.permutation {
        position = m.wire("next_source", reorder::source(frames, permutation, position));
    }
    // The lane number is the low part of a position. Two lanes need different controls only if they
    // differ in a bit that selects a butterfly's factor of ±j.
    let j_lane_bits =
        rotations.j_bits().into_iter().map(|(_, bit)| 1 << bit).sum::<usize>() % format.lanes;
    let plain = count(ctx, c, position, 0);
    let with_j = if j_lane_bits == 0 { plain } else { count(ctx, c, position, j_lane_bits) };
    (0..format.lanes).map(|lane| if lane & j_lane_bits == 0 { plain } else { with_j }).collect()
}

/// Adds up the rotation of `lane` in beat number `beat` modulo 360 degrees, and registers the
/// controls that undo that rotation.
fn count<'m>(ctx: &Context<'m>, c: Clocked<'m>, beat: Signal<'m>, lane: usize) -> Derotation<'m> {
    let (m, format) = (ctx.m, &ctx.stage.input);
    let (rotations, position) = (format.rotations, position_in(beat, lane, format.lanes));
    let named = |name: String| if lane == 0 { name } else { format!("{name}_in_lane{lane}") };
    let differences = (0..position.width()).filter(|bit| rotations.differences >> bit & 1 == 1);
    let mut parity = differences.fold(m.constant(0), |all, bit| all ^ position.bit(bit));
    if rotations.is_centered {
        // With the halves of the frame exchanged, the first butterfly's difference has the right sign.
        parity = parity ^ !(position & ctx.frames.half(format.frame.length)).is(0);
    }
    // The rotation is `180·half + 90·quarter` degrees.
    let (mut half, mut quarter) = (m.wire(&named("rotate_180".into()), parity), m.constant(0));
    for (index, (span_bit, j_bit)) in rotations.j_bits().into_iter().enumerate() {
        let has_both = position.bit(span_bit) & position.bit(j_bit);
        let with_j = m.wire(&named(format!("j_difference{index}")), has_both);
        let carry = with_j & if rotations.inverse { quarter } else { !quarter };
        half = m.wire(&named(format!("rotate_180_after{index}")), half ^ carry);
        quarter = m.wire(&named(format!("rotate_90_after{index}")), quarter ^ with_j);
    }
    // A register that a reset loads with `first`, its value for a frame's first sample.
    let flag = |name: &str, first: bool, next| {
        let flag = m.declare(&named(name.into()), Shape::BIT);
        c.control(flag, first.into(), next);
        flag
    };
    // A frame in centered order starts with bin N/2, which has been negated once. `at(0, ..)` gives
    // the factor at position 0 as an exponent of j, so 2 means -1.
    let starts_negated = rotations.at(0, format.frame.length) == 2;
    let swap = flag("swap", false, quarter);
    let negate = Pair {
        re: flag("negate_re", starts_negated, half ^ quarter),
        im: flag("negate_im", starts_negated, half),
    };

    Derotation { swap, negate }
}

/// Swaps and inverts the parts of `data`. The caller completes each negation by adding 1.
pub fn apply<'m>(ctx: &Context<'m>, data: Pair<'m>, derotation: Derotation<'m>) -> Pair<'m> {
    let m = ctx.m;
    if ctx.stage.input.rotations.are_none() {
        return data;
    }
    m.paragraph(
        "Undo the rotation. A negation is an inversion here, plus a carry into the rounding \
         adder.",
    );
    let swapped = data.swapped_if(derotation.swap).wire("swapped");
    let derotated = swapped.with(derotation.negate, |part, negate| negate.select(!part, part));
    derotated.wire("derotated")
}
