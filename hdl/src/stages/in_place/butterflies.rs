//! The radix-2² butterfly of a memory-based core: the pipeline's two delay-feedback butterflies, for
//! samples that are 2 and 1 clocks apart.
//!
//! In a pass of pairs, the first one only delays the samples. In the real-FFT split, the second one
//! gives `S = Z[k] + conj(Z[-k])` and `D = Z[k] - conj(Z[-k])`.
//!
//! The results carry the trivial rotations of [`QUARTER_TURNS`], which the twiddles take back.
//! Ports: `rst`, `en`, the streams `in_*` and `out_*`, and the flags of the pass.

use pipefft_plan::{Kind, Stage};
use pipefft_rtl::Signal;

use super::passes::Phase;
use crate::context::Context;
use crate::pair::Pair;
use crate::stages::butterfly;

/// Each member of a group leaves as its textbook value times j to this power, or times -j to this power
/// in an inverse transform.
pub const QUARTER_TURNS: [i128; 4] = [0, 2, 2, 1];
/// In the real-FFT split, D leaves multiplied by j to this power.
pub const QUARTER_TURNS_OF_D: i128 = 3;

/// Returns the results, their valid flag, and the latency.
pub fn place<'m>(
    ctx: &Context<'m>,
    [first, second]: [&Stage; 2],
    phase: &Phase<'m>,
    (mut sample, mut valid): (Pair<'m>, Signal<'m>),
) -> (Pair<'m>, Signal<'m>, usize) {
    let (m, c) = (ctx.m, ctx.c);
    if phase.is_real {
        m.paragraph(
            "conj(re + j*im) = -j * (im + j*re). Swap re and im here; the second butterfly supplies the -j.",
        );
        let is_partner = phase.is_splitting() & c.when(valid).counter("is_second_read", 2, 0);
        sample = sample.swapped_if(is_partner).register(c, "swapped");
        valid = c.delayed_flag("swapped_valid", valid, 1);
    }
    m.paragraph("");
    let (member, _) = phase.members(c.when(valid), "member1");
    let (sample, first_clocks) = one(ctx, first, [member.bit(1), m.constant(0)], sample);
    let valid = c.delayed_flag("butterfly1_valid", valid, first_clocks);

    let (member, _) = phase.members(c.when(valid), "member2");
    let times_j = member.bit(0) & (member.bit(1) | phase.is_splitting());
    let (sample, second_clocks) = one(ctx, second, [member.bit(0), times_j], sample);
    let valid = c.delayed_flag("butterfly2_valid", valid, second_clocks);
    (sample, valid, usize::from(phase.is_real) + first_clocks + second_clocks)
}

/// Places one butterfly in a module of its own. `selects` are the flags for the later of two samples,
/// and for multiplying it by -j. Returns the result and its latency.
fn one<'m>(
    outer: &Context<'m>,
    stage: &Stage,
    selects: [Signal<'m>; 2],
    x: Pair<'m>,
) -> (Pair<'m>, usize) {
    let Kind::Butterfly(kind) = &stage.kind else { unreachable!("the stage is a butterfly") };
    let (name, clocks) = (format!("butterfly{}", 3 - kind.span), kind.span + 1);
    let m = &outer.m.inner(&name, format!("{} Latency {clocks}.", butterfly::doc(kind)));
    let ctx = &outer.for_part(m, stage);
    let selects = [m.reach("second_half", selects[0]), m.reach("times_j", selects[1])];
    let x = x.reached(m, "in");
    let feedback = x.map("feedback", |name, _| m.declare(name, ctx.output_shape()));
    let parts =
        butterfly::adders(ctx, selects, x, feedback.delayed(ctx.c, "held", kind.span), kind);
    m.assign(feedback.re, parts[2]);
    m.assign(feedback.im, parts[3]);
    let ports = [parts[0], parts[1]].map(|part| m.output(part));
    let placed = outer.m.place(&name, m);
    (Pair::of_parts(&ports.map(|port| placed.get(port))), clocks)
}
