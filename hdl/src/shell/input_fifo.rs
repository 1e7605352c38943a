//! The FIFO at the input ports, which takes the samples of a source that cannot wait while the core
//! rests between two frames.
//!
//! Ports: the source's beats come in on `in_*` with `in_ready`, and go to the framer on `out_*` with
//! `out_ready`. A beat includes its `tlast` and its run-time settings. The latency is [`LATENCY`].

use pipefft_plan::{Device, RamKind, RamLayout};
use pipefft_rtl::{Shape, Signal};

use super::ports::{InputBeat, InputPorts};
use crate::clocked::Clocked;
use crate::guard::Guard;
use crate::lanes::map_pairs;
use crate::memory::ram;

pub const INSTANCE: &str = "input_fifo";
/// The clocks from taking a beat to offering it, if the FIFO is empty.
pub const LATENCY: usize = 2;

/// Places a FIFO of `depth` beats. `out_ready` is the framer's ready signal. Returns the beat that the FIFO
/// offers, and the core's `in_ready`.
pub fn place<'m>(
    inputs: &InputPorts<'m>,
    out_ready: Signal<'m>,
    depth: usize,
    device: &Device,
) -> (InputBeat<'m>, Signal<'m>) {
    let (outer, offer) = (inputs.rst.builder(), &inputs.offer);
    let doc = format!(
        "A FIFO of {depth} beats, which lets the source go on while the core rests between two \
         frames. Latency {LATENCY}."
    );
    let m = &outer.inner(INSTANCE, doc);
    let c = Clocked::always(m, m.import("rst", inputs.rst));
    let (in_valid, out_ready) =
        (m.import("in_valid", offer.valid), m.import("out_ready", out_ready));
    let data = map_pairs(&offer.data, "in", |name, part| m.import(name, part));
    let fields = InputBeat::FIELDS.map(|pin| Some((pin, m.import(pin.name(), offer.field(pin)?))));

    m.paragraph("The RAM's read register holds the oldest beat.");
    let [writes, reads, out_valid] =
        ["writes", "reads", "out_valid"].map(|name| m.declare(name, Shape::BIT));
    let stored = c.up_down_counter("stored", depth, [writes, reads]);
    let in_ready = m.output(m.wire("in_ready", !stored.is(depth) & !c.rst));
    m.assign(writes, in_valid & in_ready);
    m.assign(reads, !stored.is(0) & (out_ready | !out_valid));
    c.control(m.output(out_valid), 0, reads | (out_valid & !out_ready));
    let samples = Signal::joined(data.iter().map(|sample| sample.packed()));
    let ports = ram::Connections {
        write: writes,
        write_address: c.when(writes).counter("write_address", depth, 0),
        word: Signal::joined([samples].into_iter().chain(fields.iter().flatten().map(|it| it.1))),
        read: reads,
        read_address: c.when(reads).counter("read_address", depth, 0),
        layout: RamLayout { kind: RamKind::Plain, registers: 0 },
    };
    let word = ram::place("ram", device, depth, ports, Some(Guard::when(c, out_valid)));

    m.paragraph("");
    let data = Vec::from_iter((0..data.len() as u32).map(|lane| data[0].unpacked(word, lane)));
    let data = map_pairs(&data, "out", |name, part| m.output(m.wire(name, part)));
    let mut end = samples.width();
    let fields = fields.map(|field| {
        let (pin, value) = field?;
        end += value.width();
        Some(m.output(
            m.wire(&pin.name().replace("in_", "out_"), word.bits(end - value.width()..end)),
        ))
    });
    outer.paragraph("");
    let placed = outer.place(INSTANCE, m);
    let fields = fields.map(|port| Some(placed.get(port?)));
    let data = map_pairs(&data, "", |_, port| placed.get(port));
    (InputBeat::new(placed.get(out_valid), data, fields), placed.get(in_ready))
}
