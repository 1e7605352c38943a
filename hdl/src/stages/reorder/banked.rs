//! The binary reorder for several lanes: N words in all, in one bank for each lane.
//!
//! A reversal exchanges the lowest bits of a position, which are its lane, with the highest. So the
//! bank of a place is its lane XOR its highest bits reversed: then no beat meets a bank twice, in
//! either pattern. The lanes reach their banks through a row of swaps on each side.

use pipefft_plan::{Permutation, reverse_bits};
use pipefft_rtl::Signal;

use super::store::{ReorderRam, ReorderSpec};
use super::{masks, reverses};
use crate::clocked::Clocked;
use crate::context::{Block, Context};
use crate::frames::Cursor;
use crate::lanes::Lanes;

struct Banks<'a> {
    permutation: &'a Permutation,
    lanes: usize,
    beats: usize,
    /// How many bits of the lane change places with bits of the beat.
    crossing: u32,
}

/// Where one beat lies.
struct BeatLocation<'m> {
    /// Lane `l` is in bank `l ^ swap`.
    swap: Signal<'m>,
    is_reversed: Signal<'m>,
    /// Whether the pattern inverts the highest bit of a place.
    flips: Signal<'m>,
    at: Cursor<'m>,
}

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, spec: ReorderSpec) -> Block<'m> {
    let (&Context { m, c, device, ref frames, .. }, format, permutation) =
        (ctx, &ctx.stage.input, &spec.reorder.permutation);
    let (lanes, beats) = (format.lanes, format.beats());
    let crossing = if reverses(permutation) { lanes.min(beats).ilog2() } else { 0 };
    let banks = Banks { permutation, lanes, beats, crossing };
    let head_start = spec.head_start(format, format.frame.length);
    let (depth, read_clocks) = (beats * format.channels, ReorderRam::read_clocks(ctx));
    let per_clock = device.choices_per_lut();
    let swap_clocks = crossing.div_ceil(per_clock) as usize;

    m.paragraph("Bring each lane to its bank.");
    let (mut valid, mut beat) = (input.timing.valid, input.timing.position());
    let mut words = Vec::from_iter((0..lanes).map(|lane| input.lane(lane).word()));
    if crossing > 0 {
        let at = frames.cursor_at(c.when(valid), "entering", beat);
        let (at, _) = spec.sum_phase(ctx, at, "entering");
        words = swapped(c, "entering", words, banks.location("entering", at, 0).swap, per_clock);
        valid = c.delayed_flag("writing", valid, swap_clocks);
        beat = c.delayed("write_position", beat, swap_clocks);
    }
    let at = frames.cursor_at(c.when(valid), "write", beat);
    let (at, phase) = spec.sum_phase(ctx, at, "write");
    let written = banks.location("write", at, 0);

    m.paragraph(format!("Read with the next pattern, from when {head_start} beats are in."));
    let store = ReorderRam::new(ctx, valid, at, (beats, head_start), spec.sums.zip(phase));
    let read = banks.location("read", store.read, 1);

    let mut words = Vec::from_iter(words.into_iter().enumerate().map(|(bank, word)| {
        m.paragraph("");
        let addresses = [("write", &written), ("read", &read)].map(|(side, location)| {
            let address = banks.address(location, bank).wrap(location.at.position.shape());
            let address = location.at.channel.address(side, address, beats);
            m.wire(&format!("{side}_address{bank}"), address)
        });
        store.place((bank, lanes), word, addresses)
    }));

    m.paragraph("Bring each bank to its lane.");
    if crossing > 0 {
        words = swapped(
            c,
            "leaving",
            words,
            c.delayed("leaving_swap", read.swap, read_clocks),
            per_clock,
        );
    }
    let samples = (0..lanes)
        .map(|lane| input.lane(0).unpacked(words[banks.wired_to(lane)], &lane.to_string()));
    let samples = samples.collect();
    let output = Lanes::new(ctx.pass_valid(store.reading, read_clocks + swap_clocks), samples);
    let latency = head_start + read_clocks + 2 * swap_clocks;
    let doc = format!(
        "{}Reorders frames in {lanes} banks of {depth} words: each is written where the one before has just been read.",
        spec.doc()
    );
    ctx.block(output, latency, &doc)
}

impl Banks<'_> {
    /// The first frame has pattern `first`.
    fn location<'m>(&self, side: &str, at: Cursor<'m>, first: usize) -> BeatLocation<'m> {
        let (c, beat, masks) = (at.channel.per_position, at.position, masks(self.permutation));
        let (m, period) = (c.m, masks.len());
        let pattern =
            c.when(beat.is(self.beats - 1)).counter(&format!("{side}_pattern"), period, first);
        let in_patterns = |holds: &dyn Fn(usize) -> bool| {
            (0..period)
                .filter(|&at| holds(masks[at]))
                .fold(m.constant(0), |any, at| any | pattern.is(at))
        };
        // Either bit of a mask changes the bank.
        let flips = in_patterns(&|mask| mask > 1);
        if self.crossing == 0 {
            return BeatLocation { swap: m.constant(0), is_reversed: m.constant(0), flips, at };
        }
        let swap = beat.shift_right(beat.width() - self.crossing).reversed()
            ^ in_patterns(&|mask| mask.count_ones() == 1);
        BeatLocation {
            swap: m.wire(&format!("{side}_swap"), swap),
            is_reversed: pattern.bit(0),
            flips,
            at,
        }
    }

    fn address<'m>(&self, location: &BeatLocation<'m>, bank: usize) -> Signal<'m> {
        let BeatLocation { swap, is_reversed, flips, at: Cursor { position: beat, .. } } =
            *location;
        let mut address = beat;
        if self.crossing > 0 {
            let highest =
                (swap ^ (bank % (1 << self.crossing)) as i128).bits(0..self.crossing).reversed();
            let reversed = match beat.width() - self.crossing {
                0 => highest,
                middle => highest.above(beat.bits(0..middle).reversed()),
            };
            address = is_reversed.select(reversed, beat);
        }
        address ^ flips.select(self.beats as i128 / 2, 0)
    }

    /// In a short frame a reversal keeps the upper bits of the lane among themselves, which is wiring.
    fn wired_to(&self, lane: usize) -> usize {
        match self.crossing {
            0 => lane,
            bits => {
                reverse_bits(lane >> bits, self.lanes.ilog2() - bits) << bits | (lane % (1 << bits))
            }
        }
    }
}

/// Word `l ^ swap` in the place of word `l`, with a register after each `per_clock` bits of `swap`.
fn swapped<'m>(
    c: Clocked<'m>,
    name: &str,
    mut words: Vec<Signal<'m>>,
    swap: Signal<'m>,
    per_clock: u32,
) -> Vec<Signal<'m>> {
    for bit in 0..swap.width() {
        let crosses =
            c.delayed(&format!("{name}_crosses{bit}"), swap.bit(bit), (bit / per_clock) as usize);
        let is_registered = (bit + 1) % per_clock == 0 || bit + 1 == swap.width();
        words = Vec::from_iter((0..words.len()).map(|at| {
            let (name, word) =
                (format!("{name}{bit}_word{at}"), crosses.select(words[at ^ 1 << bit], words[at]));
            if is_registered { c.register(&name, word) } else { c.m.wire(&name, word) }
        }));
    }
    words
}
