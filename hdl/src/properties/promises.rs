//! The assertions on a core's ports: reset behaviour, the AXI4-Stream rules, the output labels, the
//! number of frames and the latency.
//!
//! The assertions form the ghost module `promises`, which exists only for verification. The
//! module's inputs are the core's ports, and its outputs are the [`MonitorSignals`].
//!
//! An output beat's *labels* are its bin index, its channel and its last-of-frame flag.

use std::collections::BTreeMap;

use pipefft_plan::Pin;
use pipefft_rtl::{Shape, Signal};

use super::input_frames::{self, InputFrames, InputHandshake, beats};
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

const DOC: &str = "The assertions on the core's ports. This module sees no internal signal, except \
    the output of an input FIFO.";

/// The state of the port monitors, which the lemmas in `schedule` relate to the pipeline's state.
///
/// The latency is checked for one frame at a time, called the timed frame.
#[derive(Clone, Copy)]
pub struct MonitorSignals<'m> {
    /// The first beat of an input frame is accepted.
    pub starts: Signal<'m>,
    /// With an accumulator: how many frames of the current sum started before this clock.
    pub in_sum: Signal<'m>,
    /// The core's output valid port.
    pub output_valid: Signal<'m>,
    /// How many beats of the current output frame have left, counted over all channels.
    pub out_beat: Signal<'m>,
    /// The counters behind `out_beat` are within their ranges.
    pub is_out_beat_in_range: Signal<'m>,
    /// The last beat of an output frame leaves.
    pub ends: Signal<'m>,
    /// The number of output frames that are owed: their input has begun, and their last beat has
    /// not left.
    pub inside: Signal<'m>,
    /// There is a timed frame, and nothing has stalled since it began.
    pub watching: Signal<'m>,
    /// The clocks since the timed frame began.
    pub age: Signal<'m>,
    /// The number of frames that must still leave before the timed frame.
    pub ahead: Signal<'m>,
}

