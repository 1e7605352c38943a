//! Computes each sample's power `re² + im²`, without rounding.
//!
//! In the spectrum of a real signal, bin N/2 travels in the imaginary part of bin 0. The two are
//! squared separately, and the power of bin N/2 goes to `out_nyquist`.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is that of the
//! multipliers, plus 1. In a slow memory-based core the squares come in on `squared_*`, from the
//! rotator's multiplier.

use pipefft_rtl::Shape;

use crate::arithmetic::multiplier::{ProductConstants, Products};
use crate::context::{Block, Context, Squares};
use crate::lanes::{LaneModules, Lanes, numbered};
use crate::pair::Pair;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Block<'m> {
    let modules = LaneModules::new(ctx, "One lane's squares, and their sum.").with_reset();
    let (frames, mut nyquist, mut latency) = (&ctx.frames, None, 0);
    // `has_nyquist` marks the spectrum of a real signal. Bin 0 comes first, in lane 0.
    let is_bin_0 = ctx.stage.input.frame.has_nyquist.then(|| {
        ctx.m.wire(
            "is_bin_0",
            frames.cursor(ctx.c.when(input.timing.valid), "position", frames.beats).position.is(0),
        )
    });
    let samples = Vec::from_iter(input.samples.iter().enumerate().map(|(lane, &(x, tags))| {
        let (outputs, clocks) = modules.place_timed(lane, |ctx| {
            let (Pair { re, im }, clocks) = squares(ctx, x.reached(ctx.m, "in"));

            ctx.m.paragraph("");
            let (c, bits) = (ctx.c, 0..ctx.stage.output.width());
            let Some(is_bin_0) = is_bin_0.filter(|_| lane == 0) else {
                return (vec![c.register("out_power", (re + im).bits(bits))], clocks + 1);
            };
            ctx.m.paragraph(
                "The imaginary part of bin 0 carries bin N/2, so the two squares are not added \
                 there.",
            );
            let is_bin_0 = c.delayed("is_bin_0_late", ctx.m.reach("is_bin_0", is_bin_0), clocks);
            let power = c.register("out_power", (re + is_bin_0.select(0, im)).bits(bits.clone()));
            (vec![power, c.register("out_nyquist", im.bits(bits))], clocks + 1)
        });
        latency = clocks;
        nyquist = nyquist.or(outputs.get(1).copied());
        let late = |name: &str, tag| {
            ctx.c.delayed(&numbered(name, lane, input.samples.len()), tag, clocks)
        };
        (
            Pair::of_parts(&outputs[..1]),
            tags.map(if input.samples.len() == 1 { "out" } else { "late" }, late),
        )
    }));

    let output = Lanes { samples, nyquist, timing: ctx.pass_valid(input.timing.valid, latency) };
    ctx.block(ctx.named_outputs(output), latency, "re^2 + im^2, exact.")
}

/// Returns `re²` and `im²`, and their latency.
fn squares<'m>(ctx: &Context<'m>, x: Pair<'m>) -> (Pair<'m>, usize) {
    if let Some(Squares { values, clocks }) = ctx.sideband.squares {
        // Behind a half-rate enable each square lasts for two of the multiplier's steps, so an odd
        // number of those steps rounds down.
        return (values.reached(ctx.m, "squared"), clocks / ctx.stage.input.clocks);
    }
    let (factors, shape) = constants(x.re.width());
    // `false`: no product is added to another. `place_aligned` builds both products, numbered from
    // 0, and delays the quicker to match the slower.
    Products::new(ctx, factors.into(), shape, false).place_aligned(0, "aligned", x, |part| part)
}

/// Describes the squares of an re and an im of `width` bits, and gives their shape.
pub fn constants(width: u32) -> ([ProductConstants; 2], Shape) {
    // The multipliers' second operand is re or im itself, not a constant, so `values` gives only
    // its range: `!lowest` is the largest value. No `offset` is added to the products.
    let lowest = -1 << (width - 1);
    let factors = ["re", "im"].map(|part| ProductConstants {
        name: format!("{part}_squared"),
        values: vec![lowest, !lowest],
        offset: 0,
    });
    (factors, Shape::signed(2 * width))
}
