//! A FIFO that carries a per-frame value, such as an output shift, past the pipeline's stages to
//! the block that needs the value.
//!
//! Ports: `push` writes `value`. `passes` is high for each beat that enters the consuming block,
//! and the last beat of a frame pops the FIFO. `head` is the value for the frame that is entering.
//! The latency is [`LATENCY`].

use pipefft_plan::{FrameValue, RamKind, RamLayout};
use pipefft_rtl::Signal;

use super::ram;
use crate::Property;
use crate::channels::ChannelCounter;
use crate::clocked::Clocked;
use crate::context::SidebandValue;
use crate::guard::Guard;
use crate::stages::Pipeline;

/// The clocks from a push until the value can appear at `head`.
pub const LATENCY: usize = 2;

const DOC: &str = "A FIFO of per-frame values. passes is high for each beat that enters the block \
    which uses them, and head is the value for that beat's frame.";

/// The instance name of the queue for the value `what`.
pub fn instance(what: FrameValue) -> String {
    format!("{}_queue", <&str>::from(what))
}

/// Places the queue for `source`, and returns its head. `valid` is the consuming block's input
/// valid flag. The queue never has to hold the values of more than `most_frames` frames.
pub fn place<'m>(
    pipeline: &Pipeline<'m, '_>,
    source: SidebandValue<'m>,
    valid: Signal<'m>,
    most_frames: usize,
) -> Signal<'m> {
    let Pipeline { c: Clocked { m: outer, rst, en }, frames, device } = *pipeline;
    let (name, per_frame) = (&instance(source.what), source.per_frame);
    let m = &outer.inner(name, DOC);
    let (c, frames) = (Clocked::always(m, m.import("rst", rst)), frames.inside(m));
    let (push, value) = (m.import("push", source.valid), m.import("value", source.value));
    let passes = m.import("passes", valid & en);
    let depth = most_frames.next_power_of_two();
    // `pushed` counts the values within a frame, and `write_address` counts frames.
    let pushed = ChannelCounter::new(c.when(push), "write_channel", per_frame);
    let write_address = pushed.per_position.counter("write_address", depth, 0);

    m.paragraph("A frame's last beat pops the queue. The next value is read on that same clock.");
    let at = frames.cursor(c.when(passes), "position", frames.beats);
    let head_address = m.declare("head_address", write_address.shape());
    let pops = m.wire("pops", passes & frames.ends(at, frames.beats));
    let read_address = m.wire("read_address", (head_address + pops).wrap(head_address.shape()));
    c.control(head_address, 0, read_address);
    // With a value per channel, the RAM's address is `{channel, frame}`.
    let write_address = pushed.address("write", write_address, depth);
    let read_address = match per_frame {
        1 => read_address,
        _ => m
            .wire("next_channel", passes.select(at.channel.next(), at.channel.index))
            .concat(read_address),
    };
    let ports = ram::Connections {
        write: push,
        write_address,
        word: value,
        read: c.en,
        read_address,
        layout: RamLayout { kind: RamKind::Plain, registers: 0 },
    };
    // The guard says that the read data is used only while `passes` is high, so a read-during-write
    // collision at other times is harmless.
    let head = ram::place("ram", device, depth * per_frame, ports, Some(Guard::when(c, passes)));
    let head = m.output(m.wire("head", head));

    // The number of frames in the queue, in a counter that exists only for the assertions.
    let count = m.ghost(|name| c.up_down_counter(name, depth, [push & pushed.is_last, pops]));
    m.assert(Property::Queues, !(push & count.is(depth)), "a value is pushed into a full queue");
    m.assert(
        Property::Queues,
        !(passes & count.is(0)),
        "a frame passes for which the queue has no value",
    );
    outer.paragraph("");
    outer.place(name, m).get(head)
}
