//! Checks `tlast` at the ports of an AXI4-Stream core that has an input FIFO. The framer sees each beat
//! later, and its flags would come too late.
//!
//! Ports: `accepts` is high for each beat that the FIFO takes, with its `in_last` and `in_size`. The
//! flags `tlast_early` and `tlast_missing` follow one clock later.

use pipefft_plan::{Pin, Plan};
use pipefft_rtl::{Shape, Signal};

use super::framer::{error_flags, last_position_for};
use super::ports::InputPorts;
use crate::clocked::Clocked;

const DOC: &str = "Compares tlast with a count of the beats that enter the FIFO. Latency 1.";

/// Returns the two flags, or `None` if the core has no `tlast`.
pub fn place<'m>(
    plan: &Plan,
    inputs: &InputPorts<'m>,
    ready: Signal<'m>,
) -> Option<[(Pin, Signal<'m>); 2]> {
    let (outer, last) = (inputs.rst.builder(), inputs.offer.last?);
    let m = &outer.inner("tlast_check", DOC);
    let c = Clocked::always(m, m.import("rst", inputs.rst));
    let (accepts, last) =
        (m.import("accepts", inputs.offer.valid & ready), m.import("in_last", last));
    let beat = m.declare("beat", Shape::counting(plan.beats_per_frame()));
    let is_last = match inputs.offer.size {
        None => beat.is(plan.beats_per_frame() - 1),
        Some(size) => {
            let size = c.when(accepts & beat.is(0)).register("size", m.import("in_size", size));
            !beat.is(0) & beat.equals(last_position_for(size, beat.width()))
        }
    };
    let is_last = m.wire("is_last", is_last);
    c.when(accepts).control(beat, 0, (last | is_last).select(0, beat + 1).wrap(beat.shape()));
    let flags = error_flags(c, accepts, last, is_last);
    outer.paragraph("");
    let placed = outer.place("tlast_check", m);
    Some(flags.map(|(pin, port)| (pin, placed.get(port))))
}
