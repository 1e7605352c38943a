//! The read-out of a reorder buffer that inserts a cyclic prefix: first the end of the frame, and
//! then the whole frame.

use pipefft_plan::{FrameValue, Prefix};
use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;
use crate::context::{Context, PrefixedLabels};
use crate::frames::{Cursor, FrameCounters};

/// The beats in the prefix of the frame that entered the block `clocks` clocks ago.
pub fn length<'m>(ctx: &Context<'m>, prefix: Prefix, clocks: usize) -> Signal<'m> {
    let (format, sizes) = (&ctx.stage.output, ctx.stage.output.frame.sizes());
    match prefix.varies {
        true => ctx.c.delayed("prefix_late", ctx.sideband_input(FrameValue::Prefix), clocks),
        false => {
            ctx.frames.by_size(|size| ctx.m.constant(format.prefix_beats(sizes[size]) as i128))
        }
    }
}

/// The state of the read-out.
pub struct ReadOut<'m> {
    pub reading: Signal<'m>,
    pub in_prefix: Signal<'m>,
    /// The beat that is being read. Its `per_position` enable is low during the prefix.
    pub cursor: Cursor<'m>,
    pub labels: PrefixedLabels<'m>,
}

/// Reads a prefix of `length` beats and then the whole frame, from the enabled clock after `start` on.
pub fn read_out<'m>(
    c: Clocked<'m>,
    frames: &FrameCounters<'m>,
    start: Signal<'m>,
    length: Signal<'m>,
) -> ReadOut<'m> {
    let m = c.m;
    let [reading, in_prefix] = ["reading", "in_prefix"].map(|name| m.declare(name, Shape::BIT));
    let shape = Shape::counting(frames.beats);
    let position = m.declare("read_position", shape);
    let mut channel = frames.channel_counter(c.when(reading), "read_channel");
    let wraps = m.wire("read_wraps", frames.is_last(position, frames.beats));
    let last = m.wire("ends_frame", wraps & channel.is_last & !in_prefix);
    c.control(reading, 0, start | (reading & !last));

    let beats = frames.beats as i128;
    let (first, next) = match frames.last_position() {
        Some(mask) => ((m.constant(0) - length).wrap(shape) & mask, (position + 1) & mask),
        None if frames.beats.is_power_of_two() => (m.constant(0) - length, position + 1),
        None => (length.is(0).select(0, m.constant(beats) - length), wraps.select(0, position + 1)),
    };
    let moves = c.when(start | (reading & channel.is_last));
    moves.control(position, 0, start.select(first.wrap(shape), next.wrap(shape)));
    moves.control(in_prefix, 0, start.select(!length.is(0), in_prefix & !wraps));

    let labels = PrefixedLabels {
        position,
        channel: (channel.count > 1).then_some(channel.index),
        last,
        delay: 0,
    };
    channel.per_position = channel.per_position.when(!in_prefix);
    ReadOut { reading, in_prefix, cursor: Cursor { position, channel }, labels }
}
