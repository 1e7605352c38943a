//! The clock-enable divider of a core with K clocks per sample. It lets the pipeline take one step
//! in K clocks. A sample may arrive on any clock, and waits in a register for the next step.
//!
//! Ports: the streams `in_*` and `out_*`; `can_take`, high if the register is free; `steps`, high
//! on each step; and `will_step`, the next value of `steps`. The latency is 1 to K clocks. A core
//! whose output has twice the rate also gets `is_halfway`, which is high once between two steps.

use pipefft_rtl::{Shape, Signal};

use super::Room;
use crate::Property;
use crate::clocked::Clocked;
use crate::lanes::{Lanes, map_pairs};
use crate::stream::BeatTiming;

/// The signals from the divider to the framer, which handles the input handshake, and to the output.
#[derive(Clone, Copy)]
pub struct DividerStatus<'m> {
    /// The divider can take a sample on this clock.
    pub can_take: Signal<'m>,
    /// High if no sample is waiting and the next clock is a step. `None` unless the framer has to
    /// count a gap between frames.
    pub will_idle: Option<Signal<'m>>,
    /// High on one clock halfway between two steps, on which the output has room. `None` unless the
    /// output has twice the rate.
    pub is_halfway: Option<Signal<'m>>,
}

/// Places a divider by `clocks`, and drives the signals of `divider`, which the caller must have
/// declared. No step is taken unless `room`, from the output's skid buffer, allows it. Returns the
/// held samples, and the pipeline's permission to take a step.
pub fn place<'m>(
    outer_rst: Signal<'m>,
    clocks: usize,
    room: Option<Room<'m>>,
    input: &Lanes<'m>,
    divider: DividerStatus<'m>,
) -> (Lanes<'m>, Room<'m>) {
    let outer = outer_rst.builder();
    let doc = format!(
        "Clock-enable divider: steps is high on one clock in {clocks}. Each input sample is held \
         until the next such clock."
    );
    let m = &outer.inner("enable_divider", doc);
    let c = Clocked::always(m, m.import("rst", outer_rst));
    let will_have_room = room.map_or(m.constant(1), |room| m.import("will_have_room", room.next));
    let input = input.inside(m, "in");
    let waited = m.declare("waited", Shape::counting(clocks));
    let is_due = waited.is(clocks - 1);
    let will_step = m.output(m.wire("will_step", is_due & will_have_room));
    let is_half_due = divider.is_halfway.map(|_| waited.is(clocks / 2 - 1));
    let is_halfway = is_half_due
        .map(|is_due| m.output(c.delayed_flag("is_halfway", is_due & will_have_room, 1)));
    c.when(!is_half_due.map_or(is_due, |half| half | is_due) | will_have_room).control(
        waited,
        0,
        is_due.select(0, (waited + 1).wrap(waited.shape())),
    );
    let steps = m.output(m.declare("steps", Shape::BIT));
    c.control(steps, 1, will_step);

    m.paragraph("");
    let valid = m.declare("out_valid", Shape::BIT);
    let can_take = m.output(m.wire("can_take", steps | !valid));
    c.when(can_take).control(valid, 0, input.timing.valid);
    m.assert(
        Property::Queues,
        can_take | !input.timing.valid,
        "a sample comes while another one waits",
    );
    let data = map_pairs(&input.data(), "out", |name, part| c.when(can_take).register(name, part));
    let output = Lanes::untagged(BeatTiming::of(valid), data).output();

    outer.paragraph("");
    let placed = outer.place("enable_divider", m);
    let (output, steps) =
        (output.outside(&placed), Room { now: placed.get(steps), next: placed.get(will_step) });
    outer.assign(divider.can_take, placed.get(can_take));
    divider
        .is_halfway
        .zip(is_halfway)
        .into_iter()
        .for_each(|(wire, port)| outer.assign(wire, placed.get(port)));
    divider
        .will_idle
        .into_iter()
        .for_each(|wire| outer.assign(wire, steps.next & !output.timing.valid));
    (output, steps)
}
