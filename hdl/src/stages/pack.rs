//! Packs each two consecutive real samples into one complex sample, with the earlier one as its
//! real part.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`.
//!
//! - Several lanes become half as many lanes, with latency 0.
//! - With one lane, each result is held for two enabled clocks, and the later stages run at half
//!   the rate. The latency is 2. With C channels it is C + 2, plus the RAM's output registers.

use pipefft_rtl::Signal;

use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::lanes::{Lanes, map_pairs};
use crate::memory::ram;
use crate::pair::Pair;
use crate::stream::BeatTiming;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Block<'m> {
    let (&Context { m, c, ref frames, .. }, valid) = (ctx, input.timing.valid);
    let samples = Vec::from_iter(input.data().into_iter().map(|sample| sample.re));
    if samples.len() > 1 {
        let pairs = map_pairs(
            &Vec::from_iter(samples.chunks(2).map(Pair::of_parts)),
            "out",
            |name, part| m.wire(name, part),
        );
        let doc = "Packs each two lanes of real samples into one complex lane.";
        return ctx.block(Lanes::untagged(ctx.timing(m.wire("out_valid", valid)), pairs), 0, doc);
    }
    let pair = Pair { re: c.delayed("earlier", samples[0], frames.channels), im: samples[0] };
    let at = frames.cursor(c.when(valid), "position", 2);
    // `at.position` counts modulo 2, so it is high on the second of the two real samples.
    let is_whole = c.when(valid & at.position);
    // `wait` is the delay from `in_valid` to `reading`, and `read_clocks` from there to
    // `out_valid`.
    let (pair, reading, wait, read_clocks) = match frames.channels {
        1 => (pair.register(is_whole, "out"), valid, 0, 2),
        channels => {
            let reading = c.delayed_flag("reading", valid, channels + 1);
            let pair = spread(ctx, pair, (is_whole.en, at.channel.index), reading);
            (pair, reading, channels + 1, ctx.device.ram_layout(channels).read_clocks())
        }
    };

    m.paragraph("");
    let valid = c.delayed_flag("out_valid", reading, read_clocks);
    let bits = ctx.stage.output.position_bits;
    // The output carries the low `bits` bits of the sample's number in its frame, if the next stage
    // needs any. `repeats` is high on the second clock of each sample.
    let position = (bits > 0).then(|| {
        let repeats = c.when(valid).counter("out_repeats", 2, 0);
        frames.cursor(c.when(valid & repeats), "out_position", 1 << bits).position
    });
    let doc = "Packs each two real samples into one complex sample, which is held for two clocks.";
    ctx.block(Lanes::untagged(BeatTiming { valid, position }, vec![pair]), wait + read_clocks, doc)
}

/// With C channels, the C pairs are completed on C consecutive clocks out of every 2·C. This writes
/// them to a RAM, and reads one every two clocks while `reading` is high.
fn spread<'m>(
    ctx: &Context<'m>,
    pair: Pair<'m>,
    (write, write_address): (Signal<'m>, Signal<'m>),
    reading: Signal<'m>,
) -> Pair<'m> {
    let &Context { m, c, device, ref frames, .. } = ctx;
    m.paragraph(
        "The pairs of all channels are completed in a burst. A RAM spreads them out to one every \
         two clocks.",
    );
    let repeats = c.when(reading).counter("repeats", 2, 0);
    let read_address = frames.channel_counter(c.when(reading & repeats), "read_channel").index;
    let ports = ram::Connections {
        write,
        write_address,
        word: pair.packed(),
        read: c.en,
        read_address,
        layout: device.ram_layout(frames.channels),
    };
    // The `Guard` is high while the read data is used, one clock after `reading`. An assertion
    // checks that the data then does not come from a read-during-write collision.
    let word =
        ram::place("ram", device, frames.channels, ports, Some(Guard::when(c, reading).later(1)));
    pair.unpacked(word, 0).wire("out")
}
