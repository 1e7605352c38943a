//! The part of the framer that finds the length of each frame's cyclic prefix, and drops the prefix
//! of a forward frame. An inverse frame gets its prefix from the last stage. All lengths here are
//! in beats of one channel, except that the port counts samples.

use pipefft_plan::{Plan, SMALLEST_RUNTIME_SIZE};
use pipefft_rtl::{Builder, Shape, Signal};

use super::InputState;

/// The length of the prefix of a frame whose first beat is offered. `port` is `in_prefix`, and
/// `last_position` the frame's run-time size minus one, if the core has those.
pub fn length<'m>(
    m: &'m Builder,
    plan: &Plan,
    port: Option<Signal<'m>>,
    last_position: Option<Signal<'m>>,
) -> Signal<'m> {
    let lane_bits = plan.chain.input().lane_bits();
    let longest = (plan.spec.cyclic_prefix >> lane_bits) as i128;
    let mut length = port.map_or(m.constant(longest), |port| {
        let beats = port.shift_right(lane_bits);
        let may_exceed = longest < beats.shape().wrap(-1);
        if may_exceed { m.constant(longest).less_than(beats).select(longest, beats) } else { beats }
    });
    let may_exceed_size = plan.spec.cyclic_prefix > SMALLEST_RUNTIME_SIZE;
    if let Some(mask) = last_position.filter(|_| may_exceed_size) {
        if port.is_some() {
            length = m.wire("limited_prefix", length.wrap(Shape::of(longest)));
        }
        // The size is a power of two. `mask` has all bits below that one.
        let size = mask.concat(m.constant(1)) ^ mask;
        let reaches_size = !(length & !mask.wrap(size.shape())).is(0);
        length = reaches_size.select(size, length);
    }
    length.wrap(Shape::of(longest))
}

/// The length of a frame's prefix, as the framer tracks it.
#[derive(Clone, Copy)]
pub struct PrefixLength<'m> {
    /// For the frame whose first beat is offered.
    pub offered: Signal<'m>,
    /// For the latest frame that has started.
    pub held: Signal<'m>,
    /// Whether `offered` is more than 0. It comes straight from the port, and so is quicker.
    is_offered: Signal<'m>,
}

impl<'m> PrefixLength<'m> {
    /// The last two arguments are those of [`length`].
    pub fn new(
        at: InputState<'m>,
        plan: &Plan,
        port: Option<Signal<'m>>,
        last_position: Option<Signal<'m>>,
    ) -> PrefixLength<'m> {
        if port.is_some()
            || (last_position.is_some() && plan.spec.cyclic_prefix > SMALLEST_RUNTIME_SIZE)
        {
            at.c.m.paragraph(
                "The beats in this frame's cyclic prefix, clamped to the core's longest and to the frame's size.",
            );
        }
        let (m, mut offered) = (at.c.m, length(at.c.m, plan, port, last_position));
        let mut held = offered;
        if !offered.is_constant() {
            offered = m.wire("prefix", offered);
            held = m.declare("prefix_held", offered.shape());
            at.c.when(at.accepts & at.is_first).control(held, 0, offered);
        }
        let lane_bits = plan.chain.input().lane_bits();
        PrefixLength {
            offered,
            held,
            is_offered: port.map_or(m.constant(1), |port| !port.shift_right(lane_bits).is(0)),
        }
    }

    /// Whether the next beat is to be dropped, if `dropped` beats of this frame have been.
    pub fn drops(
        self,
        at: InputState<'m>,
        dropped: Signal<'m>,
        is_forward: Signal<'m>,
    ) -> Signal<'m> {
        let has_more = !dropped.equals(self.held);
        let is_fixed = self.held.is_constant();
        is_forward & if is_fixed { has_more } else { at.is_first.select(self.is_offered, has_more) }
    }
}
