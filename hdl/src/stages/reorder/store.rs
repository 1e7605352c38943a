//! The RAM of a reorder buffer, or of one of its banks, and the control that starts each read-out.
//!
//! The RAM can also accumulate K frames. Each frame is then added to the stored totals by
//! read-modify-write. Only the end of frame K starts the read-out and advances the address pattern.
//! The read-out overlaps the first frame of the next sum, which needs no old totals, and so leaves
//! the read port free.

use pipefft_plan::{Accumulate, Format, Prefix, Reorder};
use pipefft_rtl::Signal;

use super::prefix;
use crate::Property;
use crate::arithmetic::totals::{self, SumPhase};
use crate::context::{Context, PrefixedLabels};
use crate::frames::Cursor;
use crate::guard::Guard;
use crate::lanes::numbered;
use crate::memory::ram;

/// What a reorder buffer has to do.
#[derive(Clone, Copy)]
pub struct ReorderSpec<'a> {
    pub reorder: &'a Reorder,
    /// `Some` if the RAM also accumulates frames.
    pub sums: Option<&'a Accumulate>,
}

impl ReorderSpec<'_> {
    /// How many beats of a block are written before reading starts, for frames of `size` samples.
    pub fn head_start(&self, format: &Format, size: usize) -> usize {
        let (permutation, Format { lanes, channels, .. }) =
            (self.reorder.permutation.within(size), *format);
        // `overtaking` is the most beats by which a sample leaves earlier in its block than it
        // entered.
        let overtaking = match self.reorder.prefix {
            // A prefix of one beat takes the block's last sample first.
            Prefix { varies: true, .. } => permutation.overtaking(lanes, lanes),
            prefix => permutation.overtaking(lanes, prefix.longest_for(size)),
        };
        let (fewest, all) = (overtaking * channels + 1, permutation.block() / lanes * channels);
        match self.sums {
            Some(_) => all,
            // No sample may leave before the block's last beat is about to enter.
            None if self.reorder.waits_for_all => fewest.max(all - 1),
            None => fewest,
        }
    }

    /// If sums vary in length: the flag for a sum's final frame, as it enters the block.
    pub fn ends_sum<'m>(&self, ctx: &Context<'m>) -> Option<Signal<'m>> {
        totals::ends_sum(ctx, self.sums?)
    }

    /// When accumulating, adds a frame counter and returns its phase. The returned cursor's
    /// `per_position` enable is then high only in the last frame of a sum, so the address pattern
    /// advances once per sum. Otherwise returns `at` unchanged.
    pub fn sum_phase<'m>(
        &self,
        ctx: &Context<'m>,
        mut at: Cursor<'m>,
        ends_sum: Option<Signal<'m>>,
        side: &str,
    ) -> (Cursor<'m>, Option<SumPhase<'m>>) {
        let phase = self
            .sums
            .map(|kind| SumPhase::count(&ctx.frames, at, kind, ends_sum, &format!("{side}_frame")));
        at.channel.per_position = phase
            .map_or(at.channel.per_position, |phase| at.channel.per_position.when(phase.is_final));
        (at, phase)
    }

    /// The beats in the prefix of the frame that entered the block `clocks` clocks ago, if the
    /// buffer inserts one.
    pub fn prefix<'m>(&self, ctx: &Context<'m>, clocks: usize) -> Option<Signal<'m>> {
        self.reorder.prefix.exists().then(|| prefix::length(ctx, self.reorder.prefix, clocks))
    }

    /// The description of the accumulator or the prefix for the Verilog, or nothing.
    pub fn doc(&self) -> String {
        if self.reorder.prefix.exists() {
            return "Outputs the end of each frame as its cyclic prefix, and then the frame. "
                .to_owned();
        }
        self.sums.map_or(String::new(), |kind| format!("{} ", totals::doc(kind)))
    }
}

/// The control signals that all banks of a reorder buffer share.
pub struct ReorderRam<'m, 'a> {
    ctx: &'a Context<'m>,
    depth: usize,
    /// High while a block is being read out.
    pub reading: Signal<'m>,
    /// The beat that is being read.
    pub read: Cursor<'m>,
    /// With a cyclic prefix: the labels of the beat that is being read.
    labels: Option<PrefixedLabels<'m>>,
    /// The write enable.
    write: Signal<'m>,
    /// The condition under which the read data is used. `Some` promises that the data then does not
    /// come from a read-during-write collision. With `None`, a collision must return the old word.
    used: Option<Guard<'m>>,
    /// When accumulating: the accumulator, and a flag that is high while the read data is left over
    /// from the previous sum and must count as zero.
    sums: Option<(&'a Accumulate, Signal<'m>)>,
}

