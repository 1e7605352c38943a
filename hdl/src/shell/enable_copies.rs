//! Gives each stage's module a register of its own for the clock enable, to cut the enable's
//! fan-out.
//!
//! Each copy is computed from `will_step`, the enable's next value, so it equals the enable on every
//! clock and adds no latency.

use pipefft_plan::Plan;
use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

/// Whether the core gets copies: it must have lanes, since a smaller core gains nothing, and a
/// device that gains from them. A core with lanes has no stages at half the rate, and so only one
/// clock enable to copy.
pub fn are_wanted(plan: &Plan) -> bool {
    plan.device.copies_enable && plan.chain.input().lanes > 1
}

/// Returns `c` with a new copy of its enable, for the stage's module named `block`.
pub fn place<'m>(c: Clocked<'m>, will_step: Signal<'m>, block: &str) -> Clocked<'m> {
    c.m.paragraph(format!(
        "A copy of the clock enable, for {block} alone. Synthesis must not merge the copies."
    ));
    let en = c.m.keep_as_copy(c.m.declare(&format!("{block}_en"), Shape::BIT));
    Clocked::always(c.m, c.rst).control(en, 1, will_step);
    Clocked { en, ..c }
}