impl<'m> MonitorSignals<'m> {
    /// Replaces each signal with `make(port_name, signal)`.
    pub fn map<'o>(self, make: impl Fn(&str, Signal<'m>) -> Signal<'o>) -> MonitorSignals<'o> {
        MonitorSignals {
            starts: make("starts", self.starts),
            in_sum: make("in_sum", self.in_sum),
            is_out_beat_in_range: make("is_in_range", self.is_out_beat_in_range),
            output_valid: make("output_valid", self.output_valid),
            out_beat: make("beats_out", self.out_beat),
            ends: make("ends", self.ends),
            inside: make("frames_inside", self.inside),
            watching: make("watching", self.watching),
            age: make("age", self.age),
            ahead: make("ahead", self.ahead),
        }
    }
}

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

    let offer = match &dut.behind_fifo {
        None => InputHandshake {
            valid: in_valid,
            taken: in_valid & in_ready,
            last: pin(Pin::InLast),
            size: pin(Pin::InSize),
        },
        Some((beat, ready)) => {
            let valid = m.import("fifo_valid", beat.valid);
            InputHandshake {
                valid,
                taken: valid & m.import("fifo_ready", *ready),
                last: beat.last.map(|last| m.import("fifo_last", last)),
                size: beat.size.map(|size| m.import("fifo_size", size)),
            }
        }
    };
    let entering = input_frames::monitor(c, plan, offer);
    let leaves = m.wire("leaves", out_valid & out_ready);
    let due = output_frames::expected(c.when(leaves), plan.chain.output(), entering.earlier_size);
    let indices = due.indices.iter().enumerate().map(|(lane, &index)| (Pin::OutIndex, lane, index));
    for (label, lane, due) in
        indices.chain([(Pin::OutChannel, 0, due.channel), (Pin::OutLast, 0, due.is_last)])
    {
        if let Some(shown) = of_lane(label, lane) {
            m.assert(
                Property::Labels,
                !out_valid | shown.equals(due),
                format!("{} is wrong", label.name()),
            );
        }
    }
    let ends = m.wire("ends", leaves & due.is_last);
    m.output(m.wire(NO_FRAME_ENDS, c.rst | !ends));

    m.paragraph(
        "The number of frames inside the core. The counter is wide enough for every state that \
         the lemmas allow.",
    );
    // A generous bound, which only sets the counter's width. `most_frames` bounds the frames that
    // can really be inside.
    let most = 2 * dut.most_frames + dut.stages.len() + 12;
    let inside = c.up_down_counter("frames_inside", most, [entering.begins, ends]);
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
        let keeps_size = entering.size.halvings.equals(entering.earlier_size.halvings);
        // No earlier frame is inside, except one that has already begun to leave.
        let have_all_begun = inside.equals(!due.count.is(0));
        m.assert(
            Property::Labels,
            !entering.begins | keeps_size | have_all_begun,
            "the size changes ahead of an earlier frame",
        );
    }

    let stalls = m.wire("stalls", entering.pauses | !out_ready);
    let [watching, age, ahead] =
        timed(c, dut, &entering, [inside, stalls, ends, out_valid | !due.count.is(0)]);
    let monitor = MonitorSignals {
        starts: entering.starts,
        in_sum: entering.in_sum,
        is_out_beat_in_range: m.wire("is_in_range", due.is_in_range),
        output_valid: m.wire("output_valid", out_valid),
        out_beat: m.wire("beats_out", due.count),
        ends,
        inside,
        watching,
        age,
        ahead,
    };
    let monitor = monitor.map(|_, signal| m.output(signal));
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
/// source or the sink stalls. `is_leaving` is high once the current output frame has shown its
/// first beat. Returns the `watching`, `age` and `ahead` of [`MonitorSignals`].
fn timed<'m>(
    c: Clocked<'m>,
    dut: &Dut,
    entering: &InputFrames<'m>,
    [inside, stalls, ends, is_leaving]: [Signal<'m>; 4],
) -> [Signal<'m>; 3] {
    let (m, output) = (c.m, dut.plan.chain.output());
    // The clocks from a frame's first input beat to its first and to its last output beat. Output
    // beats are `output.clocks` clocks apart.
    let first = |halvings: usize| dut.latencies[halvings].1;
    let last = |halvings| first(halvings) + (beats(output, halvings) - 1) * output.clocks;
    m.paragraph(
        "The latency is checked for one frame at a time, which pick selects. A proof that leaves \
         pick unconstrained holds for every frame.",
    );
    // `pick` is a register and not a constant, because Yosys's `cutpoint` cannot free a constant.
    let (pick, watching) = (c.register(PICK, m.constant(1)), m.declare("watching", Shape::BIT));
    let (age, ahead) =
        (m.declare("age", Shape::counting(last(0) + 2)), m.declare("ahead", inside.shape()));
    let is_calm = !stalls & !c.delayed_flag("has_stalled", stalls, 1);
    let picks = m.wire("picks", pick & entering.begins & !watching & is_calm);
    let goes_on = m.wire("goes_on", picks | (watching & !stalls & !(ends & ahead.is(0))));
    c.control(watching, 0, goes_on);
    c.control(age, 0, goes_on.select(age + !age.is_all_ones(), 0).wrap(age.shape()));
    c.control(ahead, 0, goes_on.select(picks.select(inside, ahead) - ends, 0).wrap(ahead.shape()));
    let size = entering.size.held(c.when(picks), "timed_halvings");
    let is_due = watching & age.equals(size.number(first));
    m.assert(
        Property::Latency,
        !is_due | (ahead.is(0) & is_leaving),
        "a frame's first sample is late",
    );
    m.assert(
        Property::Latency,
        !(watching & size.number(last).less_than(age)),
        "a frame's last sample is late or missing",
    );
    [watching, age, ahead]
}