impl<'m, 'a> ReorderRam<'m, 'a> {
    /// Builds the control for blocks of `beats` beats per channel. `written` is the cursor of the
    /// input, which advances with `valid`. Reading starts after `head_start` beats, with a cyclic
    /// prefix of `prefix` beats if that is given.
    pub fn new(
        ctx: &'a Context<'m>,
        valid: Signal<'m>,
        written: Cursor<'m>,
        (beats, head_start): (usize, usize),
        sums: Option<(&'a Accumulate, SumPhase<'m>)>,
        prefix: Option<Signal<'m>>,
    ) -> Self {
        let &Context { m, c, ref frames, .. } = ctx;
        let depth = beats * frames.channels;
        // If the frame size is chosen at run time, the frame's last or second-to-last beat triggers
        // the reading. The size is then a power of two, and `mask` is the size minus one.
        let is_due = match frames.last_position() {
            Some(_) if head_start == depth => frames.ends(written, beats),
            Some(mask) if frames.channels == 1 => written.position.equals(mask ^ 1),
            Some(mask) => {
                written.position.equals(mask) & written.channel.index.is(frames.channels - 2)
            }
            None => written.is(head_start - 1),
        };
        let is_due = sums.map_or(is_due, |(_, phase)| is_due & phase.is_final);
        let (reading, read, labels) = match prefix {
            Some(length) => {
                let start = m.wire("starts_reading", valid & is_due);
                let out = prefix::read_out(c, frames, start, length);
                (out.reading, out.cursor, Some(out.labels))
            }
            None => {
                let (reading, read) = frames.read_cursor(c, valid & is_due, beats);
                (reading, read, None)
            }
        };
        let Some((kind, phase)) = sums else {
            // The reads can collide with the next block's writes only if `head_start` is a whole
            // block.
            let used = (head_start < depth).then(|| Guard::when(c, reading).later(1));
            let write = c.en & valid;
            return ReorderRam { ctx, depth, reading, read, labels, write, used, sums: None };
        };
        m.assert(
            Property::Memories,
            !(reading & valid) | phase.is_first,
            "the read-out of the totals overlaps a frame that needs the read port",
        );
        let used = Some(Guard::when(c, reading | (valid & !phase.is_first)).later(1));
        let read_clocks = ctx.device.ram_layout(depth).read_clocks();
        // A new total is written after the read of the old one, and one clock for the addition.
        let write = c.en & c.delayed_flag("total_valid", valid, read_clocks + 1);
        let is_first = c.delayed("is_first", phase.is_first, read_clocks);
        ReorderRam { ctx, depth, reading, read, labels, write, used, sums: Some((kind, is_first)) }
    }

    /// The clocks from a read address to its word.
    pub fn read_clocks(&self) -> usize {
        self.ctx.device.ram_layout(self.depth).read_clocks()
    }

    /// With a cyclic prefix: the labels of the beat that was read `clocks` clocks ago.
    pub fn labels(&self, clocks: usize) -> Option<PrefixedLabels<'m>> {
        let delayed = self.labels?.map(|name, signal| self.ctx.c.delayed(name, signal, clocks));
        Some(PrefixedLabels { delay: clocks, ..delayed })
    }

    /// The control for a bank with half the words. The bank is written only while `writes` is high,
    /// and its read data is used only for reads with `reads` high.
    pub fn half(&self, writes: Signal<'m>, reads: Signal<'m>) -> Self {
        let used = self.used.map(|_| Guard::when(self.ctx.c, self.reading & reads).later(1));
        ReorderRam { depth: self.depth / 2, write: self.write & writes, used, ..*self }
    }

    /// Places the RAM of bank number `bank` out of `banks`, with `word` as its input. Returns the
    /// read data, which follows `read_address` by `read_clocks`.
    pub fn place(
        &self,
        (bank, banks): (usize, usize),
        word: Signal<'m>,
        [write_address, read_address]: [Signal<'m>; 2],
    ) -> Signal<'m> {
        let (&Context { m, c, device, .. }, clocks) = (self.ctx, self.read_clocks());
        let named = |name| numbered(name, bank, banks);
        let mut ports = ram::Connections {
            write: self.write,
            write_address,
            word,
            read: c.en,
            read_address,
            layout: device.ram_layout(self.depth),
        };
        if self.sums.is_some() {
            ports.word = m.declare(&named("total"), word.shape());
            ports.read_address = self.reading.select(read_address, write_address);
            ports.write_address = c.delayed(&named("total_address"), write_address, clocks + 1);
        }
        let total = ports.word;
        let instance = if banks == 1 { "ram".to_owned() } else { named("bank") };
        let stored = ram::place(&instance, device, self.depth, ports, self.used);
        m.paragraph("");
        if let Some((kind, is_first)) = self.sums {
            let new = c.delayed(&named("addend"), word, clocks);
            m.clock(
                total,
                totals::combined(kind, &named("next"), is_first, stored, new),
                c.en,
                None,
            );
        }
        stored
    }
}
