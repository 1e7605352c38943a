//! The power-of-two reorder buffer for several lanes. It holds one frame, in one RAM bank per lane.
//!
//! A bit reversal exchanges the low bits of a position, which are its lane, with the high bits. A
//! word's bank is therefore its lane XOR the reversed high bits. The words of a beat then lie in
//! different banks, both in natural and in bit-reversed order. One network of swaps connects the
//! input lanes to the banks, and another the banks to the output lanes.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is the number of
//! beats written before reading starts, plus the RAM's and the swaps' registers.
//!
//! Pattern k XORs the position with `masks[k]`, after a bit reversal if k is odd and the
//! permutation includes a reversal. Only a mask's highest and lowest bit can be set. The masks put
//! DC in the middle of a centered spectrum, and are otherwise zero.

use pipefft_plan::{Permutation, reverse_bits};
use pipefft_rtl::Signal;

use super::store::{ReorderRam, ReorderSpec};
use super::{masks, reverses};
use crate::clocked::Clocked;
use crate::context::{Block, Context};
use crate::frames::Cursor;
use crate::lanes::Lanes;

/// The mapping from positions to banks and addresses.
struct Banks<'a> {
    permutation: &'a Permutation,
    lanes: usize,
    beats: usize,
    /// How many bits of the lane number the permutation exchanges with bits of the beat number.
    crossing: u32,
}

/// Where the words of one beat are stored.
struct BeatLocation<'m> {
    /// Lane `l` is in bank `l ^ swap`.
    swap: Signal<'m>,
    /// Whether the current pattern bit-reverses the position.
    is_reversed: Signal<'m>,
    /// Whether the current pattern inverts the highest address bit.
    flips: Signal<'m>,
    at: Cursor<'m>,
}

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, spec: ReorderSpec) -> Block<'m> {
    let (&Context { m, c, device, ref frames, .. }, format, permutation) =
        (ctx, &ctx.stage.input, &spec.reorder.permutation);
    let (lanes, beats) = (format.lanes, format.beats());
    let crossing = if reverses(permutation) { lanes.min(beats).ilog2() } else { 0 };
    let banks = Banks { permutation, lanes, beats, crossing };
    // The beats that are written before reading starts.
    let head_start = spec.head_start(format, format.frame.length);
    let depth = beats * format.channels;
    // The layers of 2:1 multiplexers that fit one LUT, and so one clock.
    let per_clock = device.choices_per_lut();
    let swap_clocks = crossing.div_ceil(per_clock) as usize;

    m.paragraph("Route each lane's word to its bank.");
    let (mut valid, mut beat) = (input.timing.valid, input.timing.position());
    let mut words = Vec::from_iter((0..lanes).map(|lane| input.lane(lane).word()));
    let mut ends_sum = spec.ends_sum(ctx);
    if crossing > 0 {
        let at = frames.cursor_at(c.when(valid), "entering", beat);
        let (at, _) = spec.sum_phase(ctx, at, ends_sum, "entering");
        words = swapped(c, "entering", words, banks.location("entering", at, 0).swap, per_clock);
        valid = c.delayed_flag("writing", valid, swap_clocks);
        beat = c.delayed("write_position", beat, swap_clocks);
        ends_sum = ends_sum.map(|flag| c.delayed("ends_sum_late", flag, swap_clocks));
    }
    let at = frames.cursor_at(c.when(valid), "write", beat);
    let (at, phase) = spec.sum_phase(ctx, at, ends_sum, "write");
    let written = banks.location("write", at, 0);

    m.paragraph(format!(
        "Reading starts once {head_start} beats have been written. It uses the address pattern \
         with which the next frame is written."
    ));
    let store = ReorderRam::new(
        ctx,
        valid,
        at,
        (beats, head_start),
        spec.sums.zip(phase),
        spec.prefix(ctx, swap_clocks),
    );
    let read_clocks = store.read_clocks();
    // Writing starts with pattern 0, so reading starts with pattern 1.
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

    m.paragraph("Route each bank's word to its lane.");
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
        "{}Reorders frames in {lanes} RAM banks of {depth} words. Each frame is written to the \
         addresses from which the previous frame has just been read.",
        spec.doc()
    );
    Block { labels: store.labels(read_clocks + swap_clocks), ..ctx.block(output, latency, &doc) }
}

impl Banks<'_> {
    /// Locates the beat at the cursor `at`. The first frame after a reset uses pattern number
    /// `first`. `side` is the prefix of the new signals' names.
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
        // A mask's highest bit inverts the highest address bit. The mask's highest and lowest bits
        // each invert bit 0 of the bank, so the bank changes if exactly one of them is set.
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

    /// The address of a beat's word in one `bank`.
    fn address<'m>(&self, location: &BeatLocation<'m>, bank: usize) -> Signal<'m> {
        let BeatLocation { swap, is_reversed, flips, at: Cursor { position: beat, .. } } =
            *location;
        let mut address = beat;
        if self.crossing > 0 {
            let highest =
                (swap ^ (bank % (1 << self.crossing)) as i128).bits(0..self.crossing).reversed();
            let reversed = match beat.width() - self.crossing {
                0 => highest,
                middle => highest.concat(beat.bits(0..middle).reversed()),
            };
            address = is_reversed.select(reversed, beat);
        }
        address ^ flips.select(self.beats as i128 / 2, 0)
    }

    /// The output of the swap network that drives `lane`. If a frame has fewer beats than lanes, a
    /// bit reversal also permutes the upper bits of the lane number among themselves, which takes
    /// only wiring.
    fn wired_to(&self, lane: usize) -> usize {
        match self.crossing {
            0 => lane,
            bits => {
                reverse_bits(lane >> bits, self.lanes.ilog2() - bits) << bits | (lane % (1 << bits))
            }
        }
    }
}

/// The swap network: output `l` is `words[l ^ swap]`. It has one layer of multiplexers for each bit
/// of `swap`, and a register after every `per_clock` layers.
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
