//! Checks `tlast` at the ports of an AXI4-Stream core that has an input FIFO. The framer sees each beat
//! later, and its flags would come too late.
//!
//! Ports: `accepts` is high for each beat that the FIFO takes, with its `in_last` and its settings. The
//! flags `tlast_early` and `tlast_missing` follow one clock later.

use pipefft_plan::{Pin, Plan};
use pipefft_rtl::{Shape, Signal};

use super::framer::{error_flags, last_position_for, prefix_length};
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
    let (format, offer) = (plan.chain.input(), &inputs.offer);
    let import = |pin: Pin, port: Option<Signal>| port.map(|port| m.import(pin.name(), port));
    let most = format.prefix_beats(plan.spec.n) + format.beats();
    let beat = m.declare("beat", Shape::counting(most));
    let mut channel = m.constant(0);
    if format.channels > 1 {
        channel = m.declare("channel", Shape::counting(format.channels));
    }
    let (is_first, ends_position) = (beat.is(0) & channel.is(0), channel.is(format.channels - 1));

    let bits = Shape::counting(format.beats()).width;
    let last_position = import(Pin::InSize, offer.size).map(|size| last_position_for(size, bits));
    let mut last_beat = last_position.unwrap_or(m.constant(format.beats() as i128 - 1));
    if format.frame.prefix.exists() {
        let prefix = prefix_length(m, plan, import(Pin::InPrefix, offer.prefix), last_position);
        let inverse = import(Pin::InInverse, offer.inverse).unwrap_or(m.constant(0));
        last_beat = last_beat + inverse.select(0, prefix);
    }
    let is_at_end = match last_beat.is_constant() {
        true => beat.equals(last_beat),
        false => {
            !beat.is(0) & beat.equals(c.when(accepts & is_first).register("last_beat", last_beat))
        }
    };
    let is_last = m.wire("is_last", is_at_end & ends_position);
    let next = (last | is_last).select(0, beat + ends_position).wrap(beat.shape());
    c.when(accepts).control(beat, 0, next);
    if format.channels > 1 {
        let next = (last | ends_position).select(0, channel + 1).wrap(channel.shape());
        c.when(accepts).control(channel, 0, next);
    }
    let flags = error_flags(c, accepts, last, is_last);
    outer.paragraph("");
    let placed = outer.place("tlast_check", m);
    Some(flags.map(|(pin, port)| (pin, placed.get(port))))
}
