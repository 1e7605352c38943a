//! A clock-enable divider by two, for real input in one lane. Two real samples are packed into one
//! complex sample, so the stages after the packing run at half the rate.
//!
//! Ports: `rst`, the full-rate enable `en`, `will_step` (the next value of `en`), and the half-rate
//! enable `out_en`. `out_en` is high on every second clock on which `en` is high, with no delay.

use pipefft_plan::Plan;
use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

const DOC: &str = "Clock-enable divider for the stages after the packing of real samples: out_en \
    is high on every second clock with en high. It has a high fan-out, so it is a register, \
    computed from will_step, the next value of en.";

/// The half-rate part of a pipeline.
#[derive(Clone, Copy)]
pub struct HalfRate<'m> {
    /// The reset and the half-rate enable.
    pub c: Clocked<'m>,
    /// The index of the stage that halves the rate. That stage itself still runs at the full rate.
    pub stage: usize,
    /// Whether the half-rate enable is high on the first enabled clock after a reset.
    pub starts_high: bool,
}

/// The index of the stage that halves the rate, if there is one.
pub fn halving_stage(plan: &Plan) -> Option<usize> {
    plan.chain.stages.iter().position(|stage| stage.output.clocks > stage.input.clocks)
}

/// Places the divider in the module `outer.m`, and returns `outer` with the half-rate enable in
/// place of the full-rate `outer.en`. That enable is high on the first enabled clock after a reset
/// if `starts_high`.
pub fn place<'m>(outer: Clocked<'m>, will_step: Signal<'m>, starts_high: bool) -> Clocked<'m> {
    let m = &outer.m.inner("half_rate", DOC);
    let c = outer.inside(m);
    let (phase, en) =
        (c.counter("phase", 2, starts_high.into()), m.output(m.declare("out_en", Shape::BIT)));
    // `out_en` is `en & phase`, computed one clock ahead. `phase ^ en` is the next `phase`.
    Clocked::always(m, c.rst).control(
        en,
        starts_high.into(),
        m.import("will_step", will_step) & (phase ^ c.en),
    );
    outer.m.paragraph("");
    Clocked { en: outer.m.place("half_rate", m).get(en), ..outer }
}
