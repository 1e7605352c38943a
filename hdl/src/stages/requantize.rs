//! Undoes the butterflies' trivial rotations by -1 and ±j, rounds to a narrower word, and
//! saturates.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The core's output stage also has
//! `out_overflow` and, with a run-time direction, the input `inverse`. Latency 2.
//!
//! To save logic, a butterfly leaves a trivial rotation on each difference.

use pipefft_plan::{FrameValue, Requantize, Role};
use pipefft_rtl::{Shape, Signal};

use super::derotate::{self, Derotation};
use crate::Property;
use crate::arithmetic::rounding;
use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::lanes::{LaneModules, Lanes};
use crate::pair::Pair;
use crate::stream::TagSignals;

const LATENCY: usize = 2;
/// The start of the comment above the Verilog module.
const UNDOES: &str = "Undoes the butterflies' rotations by -1, j and -j";

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, requantize: &Requantize) -> Block<'m> {
    let (valid, derotations) = (input.timing.valid, derotate::controls(ctx, input.timing.valid));
    let inverse = if requantize.is_directed() {
        ctx.sideband_input(FrameValue::Inverse)
    } else {
        valid.constant(0)
    };
    let modules =
        LaneModules::new(ctx, "One lane's trivial rotation, rounding and saturation.").with_reset();
    let samples = input.samples.iter().zip(derotations).enumerate().map(
        |(lane, (&(x, tags), derotation))| {
            let outputs = modules.place(lane, |ctx| {
                let (m, valid) = (ctx.m, ctx.m.reach("in_valid", valid));
                let x = x.reached(m, "in");
                let derotation = Derotation {
                    swap: m.reach("swap", derotation.swap),
                    negate: derotation.negate.reached(m, "negate"),
                };
                round(
                    ctx,
                    Guard::when(ctx.c, valid),
                    x,
                    derotation,
                    m.reach("inverse", inverse),
                    requantize,
                )
            });
            let tags = tags.map("out", |name, tag| ctx.c.delayed(name, tag, LATENCY));
            (
                Pair { re: outputs[0], im: outputs[1] },
                TagSignals { overflow: outputs.get(2).copied(), ..tags },
            )
        },
    );
    let samples = samples.collect();
    let output = Lanes::new(ctx.pass_valid(valid, LATENCY), samples);

    let job = match requantize.role {
        Role::Input => "Rounds off".to_owned(),
        Role::Between | Role::Output { .. } if ctx.stage.input.rotations.are_none() => {
            "Rounds off".to_owned()
        }
        Role::Offset(offset) => {
            format!(
                "{UNDOES}, adds {offset} so that noise cannot make the final truncation lower an \
                 exact result by 1, rounds off"
            )
        }
        Role::Between | Role::Output { .. } => format!("{UNDOES}, rounds off"),
    };
    let (dropped, width, mode) =
        (ctx.stage.dropped_bits(), requantize.word.width, requantize.rounding);
    let doc = format!("{job} {dropped} bits ({mode}) and saturates to {width} bits.");
    ctx.block(ctx.named_outputs(output), LATENCY, &doc)
}

/// One lane's logic. Returns the result's re and im and, in the core's output stage, its overflow
/// flag. Any other stage asserts that no sample saturates, as part of `Property::NoWrap`, the group
/// of assertions against overflow.
fn round<'m>(
    ctx: &Context<'m>,
    guard: Guard<'m>,
    x: Pair<'m>,
    derotation: Derotation<'m>,
    inverse: Signal<'m>,
    requantize: &Requantize,
) -> Vec<Signal<'m>> {
    let &Context { m, c, stage, .. } = ctx;
    let (dropped, width, mode) = (stage.dropped_bits(), requantize.word.width, requantize.rounding);
    let value = derotate::apply(ctx, x, derotation);

    m.paragraph("Round. The same adder adds the 1 that completes a negation.");
    // Half an output LSB unless the mode truncates, plus the constant of `Role::Offset`. `peak`
    // bounds the absolute value of the input's re and im.
    let offset = rounding::offset(mode, dropped) + i128::from(requantize.offset());
    let shape = Shape::signed(Shape::of(i128::from(stage.input.word.peak) + offset).width + 1);
    let sums =
        value.with(derotation.negate, |value, carry| value + carry.select(offset + 1, offset));
    let raised = sums.map("offset", |name, part| c.register(name, guard.narrow(name, part, shape)));
    let mut rounded =
        raised.map("rounded", |name, part| m.wire(name, rounding::cut(mode, part, dropped)));

    if requantize.is_directed() {
        m.paragraph("An inverse frame had re and im swapped at the input. Swap them back.");
        let inverse = c.register("inverse_late", inverse);
        rounded = rounded.swapped_if(inverse).wire("swapped_back");
    }

    m.paragraph("Saturate.");
    let (mut overflow, mut flags) = (m.constant(0), Vec::new());
    let data = rounded.map("out", |name, part| {
        let (clipped, is_beyond) = rounding::saturate(name, part, width);
        overflow = overflow | is_beyond;
        flags.push(is_beyond);
        c.register(name, clipped)
    });
    let overflow = if requantize.is_output() {
        Some(c.register(
            "out_overflow",
            if requantize.is_paired() { Signal::joined(flags) } else { overflow },
        ))
    } else {
        guard.later(1).assert(Property::NoWrap, !overflow, "a sample saturates before the output");
        None
    };
    [data.re, data.im].into_iter().chain(overflow).collect()
}
