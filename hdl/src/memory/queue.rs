//! Carries one value per frame past the pipeline, to the block that needs it.

use pipefft_plan::Device;
use pipefft_rtl::Signal;

use super::ram;
use crate::Property;
use crate::channels::ChannelCounter;
use crate::clocked::Clocked;
use crate::frames::FrameCounters;
use crate::guard::Guard;

/// From a push until the value can be at the head.
pub const LATENCY: usize = 2;

const DOC: &str = "A queue of one value per frame. The head belongs to the frame that is passing its \
    block; `passes` is high for each sample of that frame.";

pub struct Queue<'m> {
    pub push: Signal<'m>,
    pub value: Signal<'m>,
    /// In a frame: one for all channels, or one for each.
    pub per_frame: usize,
    pub passes: Signal<'m>,
    /// It never holds more.
    pub most_frames: usize,
}

/// Returns the head.
pub fn place<'m>(
    name: &str,
    rst: Signal<'m>,
    frames: &FrameCounters<'m>,
    device: &Device,
    queue: Queue<'m>,
) -> Signal<'m> {
    let outer = rst.builder();
    let m = &outer.inner(name, DOC);
    let (c, frames) = (Clocked::always(m, m.import("rst", rst)), frames.inside(m));
    let (push, value, passes) = (
        m.import("push", queue.push),
        m.import("value", queue.value),
        m.import("passes", queue.passes),
    );
    let depth = queue.most_frames.next_power_of_two();
    let pushed = ChannelCounter::new(c.when(push), "write_channel", queue.per_frame);
    let write_address = pushed.per_position.counter("write_address", depth, 0);

    m.paragraph("The next value is read on the clock on which the frame's last sample passes.");
    let at = frames.cursor(c.when(passes), "position", frames.beats);
    let head_address = m.declare("head_address", write_address.shape());
    let pops = m.wire("pops", passes & frames.ends(at, frames.beats));
    let read_address = m.wire("read_address", (head_address + pops).wrap(head_address.shape()));
    c.control(head_address, 0, read_address);
    let write_address = pushed.address("write", write_address, depth);
    let read_address = match queue.per_frame {
        1 => read_address,
        _ => m
            .wire("next_channel", passes.select(at.channel.next(), at.channel.index))
            .above(read_address),
    };
    let ports =
        ram::Connections { write: push, write_address, word: value, read: c.en, read_address };
    let head =
        ram::place("ram", device, depth * queue.per_frame, ports, Some(Guard::when(c, passes)));
    let head = m.output(m.wire("head", head));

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
