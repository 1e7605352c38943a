//! The RAM of a reorder, or of one of its banks, and when it is read.
//!
//! With sums a frame adds to the words in their places, and only the last one's end starts the reading
//! and the next pattern. That falls into the next sum's first frame, which has no use for the read port.

use pipefft_plan::{Accumulate, Format, Reorder};
use pipefft_rtl::Signal;

use crate::Property;
use crate::arithmetic::totals::{self, SumPhase};
use crate::context::Context;
use crate::frames::Cursor;
use crate::guard::Guard;
use crate::lanes::numbered;
use crate::memory::ram;

#[derive(Clone, Copy)]
pub struct ReorderSpec<'a> {
    pub reorder: &'a Reorder,
    pub sums: Option<&'a Accumulate>,
}

impl ReorderSpec<'_> {
    /// How many beats of a block are in when reading starts, in a frame of `size`.
    pub fn head_start(&self, format: &Format, size: usize) -> usize {
        let (permutation, Format { lanes, channels, .. }) =
            (self.reorder.permutation.within(size), *format);
        let (fewest, all) =
            (permutation.overtaking(lanes) * channels + 1, permutation.block() / lanes * channels);
        match self.sums {
            Some(_) => all,
            None if self.reorder.waits_for_all => fewest.max(all - 1),
            None => fewest,
        }
    }

    /// With sums, a cursor whose rounds count only in a sum's last frame, and where the sum stands.
    pub fn sum_phase<'m>(
        &self,
        ctx: &Context<'m>,
        mut at: Cursor<'m>,
        side: &str,
    ) -> (Cursor<'m>, Option<SumPhase<'m>>) {
        let phase =
            self.sums.map(|kind| SumPhase::count(&ctx.frames, at, kind, &format!("{side}_frame")));
        at.channel.per_position = phase
            .map_or(at.channel.per_position, |phase| at.channel.per_position.when(phase.is_final));
        (at, phase)
    }

    pub fn doc(&self) -> String {
        self.sums.map_or(String::new(), |kind| format!("{} ", totals::doc(kind)))
    }
}

pub struct ReorderRam<'m, 'a> {
    ctx: &'a Context<'m>,
    depth: usize,
    pub reading: Signal<'m>,
    pub read: Cursor<'m>,
    write: Signal<'m>,
    /// Where no word that matters meets a write: when one matters.
    used: Option<Guard<'m>>,
    /// With whether the word that has been read is from before this sum.
    sums: Option<(&'a Accumulate, Signal<'m>)>,
}

impl<'m, 'a> ReorderRam<'m, 'a> {
    /// For blocks of `beats` in each channel. `written` counts the beats that are `valid`.
    pub fn new(
        ctx: &'a Context<'m>,
        valid: Signal<'m>,
        written: Cursor<'m>,
        (beats, head_start): (usize, usize),
        sums: Option<(&'a Accumulate, SumPhase<'m>)>,
    ) -> Self {
        let (&Context { m, c, ref frames, .. }, read_clocks) = (ctx, ReorderRam::read_clocks(ctx));

        // With a run-time size it is always the last beat but one.
        let is_due = match frames.last_position() {
            Some(mask) if frames.channels == 1 => written.position.equals(mask ^ 1),
            Some(mask) => {
                written.position.equals(mask) & written.channel.index.is(frames.channels - 2)
            }
            None => written.is(head_start - 1),
        };
        let is_due = sums.map_or(is_due, |(_, phase)| is_due & phase.is_final);
        let (reading, read) = frames.read_cursor(c, valid & is_due, beats);
        let depth = beats * frames.channels;
        let Some((kind, phase)) = sums else {
            let used = (head_start < depth).then(|| Guard::when(c, reading).later(1));
            return ReorderRam { ctx, depth, reading, read, write: c.en & valid, used, sums: None };
        };
        m.assert(
            Property::Memories,
            !(reading & valid) | phase.is_first,
            "sums are read while others need the port",
        );
        let used = Some(Guard::when(c, reading | (valid & !phase.is_first)).later(1));
        let write = c.en & c.delayed_flag("total_valid", valid, read_clocks + 1);
        let is_first = c.delayed("is_first", phase.is_first, read_clocks);
        ReorderRam { ctx, depth, reading, read, write, used, sums: Some((kind, is_first)) }
    }

    /// For a bank of half the words, which takes part only where `writes` or `reads`.
    pub fn half(&self, writes: Signal<'m>, reads: Signal<'m>) -> Self {
        let used = self.used.map(|_| Guard::when(self.ctx.c, self.reading & reads).later(1));
        ReorderRam { depth: self.depth / 2, write: self.write & writes, used, ..*self }
    }

    pub fn read_clocks(ctx: &Context) -> usize {
        1 + ctx.device.ram_registers
    }

    /// Bank number `bank` of `banks`. Returns the word that is read, `read_clocks` later.
    pub fn place(
        &self,
        (bank, banks): (usize, usize),
        word: Signal<'m>,
        [write_address, read_address]: [Signal<'m>; 2],
    ) -> Signal<'m> {
        let (&Context { m, c, device, .. }, clocks) = (self.ctx, ReorderRam::read_clocks(self.ctx));
        let named = |name| numbered(name, bank, banks);
        let mut ports =
            ram::Connections { write: self.write, write_address, word, read: c.en, read_address };
        if self.sums.is_some() {
            ports.word = m.declare(&named("total"), word.shape());
            ports.read_address = self.reading.select(read_address, write_address);
            ports.write_address = c.delayed(&named("total_address"), write_address, clocks + 1);
        }
        let total = ports.word;
        let instance = if banks == 1 { "ram".to_owned() } else { named("bank") };
        let stored = ram::place(&instance, device, self.depth, ports, self.used);
        m.paragraph("");
        let stored = c.delayed(&named("word"), stored, clocks - 1);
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
