//! Buffers the input of the real-FFT split, so that each bin k is available on the same clock as
//! its partner, bin -k.
//!
//! The bins arrive in digit-reversed order. In that order the positions fall into runs, and the
//! partner of a run's i-th bin is the i-th from the end of that run. For a power of two the runs
//! are position 0, position 1, positions 2 to 3, 4 to 7 and so on.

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
    /// For each lane, `[bin k, bin -k]`.
    pub samples: Vec<[Pair<'m>; 2]>,
    pub valid: Signal<'m>,
    /// The clocks from the block's input to `samples`.
    pub latency: usize,
    /// The beat number of `samples`. It comes `lead` clocks before them, so that their twiddles can
    /// be looked up in time.
    pub position: Signal<'m>,
    pub lead: usize,
}

/// Pairs the bins for a power of two in one lane, in a RAM of a quarter of a frame.
///
/// The first half of each run is written to the RAM, and read backwards while the second half
/// arrives. Only the second half thus gets its true partner. A bin of the first half is read back
/// at once as its own partner, and its results are discarded later.
pub fn on_stack<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Partners<'m> {
    let (&Context { m, c, device, ref frames, .. }, x) = (ctx, input.lane(0).data);
    let words = frames.beats / 4;
    let layout = device.ram_layout(words * frames.channels);
    let lead = 1 + layout.read_clocks();
    m.paragraph("If bin k arrives before its partner, bin -k, it waits in a RAM.");
    // `partner` is the position of bin -k. Both positions are one clock behind the input.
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
        layout,
    };
    // The last read of a run collides with the first write of the next, so the RAM must return the
    // old word. `None` asks for such a RAM.
    let word = ram::place("ram", device, words * frames.channels, ports, None);

    m.paragraph("");
    let partner = x.unpacked(word, 0).wire("partner");
    let own = x.delayed(c, "own", lead);
    Partners {
        samples: vec![[own, partner]],
        valid: c.delayed_flag("paired", valid, lead),
        latency: 1 + lead,
        position,
        lead,
    }
}

/// Pairs the bins for any length and any number of lanes. A RAM outputs each run backwards, while a
/// delay line as long as the longest run holds the bins in their original order.
pub fn in_place<'m>(ctx: &Context<'m>, input: &Lanes<'m>) -> Partners<'m> {
    let (&Context { m, c, device, ref frames, .. }, valid, data) =
        (ctx, input.timing.valid, input.data());
    let (beats, channels) = (frames.beats, frames.channels);
    let lead = device.ram_layout(words_per_channel(beats) * channels).read_clocks();
    let positions = Order::DigitReversed.positions(beats);
    let partner_of =
        |beat| positions[(beats - Order::DigitReversed.index_at(beat, beats)) % beats] as usize;
    // The beats that are written before reading starts, so that no partner is read too early.
    let head_start =
        (0..beats).map(|beat| partner_of(beat).saturating_sub(beat)).max().unwrap_or(0) * channels
            + 1;

    m.paragraph(format!("Reading starts once {head_start} beats have been written."));
    let written = frames.cursor(c.when(valid), "write_position", beats);
    let (reading, read) = frames.read_cursor(c, valid & written.is(head_start - 1), beats);
    let own = delay::lines(c, device, "own", &data, head_start + lead);
    // In a frame of two beats, each run is one beat long.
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
        _ => {
            "The partner of lane l is in lane (lanes - 1 - l). The first beat is the exception: \
             its bins pair up as in a bit-reversed frame of one beat."
        }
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

/// Outputs each run of `data` backwards. Each word is written to an address that has just been
/// read. `sides` has the valid flag and the cursor for writing, and then for reading. Reading
/// starts after `head_start` beats.
fn backwards<'m>(
    ctx: &Context<'m>,
    data: &[Pair<'m>],
    sides: [(Signal<'m>, Cursor<'m>); 2],
    head_start: usize,
) -> Vec<Pair<'m>> {
    let (&Context { m, c, device, ref frames, .. }, [(valid, written), (reading, read)]) =
        (ctx, sides);
    let words = words_per_channel(frames.beats);
    let layout = device.ram_layout(words * frames.channels);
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
    let ports = ram::Connections {
        write: c.en & valid,
        write_address,
        word,
        read: c.en,
        read_address,
        layout,
    };
    // With `Some`, a read-during-write collision may return anything: the `Guard` is high while the
    // read data is used, and an assertion checks that no collision made that data. With `None`, a
    // collision returns the old word.
    let used = (head_start < words * frames.channels).then(|| Guard::when(c, reading).later(1));
    let word = ram::place("ram", device, words * frames.channels, ports, used);
    let mirrored = Vec::from_iter((0..data.len() as u32).map(|lane| data[0].unpacked(word, lane)));
    map_pairs(&mirrored, "mirrored", |name, part| m.wire(name, part))
}

/// The words that the RAM of [`in_place`] has for each channel, for frames of `beats` beats.
fn words_per_channel(beats: usize) -> usize {
    if beats.is_power_of_two() { beats / 2 } else { beats }
}

/// A RAM address for any length `n`: the bin number k in one frame, and `-k mod n` in the next. The
/// first frame after a reset uses -k if `first` is 1.
fn by_bin<'m>(side: &str, at: Cursor<'m>, n: usize, first: usize) -> Signal<'m> {
    let (bin, is_last) = bins::digit_reversed(at.channel.per_position, &format!("{side}_"), n);
    let negates =
        at.channel.per_position.when(is_last).counter(&format!("{side}_negates"), 2, first);
    (negates & !bin.is(0)).select(bin.constant(n as i128) - bin, bin).wrap(bin.shape())
}

/// A RAM address for a power of two, which needs a RAM of only half a frame.
///
/// The first half of a frame has the even bins `2u`, and bin `2u` has the partner `2(-u)`. The
/// second half has the odd bins `2u + 1`, and bin `2u + 1` has the partner `2(-u - 1) + 1`. So
/// successive half frames use the addresses u, -u, 1 + u, 1 - u, 2 + u and so on. A reset selects
/// entry `first` of this sequence.
fn by_halves<'m>(side: &str, at: Cursor<'m>, first: usize) -> Signal<'m> {
    let (bits, m) = (at.position.width() - 1, at.position.builder());
    let (index, half_ends) =
        (at.position.bits(0..bits).reversed(), at.position.bits(0..bits).is_all_ones());
    let half =
        at.channel.per_position.when(half_ends).counter(&format!("{side}_half"), 2 << bits, first);
    let (negates, index) = (half.bit(0), m.wire(&format!("{side}_index"), index));
    (half.shift_right(1) + negates.select(!index, index) + negates).wrap(index.shape())
}
