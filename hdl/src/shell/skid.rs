//! The skid buffer at the output of an AXI4-Stream core.
//!
//! The pipeline sees a stall one clock late, through the register `has_room`. A spare register
//! therefore catches the beat that is already on its way.
//!
//! Ports: `in_valid` and the data `in_*` from the pipeline; `out_valid`, `out_ready` and the data
//! `out_*` to the sink; `has_room`, and its next value `will_have_room`. Latency 1.

use pipefft_plan::Pin;
use pipefft_rtl::{Shape, Signal};

use super::Room;
use crate::Property;
use crate::clocked::Clocked;
use crate::lanes::numbered;

pub const LATENCY: usize = 1;

const DOC: &str = "Skid buffer: an output register, and a spare register that catches the beat \
    that is on its way when out_ready falls. has_room is a register, so there is no combinational \
    path between the two tready ports. Latency 1.";

/// Places the buffer and drives `room`, which the caller has declared. `sample` lists each pin of
/// one beat with its signal, a per-lane pin once for each lane. Returns `out_valid` and the
/// registered pins.
pub fn place<'m>(
    rst: Signal<'m>,
    valid: Signal<'m>,
    sample: &[(Pin, Signal<'m>)],
    out_ready: Signal<'m>,
    room: Room<'m>,
) -> Vec<(Pin, Signal<'m>)> {
    let outer = rst.builder();
    let m = &outer.inner("skid", DOC);
    let c = Clocked::always(m, m.import("rst", rst));
    let (in_valid, out_ready) = (m.import("in_valid", valid), m.import("out_ready", out_ready));
    let (out_valid, has_room) =
        (m.output(m.declare("out_valid", Shape::BIT)), m.output(m.declare("has_room", Shape::BIT)));
    // The output register can load a new beat.
    let is_free = m.wire("is_free", !out_valid | out_ready);
    // A beat wants the output register: one from the pipeline, or the one in the spare register.
    let is_waiting = m.wire("is_waiting", in_valid | !has_room);
    c.when(is_free).control(out_valid, 0, is_waiting);
    let will_have_room = m.output(m.wire("will_have_room", is_free | !is_waiting));
    c.control(has_room, 1, will_have_room);
    m.assert(Property::Queues, has_room | !in_valid, "a sample comes for which there is no room");

    m.paragraph("");
    let mut outputs = vec![(Pin::OutValid, out_valid)];
    for (at, &(pin, value)) in sample.iter().enumerate() {
        let count = |among: &[(Pin, Signal)]| among.iter().filter(|other| other.0 == pin).count();
        // The pin's name, with the lane's number if the pin appears more than once.
        let name = numbered(pin.name(), count(&sample[..at]), count(sample));
        let field = name.trim_start_matches("out_");
        let value = m.import(&format!("in_{field}"), value);
        let spare = c.when(has_room).register(&format!("spare_{field}"), value);
        outputs
            .push((pin, m.output(c.when(is_free).register(&name, has_room.select(value, spare)))));
    }

    outer.paragraph("");
    let placed = outer.place("skid", m);
    outer.assign(room.now, placed.get(has_room));
    outer.assign(room.next, placed.get(will_have_room));
    outputs.into_iter().map(|(pin, port)| (pin, placed.get(port))).collect()
}
