//! Unpacks each complex sample into two consecutive real samples, with its real part as the earlier.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`.
//!
//! - Several lanes become twice as many lanes, with latency 0.
//! - One lane leaves at twice the rate, and the block's `en` has that rate. Counted from a reset, the
//!   input is taken on the even enabled clocks. The latency is given in pairs of enabled clocks, and is 1
//!   with one channel.

use pipefft_plan::Unpack;
use pipefft_rtl::Signal;

use crate::context::{Block, Context};
use crate::lanes::Lanes;
use crate::memory::ram;
use crate::pair::Pair;
use crate::stream::{Lane, TagSignals};

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, kind: &Unpack) -> Block<'m> {
    let (&Context { m, c, ref frames, .. }, valid) = (ctx, input.timing.valid);
    let samples = Vec::from_iter(input.samples.iter().flat_map(|&(pair, tags)| {
        [(pair.re, 0), (pair.im, 1)].map(|(part, bit)| {
            (
                Pair::of_parts(&[part]),
                TagSignals { overflow: tags.overflow.map(|flags| flags.bit(bit)), ..tags },
            )
        })
    }));
    let real = Lanes::new(input.timing, samples);
    if !kind.doubles_rate {
        let output = real.map("out", |name, signal| m.wire(name, signal));
        return ctx.block(output, 0, "Unpacks each complex lane into two lanes of real samples.");
    }
    let takes = m.wire("takes", valid & c.counter("is_even", 2, 1));
    let words = [0, 1].map(|lane| real.lane(lane).word());
    let (word, is_valid, clocks) = match frames.channels {
        1 => {
            let is_valid = takes | c.delayed_flag("has_taken", takes, 1);
            (takes.select(words[0], c.register("second", words[1])), is_valid, 0)
        }
        _ => by_channel(ctx, takes, words),
    };

    m.paragraph("");
    // The earlier stages step on every second clock of this block, and the latency counts their steps.
    // So `clocks + registers` must be even.
    let registers = 2 - clocks % 2;
    let (data, tags) = real.lane(0).unpacked(c.delayed("chosen", word, registers), "");
    let doc = "Unpacks each complex sample into two real samples. en has twice the rate of the earlier \
               stages, and the latency counts their clocks.";
    ctx.block(
        Lane { timing: ctx.pass_valid(is_valid, registers), data, tags },
        (clocks + registers) / 2,
        doc,
    )
}

/// With C channels, the first samples of all channels must leave before the second ones. So a RAM holds
/// each channel's two `words`, and is read twice. Returns the word to output, its valid flag, and its
/// latency in enabled clocks.
fn by_channel<'m>(
    ctx: &Context<'m>,
    takes: Signal<'m>,
    words: [Signal<'m>; 2],
) -> (Signal<'m>, Signal<'m>, usize) {
    let &Context { m, c, device, ref frames, .. } = ctx;
    m.paragraph("A RAM holds a pair of each channel. It is read once for the first samples, and again for the second.");
    let written = frames.channel_counter(c.when(takes), "write_channel");
    let is_writing = takes | c.delayed_flag("has_taken", takes, 1);
    let reading = c.delayed_flag("reading", is_writing, frames.channels);
    let (read, layout) =
        (frames.cursor(c.when(reading), "read_position", 2), device.ram_layout(frames.channels));
    let ports = ram::Connections {
        write: c.en & takes,
        write_address: written.index,
        word: Signal::joined(words),
        read: c.en,
        read_address: read.channel.index,
        layout,
    };
    // The second read of channel 0 meets its next write, so the RAM must return the old word. `None`
    // asks for such a RAM.
    let (stored, width) =
        (ram::place("ram", device, frames.channels, ports, None), words[0].width());
    let is_second = c.delayed("is_second", read.position, layout.read_clocks());
    let word = is_second.select(stored.bits(width..2 * width), stored.bits(0..width));
    (
        word,
        c.delayed_flag("has_read", reading, layout.read_clocks()),
        frames.channels + layout.read_clocks(),
    )
}
