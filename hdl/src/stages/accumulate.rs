//! The accumulator: sums each bin's power over K frames, or holds its peak.
//!
//! The running totals circulate in a delay line of one frame, and are output during frame K. The
//! first frame of a sum ignores the line's contents, so a reset need not clear the line. With
//! `kind.permutation` the bins are also reordered, and the totals are kept in the reorder RAM
//! instead.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. If K is chosen at run time, the input
//! `ends_sum` marks frame K. The latency, counted from frame
//! K, is 1 plus the time for any reordering.
//!
//! Each lane and each channel has its own totals.

use pipefft_plan::{Accumulate, Reorder};
use pipefft_rtl::Signal;

use super::reorder;
use crate::arithmetic::totals::{self, SumPhase};
use crate::context::{Block, Context};
use crate::lanes::{Lanes, numbered};
use crate::memory::delay;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, kind: &Accumulate) -> Block<'m> {
    // `entering` is the input with each power zero-extended to the width of a total.
    let (entering, lanes) = (totals::widened(ctx, input), input.samples.len());
    if let Some(permutation) = kind.permutation {
        // `waits_for_all`: no total is output until the frame's last beat is due.
        let reorder = &Reorder::new(permutation, true);
        return reorder::build(ctx, &entering, reorder, Some(kind));
    }
    let (&Context { m, c, device, ref frames, .. }, valid) = (ctx, input.timing.valid);
    let stepping = c.when(valid);
    let at = frames.cursor(stepping, "position", frames.beats);
    // Counts the frames of a sum: `is_first` is high in frame 1, and `is_final` in frame K.
    let phase = SumPhase::count(frames, at, kind, totals::ends_sum(ctx, kind), "frame");

    m.paragraph("The delay line advances only on valid samples, so frames may come with any gaps.");
    // A word is `{overflow, power}`.
    let words = Vec::from_iter((0..lanes).map(|lane| entering.lane(lane).word()));
    let totals = Vec::from_iter(
        (0..lanes).map(|lane| m.declare(&numbered("total", lane, lanes), words[0].shape())),
    );
    let joined = Signal::joined(totals.iter().copied());
    // The line is one word short of a frame, because the register `total` holds that word.
    let held = delay::word(stepping, device, "held", joined, frames.beats * frames.channels - 1);
    let samples = (0..lanes).map(|lane| {
        let width = words[lane].width();
        let before: Signal = held.bits(lane as u32 * width..(lane as u32 + 1) * width);
        let total = totals::combined(
            kind,
            &numbered("next", lane, lanes),
            phase.is_first,
            before,
            words[lane],
        );
        // `None`: the register has no reset.
        m.clock(totals[lane], total, stepping.en, None);
        entering.lane(0).unpacked(totals[lane], &numbered("", lane, lanes))
    });
    let samples = samples.collect();
    // The spectrum of a real signal has an extra signal for the power of bin N/2.
    let nyquist = input.nyquist.map(|power| {
        m.paragraph("Bin N/2 arrives together with bin 0, and has its own total.");
        let (new, with_bin_0) =
            (power.bits(0..ctx.stage.output.width()), stepping.when(at.position.is(0)));
        let total = m.declare("out_nyquist", new.shape());
        let before = with_bin_0.delayed("held_nyquist", total, frames.channels - 1);
        m.clock(
            total,
            totals::total(kind, phase.is_first.select(0, before), new),
            with_bin_0.en,
            None,
        );
        total
    });
    let output = Lanes { samples, nyquist, timing: ctx.pass_valid(valid & phase.is_final, 1) };
    ctx.block(output, 1, &totals::doc(kind))
}
