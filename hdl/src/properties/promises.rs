//! The assertions on a core's ports: reset behaviour, the AXI4-Stream rules, the output labels, the
//! number of frames and the latency.
//!
//! The assertions form the ghost module `promises`, which exists only for verification. The
//! module's inputs are the core's ports, and its outputs are the `MonitorSignals`.
//!
//! An output beat's *labels* are its bin index, its channel and its last-of-frame flag.

use std::collections::BTreeMap;

use pipefft_plan::Pin;
use pipefft_rtl::{Shape, Signal};

use super::input_frames::{self, InputFrames, beats, longest_prefix, times};
use super::monitor_signals::{MonitorSignals, TimedFrame};
use super::value_log::ValueLog;
use super::{Dut, Property, output_frames};
use crate::clocked::Clocked;

/// The module's instance name in the top module.
pub const INSTANCE: &str = "promises";
/// The name of the register that chooses the frame whose latency is checked. A proof leaves the
/// register unconstrained.
pub const PICK: &str = "pick";
/// The name of the wire that is low when a frame's last beat leaves. A solver must be able to make
/// it low, which shows that the proofs are not vacuous.
pub const NO_FRAME_ENDS: &str = "no_frame_ends";
/// The name of the wire with a starting frame's value, as `value_log.rs` defines it.
pub const FRAME_VALUE: &str = "frame_value";

const DOC: &str = "The assertions on the core's ports. This module sees no internal signal, except \
    the output of an input FIFO.";

/// Places the module `promises`, and returns its outputs as signals of the top module.
pub fn place<'m>(dut: &Dut<'m, '_>) -> MonitorSignals<'m> {
    let (outer, plan, fields) = (dut.c.m, dut.plan, &dut.ports.fields);
    let m = &outer.inner(INSTANCE, DOC);
    let ports = dut.ports.signals.iter();
    let ports = BTreeMap::from_iter(ports.map(|(&name, &port)| (name, m.import(name, port))));
    let of_lane = |pin, lane| fields.get(&pin).map(|field| field.of(ports[field.port], lane));
    let pin = |pin| of_lane(pin, 0);
    let rst = pin(Pin::Rst).or_else(|| Some(m.wire("rst", !pin(Pin::RstN)?)));
    let c = Clocked::always(m, rst.expect("every core has a reset"));
    // A handshake signal that the core lacks counts as always high.
    let [in_valid, in_ready, out_valid, out_ready] =
        [Pin::InValid, Pin::InReady, Pin::OutValid, Pin::OutReady]
            .map(|flag| pin(flag).unwrap_or(m.constant(1)));

    m.paragraph(
        "Assertions are off during reset, so these check its last clock from the clock after. A \
         reset may end on any clock, so that covers every clock of it.",
    );
    let was_in_reset = c.register("was_in_reset", c.rst);
    m.assert(
        Property::QuietInReset,
        !(was_in_reset & out_valid),
        "the output is valid after a reset",
    );
    if let Some(ready) = pin(Pin::InReady) {
        let was_ready = c.register("was_ready", ready);
        m.assert(
            Property::QuietInReset,
            !(was_in_reset & was_ready),
            "the core is ready during reset",
        );
    }
    if pin(Pin::OutReady).is_some() {
        holds(c, out_valid & !out_ready, &ports);
    }

    let entering = match &dut.behind_fifo {
        None => input_frames::monitor(c, plan, [in_valid, in_valid & in_ready], pin),
        Some((beat, ready)) => {
            let (valid, ready) =
                (m.import("fifo_valid", beat.valid), m.import("fifo_ready", *ready));
            let of_fifo =
                |pin: Pin| Some(m.import(&format!("fifo_{}", pin.name()), beat.field(pin)?));
            input_frames::monitor(c, plan, [valid, valid & ready], of_fifo)
        }
    };
    let (output, ends) = (plan.chain.output(), m.declare("ends", Shape::BIT));
    m.paragraph(
        "The number of frames inside the core. The counter is wide enough for every state that \
         the lemmas allow.",
    );
    // A generous bound, which only sets the counter's width. `most_frames` bounds the frames that
    // can really be inside.
    let most = 2 * dut.most_frames + dut.stages.len() + 12;
    let inside = c.up_down_counter("frames_inside", most, [entering.begins, ends]);
    let value = m.wire(FRAME_VALUE, entering.value);
    let log = dut.value_queue().map(|_| {
        ValueLog::new(c.when(entering.starts), value, dut.most_frames.next_power_of_two())
    });

    let leaves = m.wire("leaves", out_valid & out_ready);
    let prefix = log.filter(|_| output.frame.prefix.varies).map(|log| log.before(inside));
    let (due, indices) =
        output_frames::expected(c.when(leaves), output, entering.earlier_size, prefix);
    let (is_last, count) =
        (due.is_last(output), times(due.position, output.channels) + due.channel);
    let indices = indices.iter().enumerate().map(|(lane, &index)| (Pin::OutIndex, lane, index));
    for (label, lane, due) in
        indices.chain([(Pin::OutChannel, 0, due.channel), (Pin::OutLast, 0, is_last)])
    {
        if let Some(shown) = of_lane(label, lane) {
            m.assert(
                Property::Labels,
                !out_valid | shown.equals(due),
                format!("{} is wrong", label.name()),
            );
        }
    }
    m.assign(ends, leaves & is_last);
    m.output(m.wire(NO_FRAME_ENDS, c.rst | !ends));

    m.assert(
        Property::NoSurplus,
        !(out_valid & inside.is(0)),
        "a sample leaves that no frame accounts for",
    );
    m.assert(
        Property::NoSurplus,
        !inside.is_all_ones(),
        "more frames are inside than there is room for",
    );
    if pin(Pin::InSize).is_some() {
        let keeps_size = entering.size.equals(entering.earlier_size);
        // No earlier frame is inside, except one that has already begun to leave.
        let have_all_begun = inside.equals(!count.is(0));
        m.assert(
            Property::Labels,
            !entering.begins | keeps_size | have_all_begun,
            "the size changes ahead of an earlier frame",
        );
    }

    let stalls = m.wire("stalls", entering.pauses | !out_ready);
    let monitor = MonitorSignals {
        starts: entering.starts,
        size: entering.size,
        value,
        earlier_size: entering.earlier_size,
        counters: entering.counters,
        log,
        in_sum: entering.in_sum,
        output_valid: out_valid,
        output_ready: out_ready,
        due,
        ends,
        inside,
        timed: timed(c, dut, &entering, [inside, stalls, ends, out_valid, count]),
    };
    let monitor = monitor.map(|name, signal| m.output(m.wire(name, signal)));
    let placed = outer.place(INSTANCE, m);
    monitor.map(|_, port| placed.get(port))
}

