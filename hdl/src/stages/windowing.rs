//! Multiplies each sample by the window's coefficient for its position, and rounds.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is that of the
//! coefficient table and the multipliers, plus 1.

use pipefft_plan::Windowing;
use pipefft_rtl::Signal;

use super::window_table;
use crate::arithmetic::multiplier::{ProductConstants, Products};
use crate::arithmetic::rounding::ProductRounding;
use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::lanes::{LaneModules, Lanes};
use crate::pair::Pair;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, window: &Windowing) -> Block<'m> {
    let (format, valid) = (&ctx.stage.input, input.timing.valid);
    // `all` has the coefficients in the order in which the samples arrive. The table needs each
    // lane's coefficients in time order, so `of_lane` undoes the input's order.
    let (all, beats, order) = (window.coefficients(format), format.beats(), format.port_order());
    let of_lane = |lane| {
        Vec::from_iter(
            (0..beats).map(|index| all[order.index_at(index, beats) * format.lanes + lane]),
        )
    };
    let values = Vec::from_iter((0..format.lanes).map(of_lane));
    // A coefficient follows its sample by `due` clocks.
    let (coefficients, due) = window_table::place(ctx, input.timing, window, &values);

    let modules =
        LaneModules::new(ctx, "One lane's product with the window, rounded.").with_reset();
    let mut latency = due;
    let data = Vec::from_iter(input.data().into_iter().enumerate().map(|(lane, x)| {
        let (outputs, clocks) = modules.place_timed(lane, |ctx| {
            let (m, c) = (ctx.m, ctx.c);
            let guard = Guard::when(c, m.reach("in_valid", valid)).later(due);
            let x = x.reached(m, "in").delayed(c, "late", due);
            multiply(ctx, guard, x, m.reach("coefficient", coefficients[lane]), &values[lane])
        });
        latency = due + clocks;
        Pair::of_parts(&outputs)
    }));
    let dropped = ctx.stage.dropped_bits();
    let doc = format!("Multiplies by the window, and rounds off {dropped} bits.");
    ctx.pipelined(valid, data, latency, &doc)
}

/// Multiplies `x` by `coefficient`, which takes only the given `values`. Returns the rounded parts
/// and their latency.
fn multiply<'m>(
    ctx: &Context<'m>,
    guard: Guard<'m>,
    x: Pair<'m>,
    coefficient: Signal<'m>,
    values: &[i64],
) -> (Vec<Signal<'m>>, usize) {
    let (&Context { c, stage, .. }, parts) = (ctx, x.parts());
    // `offset` is half an output LSB, and `exact` the shape of a product before rounding.
    let round @ ProductRounding { half: offset, exact, .. } = ProductRounding::new(stage);
    let factors = |(name, _): &(&str, Signal)| ProductConstants {
        name: format!("product_{name}"),
        values: values.to_vec(),
        offset,
    };
    // `false`: no product is added to another.
    let products = Products::new(ctx, parts.iter().map(factors).collect(), exact, false);
    for (name, part) in parts {
        guard.assert_fits(&format!("product_{name}"), part * coefficient + offset, exact);
    }
    // Builds one product per part, numbered from 0, and delays the quicker to match the slower.
    let (sums, clocks) = products.place_aligned(0, "aligned", x, |_| coefficient);

    ctx.m.paragraph(ProductRounding::COMMENT);
    let rounded = sums.map("out", |name, sum| c.register(name, round.cut(sum.wrap(exact))));
    (rounded.parts().into_iter().map(|(_, part)| part).collect(), clocks + 1)
}
