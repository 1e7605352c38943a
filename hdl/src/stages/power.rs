//! `re² + im²`, exact.

use pipefft_rtl::Shape;

use crate::arithmetic::multiplier::{Factors, Products};
use crate::lanes::{LaneModules, Lanes, numbered};
use crate::pair::Pair;
use crate::site::{Block, Site};

pub fn build<'m>(site: &Site<'m>, input: &Lanes<'m>) -> Block<'m> {
    let modules = LaneModules::new(site, "One lane's squares, and their sum.").with_reset();
    let (frames, mut nyquist, mut latency) = (&site.frames, None, 0);
    let is_first = site.stage.input.frame.has_nyquist.then(|| {
        site.m.wire(
            "is_bin_0",
            frames.cursor(site.c.when(input.timing.valid), "position", frames.n).position.is(0),
        )
    });
    let samples = Vec::from_iter(input.samples.iter().enumerate().map(|(lane, &(x, tags))| {
        let (given, clocks) = modules.place_timed(lane, |site| {
            let (Pair { re, im }, clocks) = squares(site, x.reached(site.m, "in"));

            site.m.paragraph("");
            let (c, bits) = (site.c, 0..site.stage.output.width());
            let Some(is_first) = is_first.filter(|_| lane == 0) else {
                return (vec![c.register("out_power", (re + im).bits(bits))], clocks + 1);
            };
            site.m.paragraph("The imaginary part of bin 0 is the last bin.");
            let is_first = c.delayed("is_bin_0_late", site.m.reach("is_bin_0", is_first), clocks);
            let power = c.register("out_power", (re + is_first.select(0, im)).bits(bits.clone()));
            (vec![power, c.register("out_nyquist", im.bits(bits))], clocks + 1)
        });
        latency = clocks;
        nyquist = nyquist.or(given.get(1).copied());
        let late = |name: &str, tag| {
            site.c.delayed(&numbered(name, lane, input.samples.len()), tag, clocks)
        };
        (
            Pair::of_parts(&given[..1]),
            tags.map(if input.samples.len() == 1 { "out" } else { "late" }, late),
        )
    }));

    let output = Lanes { samples, nyquist, timing: site.pass_valid(input.timing.valid, latency) };
    site.block(site.gathered(output), latency, "re^2 + im^2, exact.")
}

/// Of both parts, and the clocks that they take.
fn squares<'m>(site: &Site<'m>, x: Pair<'m>) -> (Pair<'m>, usize) {
    let (lowest, shape) = (-1 << (x.re.width() - 1), Shape::signed(2 * x.re.width()));
    let factors = ["re", "im"].map(|part| Factors {
        name: format!("{part}_squared"),
        values: vec![lowest, !lowest],
        offset: 0,
    });
    Products::new(site, factors.into(), shape, false).place_aligned(0, "aligned", x, |part| part)
}
