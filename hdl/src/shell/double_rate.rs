//! The clock enable of the block that unpacks one lane into real samples, at twice the rate of the
//! earlier stages.
//!
//! Ports: `rst`, the pipeline's enable `en`, the divider's flag `is_halfway` for a clock between two
//! steps, and `out_en`. `out_en` is high with `en`, and once more when `is_halfway` is next high.

use pipefft_plan::Plan;
use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

const DOC: &str = "Clock enable for the unpacking of real samples: out_en is high with en, and once more \
    halfway to the next step.";

/// The index of the stage that doubles the rate, if there is one. It is the last stage.
pub fn doubling_stage(plan: &Plan) -> Option<usize> {
    plan.chain.stages.iter().position(|stage| stage.output.clocks < stage.input.clocks)
}

/// Returns `outer` with the doubled enable in place of `outer.en`.
pub fn place<'m>(outer: Clocked<'m>, is_halfway: Signal<'m>) -> Clocked<'m> {
    let m = &outer.m.inner("double_rate", DOC);
    let (c, is_halfway) = (outer.inside(m), m.import("is_halfway", is_halfway));
    let has_stepped = m.declare("has_stepped", Shape::BIT);
    Clocked::always(m, c.rst).control(has_stepped, 0, c.en | (has_stepped & !is_halfway));
    let en = m.output(m.wire("out_en", c.en | (has_stepped & is_halfway)));
    outer.m.paragraph("");
    Clocked { en: outer.m.place("double_rate", m).get(en), ..outer }
}
