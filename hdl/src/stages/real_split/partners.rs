//! Brings each bin k together with bin -k.
//!
//! In digit-reversed order the two lie in one run of positions, as far from its end as from its start.
//! The runs grow: for a power of two they are 0, 1, 2 to 3, 4 to 7 and so on.

use pipefft_plan::{Order, reverse_bits};
use pipefft_rtl::{Shape, Signal};

use crate::bins;
use crate::context::Context;
use crate::frames::Cursor;
use crate::guard::Guard;
use crate::lanes::{Lanes, map_pairs, numbered};
use crate::memory::{delay, ram};
use crate::pair::Pair;

pub struct Partners<'m> {
    /// For each lane, its sample and that one's partner.
    pub samples: Vec<[Pair<'m>; 2]>,
    pub valid: Signal<'m>,
    pub latency: usize,
    /// The beat of the samples that come `lead` clocks later.
    pub position: Signal<'m>,
    pub lead: usize,
}

/// The first half of each run waits for the second, in a quarter of a frame's words. Each of its samples
/// is read back at once, as its own partner.
pub fn on_stack<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Partners<'m> {
    let (&Context { m, c, device, ref frames, .. }, x) = (ctx, input.lane(0).data);
    let (words, lead) = (frames.beats / 4, 2 + device.ram_registers);
    m.paragraph("A sample that comes before its partner waits on a stack.");
    let (partner, position) = (
        bins::mirrored(c, input.timing.position()),
        c.register("position", input.timing.position()),
    );
    let (valid, x) = (c.delayed_flag("entering", input.timing.valid, 1), x.register(c, "entering"));
    let is_later = m.wire("is_later", partner.less_than(position));
    let slot = is_later.select(partner, position).wrap(Shape::counting(words));
    let write_address = m.wire(
        "write_address",
        frames.channel_counter(c.when(valid), "channel").address("write", slot, words),
    );
    let read_address = c.register("read_address", write_address);
    let ports = ram::Connections {
        write: c.en & valid & !is_later,
        write_address,
        word: x.packed(),
        read: c.en,
        read_address,
    };
    // A run's last read meets the next one's first write.
    let word = ram::place("ram", device, words * frames.channels, ports, None);

    m.paragraph("");
    let partner = x.unpacked(c.delayed("word", word, device.ram_registers), 0).wire("partner");
    let own = x.delayed(c, "own", lead);
    Partners {
        samples: vec![[own, partner]],
        valid: c.delayed_flag("paired", valid, lead),
        latency: 1 + lead,
        position,
        lead,
    }
}

/// The samples wait in a delay line for their longest run, while a memory gives each run backwards.
pub fn in_place<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Partners<'m> {
    let (&Context { m, c, device, ref frames, .. }, valid, data) =
        (ctx, input.timing.valid, input.data());
    let (beats, channels, lead) = (frames.beats, frames.channels, 1 + device.ram_registers);
    let positions = Order::DigitReversed.positions(beats);
    let partner_of =
        |beat| positions[(beats - Order::DigitReversed.index_at(beat, beats)) % beats] as usize;
    let head_start =
        (0..beats).map(|beat| partner_of(beat).saturating_sub(beat)).max().unwrap_or(0) * channels
            + 1;

    m.paragraph(format!("Reading starts when {head_start} beats are in."));
    let written = frames.cursor(c.when(valid), "write_position", beats);
    let (reading, read) = frames.read_cursor(c, valid & written.is(head_start - 1), beats);
    let own = delay::lines(c, device, "own", &data, head_start + lead);
    let mirrored = if beats == 2 {
        own.clone()
    } else {
        backwards(ctx, &data, [(valid, written), (reading, read)], head_start)
    };

    let (lanes, bits) = (data.len(), data.len().ilog2());
    let is_first = if lanes > 1 {
        c.delayed("is_first_beat", read.position.is(0), lead)
    } else {
        m.constant(0)
    };
    m.paragraph(match lanes {
        1 => "",
        _ => "A partner is in the opposite lane, but in the first beat that is a small frame of its own.",
    });
    let partner = |lane: usize| {
        let (within, opposite) =
            (reverse_bits((lanes - reverse_bits(lane, bits)) % lanes, bits), lanes - 1 - lane);
        let chosen = mirrored[within]
            .with(mirrored[opposite], |within, opposite| is_first.select(within, opposite));
        chosen.map("partner", |name, part| m.wire(&numbered(name, lane, lanes), part))
    };
    let samples = (0..lanes).map(|lane| [own[lane], partner(lane)]).collect();
    Partners {
        samples,
        valid: c.delayed_flag("paired", reading, lead),
        latency: head_start + lead,
        position: read.position,
        lead,
    }
}

/// Each word is written where one has just been read.
fn backwards<'m>(
    ctx: &Context<'m>,
    data: &[Pair<'m>],
    sides: [(Signal<'m>, Cursor<'m>); 2],
    head_start: usize,
) -> Vec<Pair<'m>> {
    let (&Context { m, c, device, ref frames, .. }, [(valid, written), (reading, read)]) =
        (ctx, sides);
    let words = if frames.beats.is_power_of_two() { frames.beats / 2 } else { frames.beats };
    let [write_address, read_address] =
        [("write", written, 0), ("read", read, 1)].map(|(side, at, first)| {
            let address = if words == frames.beats {
                by_bin(side, at, words, first)
            } else {
                by_halves(side, at, first)
            };
            at.channel.address(side, m.wire(&format!("{side}_address"), address), words)
        });
    let word = Signal::joined(data.iter().map(|sample| sample.packed()));
    let ports =
        ram::Connections { write: c.en & valid, write_address, word, read: c.en, read_address };
    let used = (head_start < words * frames.channels).then(|| Guard::when(c, reading).later(1));
    let word = ram::place("ram", device, words * frames.channels, ports, used);
    let word = c.delayed("word", word, device.ram_registers);
    let mirrored = Vec::from_iter((0..data.len() as u32).map(|lane| data[0].unpacked(word, lane)));
    map_pairs(&mirrored, "mirrored", |name, part| m.wire(name, part))
}

/// The address is the bin in one frame, and its negative in the next.
fn by_bin<'m>(side: &str, at: Cursor<'m>, n: usize, first: usize) -> Signal<'m> {
    let (bin, is_last) = bins::digit_reversed(at.channel.per_position, &format!("{side}_"), n);
    let negates =
        at.channel.per_position.when(is_last).counter(&format!("{side}_negates"), 2, first);
    (negates & !bin.is(0)).select(bin.constant(n as i128) - bin, bin).wrap(bin.shape())
}

/// For a power of two, half as many words do. Among the even bins number u has the partner -u, and
/// among the odd ones -u - 1. So successive halves lie at u, -u, 1 + u, 1 - u, 2 + u and so on.
fn by_halves<'m>(side: &str, at: Cursor<'m>, first: usize) -> Signal<'m> {
    let (bits, m) = (at.position.width() - 1, at.position.builder());
    let (index, half_ends) =
        (at.position.bits(0..bits).reversed(), at.position.bits(0..bits).is_all_ones());
    let half =
        at.channel.per_position.when(half_ends).counter(&format!("{side}_half"), 2 << bits, first);
    let (negates, index) = (half.bit(0), m.wire(&format!("{side}_index"), index));
    (half.shift_right(1) + negates.select(!index, index) + negates).wrap(index.shape())
}
