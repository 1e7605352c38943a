//! Multiplies each sample by its value of a window, and rounds.

use std::cell::Cell;

use pipefft_plan::{Order, Windowing};
use pipefft_rtl::Signal;

use super::coefficients;
use crate::arithmetic::multiplier::{Factors, Products};
use crate::arithmetic::rounding::OfProducts;
use crate::lanes::{LaneModules, Lanes};
use crate::live::Live;
use crate::pair::Pair;
use crate::site::{Block, Site};

pub fn build<'m>(site: &Site<'m>, input: &Lanes<'m>, weigh: &Windowing) -> Block<'m> {
    let (format, valid) = (&site.stage.input, input.timing.valid);
    let (all, beats) = (weigh.coefficients(format), format.beats());
    let order =
        if format.port_order() == Order::BitReversed { Order::BitReversed } else { Order::Natural };
    let of_lane = |lane| {
        Vec::from_iter(
            (0..beats).map(|index| all[order.index_at(index, beats) * format.lanes + lane]),
        )
    };
    let values = Vec::from_iter((0..format.lanes).map(of_lane));
    let (coefficients, due) = coefficients::place(site, input.timing, weigh, &values);

    let (modules, latency) = (
        LaneModules::new(site, "One lane's product with the window, rounded.").with_reset(),
        Cell::new(0),
    );
    let data = Vec::from_iter(input.data().into_iter().enumerate().map(|(lane, x)| {
        let given = modules.place(lane, |site| {
            let (m, c) = (site.m, site.c);
            let live = Live::when(c, m.reach("in_valid", valid)).later(due);
            let x = x.reached(m, "in").map("late", |name, part| c.delayed(name, part, due));
            let (results, clocks) =
                multiply(site, live, x, m.reach("coefficient", coefficients[lane]), &values[lane]);
            latency.set(due + clocks);
            results
        });
        Pair::of_parts(&given)
    }));
    let (latency, dropped) = (latency.get(), site.stage.dropped_bits());
    let doc =
        format!("Multiplies by the window, and rounds off {dropped} bits. Latency {latency}.");
    site.block(site.gathered(Lanes::untagged(site.pass_valid(valid, latency), data)), latency, doc)
}

/// The rounded parts, and the clocks that they take.
fn multiply<'m>(
    site: &Site<'m>,
    live: Live<'m>,
    x: Pair<'m>,
    coefficient: Signal<'m>,
    values: &[i64],
) -> (Vec<Signal<'m>>, usize) {
    let (&Site { c, stage, .. }, parts) = (site, x.parts());
    let round @ OfProducts { half: offset, exact, .. } =
        OfProducts::new(stage.dropped_bits(), stage.output.word.width);
    let factors = |(name, _): &(&str, Signal)| Factors {
        name: format!("product_{name}"),
        values: values.to_vec(),
        offset,
    };
    let products = Products::new(site, parts.iter().map(factors).collect(), exact, false);
    let sums = Vec::from_iter(parts.iter().enumerate().map(|(index, &(name, part))| {
        live.assert_fits(&format!("product_{name}"), part * coefficient + offset, exact);
        products.place(index, part, coefficient)
    }));
    let slowest = sums.iter().map(|(_, clocks)| *clocks).max().unwrap_or(0);

    site.m.paragraph(OfProducts::COMMENT);
    let rounded = parts.iter().zip(sums).map(|((name, _), (sum, clocks))| {
        let sum = c.delayed(&format!("aligned_{name}"), sum, slowest - clocks);
        c.register(&format!("out_{name}"), round.cut(sum.wrap(exact)))
    });
    (rounded.collect(), slowest + 1)
}
