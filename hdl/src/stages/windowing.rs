//! Multiplies each sample by the window's coefficient for its position, and rounds. If the window spans
//! several frames, the block is the filter of a polyphase filter bank: it keeps the earlier frames, and
//! adds their products at the same position. Each of those frames is a *tap*, and here tap 0 is the newest.
//! The plan lists the coefficients in the opposite order.
//!
//! ```text
//! in ─┬─► one frame ─┬─► one frame ─┐
//!     × h            × h            × h
//!     └──────────────+──────────────+─► round ─► out
//! ```
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is that of the
//! coefficient table, the multipliers and the sum, plus 1.

use pipefft_plan::Windowing;
use pipefft_rtl::{Shape, Signal};

use super::{frame_history, window_table};
use crate::arithmetic::multiplier::{ProductConstants, Products};
use crate::arithmetic::rounding::ProductRounding;
use crate::arithmetic::sum::{Adders, Term};
use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::lanes::{LaneModules, Lanes, map_pairs, numbered};
use crate::pair::Pair;

/// One lane's operands for one tap.
struct Tap<'m, 'a> {
    sample: Pair<'m>,
    coefficient: Signal<'m>,
    /// All values that the coefficient takes.
    values: &'a [i64],
    /// The clocks by which the operands come after those of tap 0.
    lag: usize,
}

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, window: &Windowing) -> Block<'m> {
    let (format, valid, taps) = (&ctx.stage.input, input.timing.valid, window.weights.taps);
    // `all` has the coefficients in the order in which the samples arrive. The table has a column for
    // each lane of each tap, the oldest tap first. It needs them in time order, so `of_column` undoes
    // the input's order.
    let (all, beats, lanes) = (window.coefficients(format), format.beats(), format.lanes);
    let of_column = |column: usize| {
        let (frame, order) = (&all[column / lanes * format.frame.length..], format.port_order());
        Vec::from_iter(
            (0..beats).map(|index| frame[order.index_at(index, beats) * lanes + column % lanes]),
        )
    };
    let values = Vec::from_iter((0..taps * lanes).map(of_column));
    // A coefficient follows its sample by `due` clocks.
    let (coefficients, due) = window_table::place(ctx, input.timing, window, &values);
    // If each tap is one clock later than the one before, the sum runs through the multiplier blocks'
    // own adders.
    let skew = usize::from(ctx.device.multiplier_has_adders && format.clocks == 1);
    let history = (taps > 1).then(|| {
        let entering =
            map_pairs(&input.data(), "entering", |name, part| ctx.c.delayed(name, part, due - 1));
        frame_history::place(ctx, (valid, due - 1), entering, taps, skew)
    });

    let doc = if taps == 1 {
        "One lane's product with the window, rounded."
    } else {
        "One lane's sum of products, rounded."
    };
    let (modules, mut latency) = (LaneModules::new(ctx, doc).with_reset(), due);
    let data = Vec::from_iter(input.data().into_iter().enumerate().map(|(lane, x)| {
        let (outputs, clocks) = modules.place_timed(lane, |ctx| {
            let (m, c) = (ctx.m, ctx.c);
            let guard = Guard::when(c, m.reach("in_valid", valid)).later(due);
            let operands = |tap: usize| {
                let (column, lag) = ((taps - 1 - tap) * lanes + lane, tap * skew);
                let sample = match &history {
                    Some(frames) => frames[tap][lane].reached(m, &format!("tap{tap}")),
                    None => x.reached(m, "in").delayed(c, "late", due),
                };
                let coefficient =
                    m.reach(&numbered("coefficient", tap, taps), coefficients[column]);
                let coefficient = c.delayed(&format!("coefficient{tap}_late"), coefficient, lag);
                Tap { sample, coefficient, values: &values[column], lag }
            };
            multiply(ctx, guard, &Vec::from_iter((0..taps).map(operands)))
        });
        latency = due + clocks;
        Pair::of_parts(&outputs)
    }));
    let what = match taps {
        1 => "Multiplies by the window".to_owned(),
        _ => format!("Polyphase filter: adds the weighted samples of the last {taps} frames"),
    };
    let doc = format!("{what}, and rounds off {} bits.", ctx.stage.dropped_bits());
    ctx.pipelined(valid, data, latency, &doc)
}

/// Adds the products of all `taps`. Returns the rounded parts and their latency.
fn multiply<'m>(
    ctx: &Context<'m>,
    guard: Guard<'m>,
    taps: &[Tap<'m, '_>],
) -> (Vec<Signal<'m>>, usize) {
    let (&Context { m, c, stage, device, .. }, parts) = (ctx, taps[0].sample.parts());
    // `half` is half an output LSB, and `exact` the shape of a sum before rounding.
    let round @ ProductRounding { half, exact, .. } = ProductRounding::new(stage);
    let named = |name: &str, tap| numbered(name, tap, taps.len());
    let factors = taps.iter().enumerate().flat_map(|(number, tap)| {
        parts.iter().map(move |(part, _)| ProductConstants {
            name: format!("{}_{part}", named("product", number)),
            values: tap.values.to_vec(),
            offset: if number == 0 { half } else { 0 },
        })
    });
    // `false`: these are not the three real products of a complex one.
    let products = Products::new(ctx, factors.collect(), exact, false);
    assert_sums_fit(ctx, guard, taps);
    let results = Vec::from_iter(taps.iter().enumerate().map(|(number, tap)| {
        let (first, name) = (number * parts.len(), named("aligned", number));
        let (product, clocks) =
            products.place_aligned(first, &name, tap.sample, |_| tap.coefficient);
        (product, tap.lag + clocks)
    }));

    if taps.len() > 1 {
        m.paragraph("Add the products of all taps.");
    }
    let (adders, mut clocks) = (Adders::new(c, device), 0);
    let sums = Vec::from_iter((0..parts.len()).map(|part| {
        let terms =
            results.iter().map(|(product, time)| Term::new(product.parts()[part].1, 0, *time));
        let sum = adders.sum(terms.collect());
        clocks = sum.time;
        sum.value
    }));
    m.paragraph(ProductRounding::COMMENT);
    let rounded =
        Pair::of_parts(&sums).map("out", |name, sum| c.register(name, round.cut(sum.wrap(exact))));
    (rounded.parts().into_iter().map(|(_, part)| part).collect(), clocks + 1)
}

/// A product or a partial sum may overflow its word, which is harmless if the whole sum fits. So the
/// assertion computes that sum again at full width. `guard` is for the operands of tap 0.
fn assert_sums_fit<'m>(ctx: &Context<'m>, guard: Guard<'m>, taps: &[Tap<'m, '_>]) {
    let ProductRounding { half, exact, .. } = ProductRounding::new(ctx.stage);
    let guard = guard.later(taps[taps.len() - 1].lag);
    for (index, (part, _)) in taps[0].sample.parts().into_iter().enumerate() {
        let product = |tap: &Tap<'m, '_>| tap.sample.parts()[index].1 * tap.coefficient;
        // This shape holds every partial sum.
        let widest = taps.iter().map(|tap| product(tap).width()).max().unwrap_or(0);
        let shape = Shape::signed(widest.max(exact.width) + taps.len().ilog2() + 2);
        let sum = taps.windows(2).fold(product(&taps[0]) + half, |sum, pair| {
            let sum = ctx.m.ghost(|name| ctx.c.delayed(name, sum, pair[1].lag - pair[0].lag));
            (sum + product(&pair[1])).at_most(shape)
        });
        guard.assert_fits(&format!("product_{part}"), sum, exact);
    }
}
