//! The enable of the stages behind the packing of real samples: high on every second enabled clock.

use pipefft_plan::Plan;
use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

const DOC: &str = "The enable of the pipeline for complex samples, which takes every second step of that for \
    real ones. A register of its own, as it has far to go.";

#[derive(Clone, Copy)]
pub struct HalfRate<'m> {
    pub c: Clocked<'m>,
    pub stage: usize,
    pub starts_high: bool,
}

/// The index of the stage that halves the rate, if there is one.
pub fn halving_stage(plan: &Plan) -> Option<usize> {
    plan.chain.stages.iter().position(|stage| stage.output.clocks > stage.input.clocks)
}

/// `will_step` is the next value of `outer.en`. The first step after a reset counts if `starts_high`.
pub fn place<'m>(outer: Clocked<'m>, will_step: Signal<'m>, starts_high: bool) -> Clocked<'m> {
    let m = &outer.m.inner("halver", DOC);
    let c = outer.inside(m);
    let (phase, en) =
        (c.counter("phase", 2, starts_high.into()), m.output(m.declare("out_en", Shape::BIT)));
    Clocked::always(m, c.rst).control(
        en,
        starts_high.into(),
        m.import("will_step", will_step) & (phase ^ c.en),
    );
    outer.m.paragraph("");
    Clocked { en: outer.m.place("halver", m).get(en), ..outer }
}
