//! Rounds to a narrower word and saturates.

use pipefft_plan::{FrameValue, Requantize, Role};
use pipefft_rtl::{Shape, Signal};

use super::turn::{self, Turn};
use crate::Property;
use crate::arithmetic::rounding;
use crate::lanes::{LaneModules, Lanes};
use crate::live::Live;
use crate::pair::Pair;
use crate::site::{Block, Site};
use crate::stream::Tags;

const LATENCY: usize = 2;
const TURNS: &str = "Takes back the butterflies' quarter turns";

pub fn build<'m>(site: &Site<'m>, input: &Lanes<'m>, requantize: &Requantize) -> Block<'m> {
    let (valid, turns) = (input.timing.valid, turn::needed(site, input.timing.valid));
    let inverse =
        if requantize.is_directed() { site.told(FrameValue::Inverse) } else { valid.constant(0) };
    let modules = LaneModules::new(site, "One lane's turn, rounding and saturation.").with_reset();
    let samples = input.samples.iter().zip(turns).enumerate().map(|(lane, (&(x, tags), turn))| {
        let given = modules.place(lane, |site| {
            let (m, valid) = (site.m, site.m.reach("in_valid", valid));
            let x = x.reached(m, "in");
            let turn =
                Turn { swap: m.reach("swap", turn.swap), negate: turn.negate.reached(m, "negate") };
            round(site, Live::when(site.c, valid), x, turn, m.reach("inverse", inverse), requantize)
        });
        let tags = tags.map("out", |name, tag| site.c.delayed(name, tag, LATENCY));
        (Pair { re: given[0], im: given[1] }, Tags { overflow: given.get(2).copied(), ..tags })
    });
    let samples = samples.collect();
    let output = Lanes::new(site.pass_valid(valid, LATENCY), samples);

    let job = match requantize.role {
        Role::Input => "Rounds off".to_owned(),
        Role::Between | Role::Output { .. } if site.stage.input.rotations.are_none() => {
            "Rounds off".to_owned()
        }
        Role::Lift(lift) => {
            format!("{TURNS}, adds {lift} so that noise truncates no whole result, rounds off")
        }
        Role::Between | Role::Output { .. } => format!("{TURNS}, rounds off"),
    };
    let (dropped, width, mode) =
        (site.stage.dropped_bits(), requantize.word.width, requantize.rounding);
    let doc = format!("{job} {dropped} bits ({mode}) and saturates to {width} bits.");
    site.block(site.gathered(output), LATENCY, &doc)
}

/// One lane's result, and at the output whether it is saturated.
fn round<'m>(
    site: &Site<'m>,
    live: Live<'m>,
    x: Pair<'m>,
    turn: Turn<'m>,
    inverse: Signal<'m>,
    requantize: &Requantize,
) -> Vec<Signal<'m>> {
    let &Site { m, c, stage, .. } = site;
    let (dropped, width, mode) = (stage.dropped_bits(), requantize.word.width, requantize.rounding);
    let value = turn::apply(site, x, turn);

    m.paragraph("Round.");
    let offset = rounding::offset(mode, dropped) + i128::from(requantize.lift());
    let shape = Shape::signed(Shape::of(i128::from(stage.input.word.peak) + offset).width + 1);
    let sums = value.with(turn.negate, |value, carry| value + carry.select(offset + 1, offset));
    let offset = sums.map("offset", |name, part| c.register(name, live.narrow(name, part, shape)));
    let mut rounded =
        offset.map("rounded", |name, part| m.wire(name, rounding::cut(mode, part, dropped)));

    if requantize.is_directed() {
        m.paragraph("An inverse frame came in with re and im swapped.");
        let inverse = c.register("inverse_late", inverse);
        rounded = rounded.swapped_if(inverse).wire("directed");
    }

    m.paragraph("Saturate.");
    let mut overflow = m.constant(0);
    let data = rounded.map("out", |name, part| {
        let (clipped, is_beyond) = rounding::saturate(name, part, width);
        overflow = overflow | is_beyond;
        c.register(name, clipped)
    });
    let overflow = if requantize.is_output() {
        Some(c.register("out_overflow", overflow))
    } else {
        live.later(1).assert(Property::NoWrap, !overflow, "a sample saturates before the output");
        None
    };
    [data.re, data.im].into_iter().chain(overflow).collect()
}
