//! The bit reversal of a real signal's bins, which come in pairs: k, and with it N/2 - k.
//!
//! As in any reorder, each frame is written where the last one is being read, and the earlier of a pair
//! only comes late. The two differ in the lowest bit of their positions and agree in the highest. So with
//! the XOR of those bits as the bank, they never meet in one, in either pattern.

use pipefft_rtl::Signal;

use super::store::ReorderRam;
use crate::bins;
use crate::context::{Block, Context};
use crate::frames::Cursor;
use crate::lanes::Lanes;
use crate::stream::Lane;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Block<'m> {
    let (&Context { m, c, ref frames, .. }, entering) = (ctx, input.timing.position());
    let (beats, read_clocks) = (frames.beats, ReorderRam::read_clocks(ctx));
    let bank_of = |position: Signal<'m>| position.top_bit() ^ position.bit(0);

    m.paragraph(
        "Bring each bin to its bank. The second is there only if its position is the earlier.",
    );
    let (partner, position) = (bins::mirrored(c, entering), c.register("write_position", entering));
    let valid = c.delayed_flag("writing", input.timing.valid, 1);
    let (lanes, crosses) =
        ([0, 1].map(|lane| input.lane(lane).word()), m.wire("crosses", bank_of(entering)));
    let words = [0, 1].map(|bank| {
        c.register(&format!("entering{bank}"), crosses.select(lanes[1 - bank], lanes[bank]))
    });
    let has_second = m.wire("has_second", partner.less_than(position));
    let written = frames.cursor_at(c.when(valid), "write", position);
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

    // Bin 1 comes with the last position.
    let head_start = (beats - 2) * frames.channels + 1;
    m.paragraph(format!("Read with the next pattern, from when {head_start} beats are in."));
    let store = ReorderRam::new(ctx, valid, written, (beats, head_start), None);
    let read_address = m.wire(
        "read_address",
        address("read", store.read, is_reversed("read", store.read, 1), store.read.position),
    );
    let stored = [0, 1].map(|bank| {
        m.paragraph("");
        let takes_first = bank_of(position).is(bank);
        let chosen =
            m.wire(&format!("write_position{bank}"), takes_first.select(position, partner));
        let write_address = m.wire(
            &format!("write_address{bank}"),
            address("write", written, write_pattern, chosen),
        );
        store.half(takes_first | has_second, bank_of(store.read.position).is(bank)).place(
            (bank, 2),
            words[bank],
            [write_address, read_address],
        )
    });

    let bank = c.delayed("read_bank", bank_of(store.read.position), read_clocks);
    let (data, tags) =
        input.lane(0).unpacked(c.register("chosen", bank.select(stored[1], stored[0])), "");
    let latency = 1 + head_start + read_clocks + 1;
    let doc = format!(
        "Puts pairs of bins into natural order, in two banks of {} words: each is written where the one before has been read.",
        beats / 2 * frames.channels
    );
    let timing = ctx.pass_valid(store.reading, read_clocks + 1);
    ctx.block(Lane { timing, data, tags }, latency, &doc)
}
