//! Puts the bins of a real signal into natural order. They arrive in bit-reversed order in two
//! lanes: bin k in lane 0, and bin N/2 - k in lane 1.
//!
//! Each pair of bins thus arrives twice, once at the position of each bin, but is correct only at
//! the later position. At the earlier position, lane 0 writes a dummy word, which is overwritten
//! when the pair is complete.
//!
//! The two positions of a pair differ in their lowest bit and agree in their highest. The bank is
//! the XOR of those two bits, so a pair's bins go to different banks, with plain and with
//! bit-reversed addresses. A pattern is a sequence of addresses. Each frame is written with the
//! pattern with which the previous frame is read.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The output has one lane. The
//! latency is about one frame.

use pipefft_rtl::Signal;

use super::store::ReorderRam;
use crate::bins;
use crate::context::{Block, Context};
use crate::frames::Cursor;
use crate::lanes::Lanes;
use crate::stream::Lane;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Block<'m> {
    let (&Context { m, c, ref frames, .. }, entering) = (ctx, input.timing.position());
    let beats = frames.beats;
    let bank_of = |position: Signal<'m>| position.top_bit() ^ position.bit(0);

    m.paragraph(
        "Route each of the two bins to its bank. Lane 1 is written only if its bin has the \
         earlier position.",
    );
    // `partner` is the position of bin N/2 - k. Both positions are one clock behind `entering`.
    let (partner, position) = (bins::mirrored(c, entering), c.register("write_position", entering));
    let valid = c.delayed_flag("writing", input.timing.valid, 1);
    let (lanes, crosses) =
        ([0, 1].map(|lane| input.lane(lane).word()), m.wire("crosses", bank_of(entering)));
    let words = [0, 1].map(|bank| {
        c.register(&format!("entering{bank}"), crosses.select(lanes[1 - bank], lanes[bank]))
    });
    let has_second = m.wire("has_second", partner.less_than(position));
    let written = frames.cursor_at(c.when(valid), "write", position);
    // There are two patterns, plain and bit-reversed, which alternate from frame to frame. A reset
    // selects the bit-reversed one if `first` is 1.
    let is_reversed = |side: &str, at: Cursor<'m>, first| {
        let per_frame = at.channel.per_position.when(at.position.is(beats - 1));
        per_frame.counter(&format!("{side}_pattern"), 2, first)
    };
    let address = |side: &str, at: Cursor<'m>, is_reversed: Signal<'m>, position: Signal<'m>| {
        at.channel.address(
            side,
            is_reversed.select(position.reversed(), position).shift_right(1),
            beats / 2,
        )
    };
    let write_pattern = is_reversed("write", written, 0);

    // The beats that are written before reading starts. Bin 1 is needed second, but arrives with
    // the frame's last position.
    let head_start = (beats - 2) * frames.channels + 1;
    m.paragraph(format!(
        "Reading starts once {head_start} beats have been written. It uses the address pattern \
         with which the next frame is written."
    ));
    // `None`: the RAM does not accumulate frames.
    let store = ReorderRam::new(ctx, valid, written, (beats, head_start), None, None);
    let read_address = m.wire(
        "read_address",
        address("read", store.read, is_reversed("read", store.read, 1), store.read.position),
    );
    let [(stored0, read_clocks), (stored1, _)] = [0, 1].map(|bank| {
        m.paragraph("");
        let takes_first = bank_of(position).is(bank);
        let chosen =
            m.wire(&format!("write_position{bank}"), takes_first.select(position, partner));
        let write_address = m.wire(
            &format!("write_address{bank}"),
            address("write", written, write_pattern, chosen),
        );
        let half = store.half(takes_first | has_second, bank_of(store.read.position).is(bank));
        (half.place((bank, 2), words[bank], [write_address, read_address]), half.read_clocks())
    });

    let bank = c.delayed("read_bank", bank_of(store.read.position), read_clocks);
    let (data, tags) =
        input.lane(0).unpacked(c.register("chosen", bank.select(stored1, stored0)), "");
    let latency = 1 + head_start + read_clocks + 1;
    let doc = format!(
        "Puts the bin pairs k and N/2 - k into natural order, in two RAM banks of {} words. Each \
         frame is written to the addresses from which the previous frame has been read.",
        beats / 2 * frames.channels
    );
    let timing = ctx.pass_valid(store.reading, read_clocks + 1);
    ctx.block(Lane { timing, data, tags }, latency, &doc)
}
