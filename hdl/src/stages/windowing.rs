//! Multiplies each sample by its value of a window, and rounds.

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

    let modules =
        LaneModules::new(site, "One lane's product with the window, rounded.").with_reset();
    let mut latency = due;
    let data = Vec::from_iter(input.data().into_iter().enumerate().map(|(lane, x)| {
        let (given, clocks) = modules.place_timed(lane, |site| {
            let (m, c) = (site.m, site.c);
            let live = Live::when(c, m.reach("in_valid", valid)).later(due);
            let x = x.reached(m, "in").delayed(c, "late", due);
            multiply(site, live, x, m.reach("coefficient", coefficients[lane]), &values[lane])
        });
        latency = due + clocks;
        Pair::of_parts(&given)
    }));
    let dropped = site.stage.dropped_bits();
    let doc = format!("Multiplies by the window, and rounds off {dropped} bits.");
    site.pipelined(valid, data, latency, &doc)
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
    let round @ OfProducts { half: offset, exact, .. } = OfProducts::new(stage);
    let factors = |(name, _): &(&str, Signal)| Factors {
        name: format!("product_{name}"),
        values: values.to_vec(),
        offset,
    };
    let products = Products::new(site, parts.iter().map(factors).collect(), exact, false);
    for (name, part) in parts {
        live.assert_fits(&format!("product_{name}"), part * coefficient + offset, exact);
    }
    let (sums, clocks) = products.place_aligned(0, "aligned", x, |_| coefficient);

    site.m.paragraph(OfProducts::COMMENT);
    let rounded = sums.map("out", |name, sum| c.register(name, round.cut(sum.wrap(exact))));
    (rounded.parts().into_iter().map(|(_, part)| part).collect(), clocks + 1)
}