/// Asserts the AXI4-Stream rule that after a clock with `waits` (valid and not ready), all `m_axis`
/// outputs keep their values.
fn holds<'m>(c: Clocked<'m>, waits: Signal<'m>, ports: &BTreeMap<&str, Signal<'m>>) {
    // A port is compared in pieces of this many bits, because the whole port may be too wide for
    // one comparison.
    const PIECE: u32 = 64;
    c.m.paragraph("An output beat that is not accepted must stay unchanged.");
    let has_waited = c.delayed_flag("has_waited", waits, 1);
    let is_payload = |name: &str| name.starts_with("m_axis") && !name.ends_with("ready");
    for (name, &port) in ports.iter().filter(|(name, _)| is_payload(name)) {
        let before = c.register(&format!("{name}_before"), port);
        for low in (0..port.width()).step_by(PIECE as usize) {
            let [now, before] =
                [port, before].map(|word| word.bits(low..port.width().min(low + PIECE)));
            c.m.assert(
                Property::OutputHolds,
                !has_waited | now.equals(before),
                format!("{name} changes before it is taken"),
            );
        }
    }
}

/// Checks the latency of one frame at a time. The check ends when that frame has left, or when the
/// source or the sink stalls. `count` is the number of beats of the current output frame that have
/// left.
fn timed<'m>(
    c: Clocked<'m>,
    dut: &Dut,
    entering: &InputFrames<'m>,
    [inside, stalls, ends, out_valid, count]: [Signal<'m>; 5],
) -> TimedFrame<'m> {
    let (m, output) = (c.m, dut.plan.chain.output());
    // Output beats are `output.clocks` clocks apart.
    let most_beats = beats(output, 0) + longest_prefix(output, 0) * output.channels;
    let oldest = dut.latencies[0].1 + most_beats * output.clocks;
    m.paragraph(
        "The latency is checked for one frame at a time, which pick selects. A proof that leaves \
         pick unconstrained holds for every frame.",
    );
    // `pick` is a register and not a constant, because Yosys's `cutpoint` cannot free a constant.
    let (pick, watching) = (c.register(PICK, m.constant(1)), m.declare("watching", Shape::BIT));
    let (age, ahead) =
        (m.declare("age", Shape::counting(oldest + 2)), m.declare("ahead", inside.shape()));
    let is_calm = !stalls & !c.delayed_flag("has_stalled", stalls, 1);
    let picks = m.wire("picks", pick & entering.begins & !watching & is_calm);
    let goes_on = m.wire("goes_on", picks | (watching & !stalls & !(ends & ahead.is(0))));
    c.control(watching, 0, goes_on);
    let [mut is_early, mut is_age_held, mut is_prefix_late] = [m.constant(0); 3];
    if dut.plan.chain.input().frame.prefix.exists() {
        m.paragraph("The age counts from the end of the prefix, whose beats must not wait.");
        is_early = m.declare("is_early", Shape::BIT);
        is_age_held = goes_on & (picks | is_early) & !entering.takes_sample;
        c.control(is_early, 0, is_age_held);
        is_prefix_late = is_early & entering.refuses;
        m.assert(Property::Latency, !is_prefix_late, "a prefix has to wait");
    }
    let older = age + !age.is_all_ones();
    c.control(age, 0, (goes_on & !is_age_held).select(older, 0).wrap(age.shape()));
    c.control(ahead, 0, goes_on.select(picks.select(inside, ahead) - ends, 0).wrap(ahead.shape()));
    let size = entering.size.held(c.when(picks), "timed_halvings");
    let latency = size.number(|halvings| dut.latencies[halvings].1);
    m.assert(
        Property::Latency,
        !(watching & age.equals(latency)) | (ahead.is(0) & (out_valid | !count.is(0))),
        "a frame's first sample is late",
    );
    let left = ahead.is(0).select(count, 0);
    m.assert(
        Property::Latency,
        !(watching & (latency + times(left, output.clocks)).less_than(age)),
        "a sample of a frame is late or missing",
    );
    TimedFrame { watching, size, age, is_early, is_age_held, is_prefix_late, ahead }
}
