//! `re² + im²`, exact.

use std::cell::Cell;

use pipefft_rtl::{Shape, Signal};

use crate::arithmetic::multiplier::{Factors, Products};
use crate::lanes::{LaneModules, Lanes, numbered};
use crate::pair::Pair;
use crate::site::{Block, Site};

pub fn build<'m>(site: &Site<'m>, input: &Lanes<'m>) -> Block<'m> {
    let (modules, latency) =
        (LaneModules::new(site, "One lane's squares, and their sum.").with_reset(), Cell::new(0));
    let (frames, mut nyquist) = (&site.frames, None);
    let is_first = site.stage.input.frame.has_nyquist.then(|| {
        site.m.wire(
            "is_bin_0",
            frames.cursor(site.c.when(input.timing.valid), "position", frames.n).position.is(0),
        )
    });
    let samples = Vec::from_iter(input.samples.iter().enumerate().map(|(lane, &(x, tags))| {
        let given = modules.place(lane, |site| {
            let ([re, im], clocks) = squares(site, x.reached(site.m, "in"));
            latency.set(clocks + 1);
            site.m.paragraph("");
            let (c, bits) = (site.c, 0..site.stage.output.width());
            let Some(is_first) = is_first.filter(|_| lane == 0) else {
                return vec![c.register("out_power", (re + im).bits(bits))];
            };
            site.m.paragraph("The imaginary part of bin 0 is the last bin.");
            let is_first = c.delayed("is_bin_0_late", site.m.reach("is_bin_0", is_first), clocks);
            let sum = re + is_first.select(0, im);
            vec![
                c.register("out_power", sum.bits(bits.clone())),
                c.register("out_nyquist", im.bits(bits)),
            ]
        });
        nyquist = nyquist.or(given.get(1).copied());
        let late = |name: &str, tag| {
            site.c.delayed(&numbered(name, lane, input.samples.len()), tag, latency.get())
        };
        (
            Pair::of_parts(&given[..1]),
            tags.map(if input.samples.len() == 1 { "out" } else { "late" }, late),
        )
    }));
    let latency = latency.get();
    let output = Lanes { samples, nyquist, timing: site.pass_valid(input.timing.valid, latency) };
    site.block(site.gathered(output), latency, format!("re^2 + im^2, exact. Latency {latency}."))
}

/// Of both parts, and the clocks that they take.
fn squares<'m>(site: &Site<'m>, x: Pair<'m>) -> ([Signal<'m>; 2], usize) {
    let (lowest, shape) = (-1 << (x.re.width() - 1), Shape::signed(2 * x.re.width()));
    let factors = ["re", "im"].map(|part| Factors {
        name: format!("{part}_squared"),
        values: vec![lowest, !lowest],
        offset: 0,
    });
    let products = Products::new(site, factors.into(), shape, false);
    let [(re, re_clocks), (im, im_clocks)] =
        [(0, x.re), (1, x.im)].map(|(index, part)| products.place(index, part, part));
    let slowest = re_clocks.max(im_clocks);
    (
        [
            site.c.delayed("aligned_re", re, slowest - re_clocks),
            site.c.delayed("aligned_im", im, slowest - im_clocks),
        ],
        slowest,
    )
}
