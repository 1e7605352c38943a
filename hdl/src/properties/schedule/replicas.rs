//! Ghost copies of the control logic that handles a varying cyclic prefix: the counters of its queue,
//! and the read-out of the last block.
//!
//! That logic is too wide for BDDs, and induction cannot see the registers inside a block. So PDR
//! proves that the hardware equals its copy, which is easy, and induction that the copy matches the
//! timers.

use pipefft_rtl::Signal;

use super::Lemma;
use super::backlog::Backlog;
use crate::context::PrefixedLabels;
use crate::frames::FrameCounters;
use crate::lanes::position_in;
use crate::properties::output_frames::fixed_prefix;
use crate::properties::prefix_log::PrefixLog;
use crate::stages::{ReadOut, read_out};

/// Asserts that the queue's output `head` is the prefix of the frame that enters the last block.
pub fn assert_queue<'m>(
    backlog: &Backlog<'m, '_>,
    frames: &FrameCounters<'m>,
    log: PrefixLog<'m>,
    head: Signal<'m>,
) {
    let Backlog { dut, chain, c, starts, entering, .. } = *backlog;
    let (m, block) = (c.m, dut.stages.len() - 1);
    let (number, beats) = (chain.of_stream[block], chain.beats(dut, block));
    let timer = chain.timers[number];
    m.paragraph("A copy of the counters in the prefixes' queue.");
    let passes = chain.valids[block] & timer.enable.c.en;
    let at = frames.cursor(c.when(passes), "queue_position", frames.beats);
    let pops = passes & frames.ends(at, frames.beats);
    let popped = c.when(pops).counter("popped", 1 << log.next.width(), 0);
    let collides = starts & (popped + pops).wrap(popped.shape()).equals(log.next);
    let is_written = log.is_full | popped.less_than(log.next);
    let is_stored = is_written & !c.delayed_flag("has_collided", collides, 1);
    let holds = !is_stored | head.equals(log.at(popped));
    m.assert(Lemma::Stored, holds, "the queue does not give what it has stored");

    let is_running = timer.is_running_before(beats);
    let queued = entering + backlog.frames[number] + is_running;
    let holds = at.position.equals(is_running.select(timer.at.position, 0))
        & at.channel.index.equals(is_running.select(timer.at.channel.index, 0))
        & (log.next - queued).wrap(popped.shape()).equals(popped)
        & (log.is_full | !log.next.less_than(queued));
    m.assert(Lemma::Popped, holds, "the prefixes' queue has lost count");
    let longest = fixed_prefix(dut.plan.chain.output(), chain.size);
    let is_right = head.equals(timer.passing_prefix()) & !longest.less_than(head);
    m.assert(Lemma::Head, !passes | is_right, "the queue gives a wrong prefix");
}

/// Asserts that the last block's valid flag and `labels` follow the timers from number `reading` on.
pub fn assert_read_out<'m>(
    backlog: &Backlog<'m, '_>,
    frames: &FrameCounters<'m>,
    labels: PrefixedLabels<'m>,
    reading: usize,
) {
    let (chain, output) = (backlog.chain, backlog.dut.plan.chain.output());
    let (start, c) = (chain.timers[reading - 1], chain.last().enable.c);
    let m = c.m;
    m.paragraph("A copy of the last block's read-out, and of the registers behind it.");
    let ReadOut { reading: mut valid, in_prefix, cursor, labels: mut copied } =
        read_out(c, frames, start.trigger, start.arriving_prefix);
    let first = chain.place_at(chain.timers[reading]);
    let holds = valid.select(
        in_prefix.equals(first.position.less_than(first.prefix)),
        cursor.channel.index.is(0),
    );
    m.assert(Lemma::ReadOut, holds, "the read-out is in the wrong part of its frame");
    for (number, &timer) in chain.timers.iter().enumerate().skip(reading) {
        if number > reading {
            valid = c.delayed_flag(&format!("read_valid{number}"), valid, 1);
            copied = copied.map(|name, label| c.register(&format!("{name}{number}"), label));
        }
        let place = chain.place_at(timer);
        let is_labelled = position_in(copied.position, 0, output.lanes)
            .equals(place.indices(output)[0])
            & copied.channel.map_or(m.constant(1), |channel| channel.equals(place.channel))
            & copied.last.equals(place.is_last(output));
        let is_due = timer.is_within(chain.with_prefix(output, timer));
        let holds = valid.equals(is_due) & (!valid | is_labelled);
        m.assert(Lemma::ReadOut, holds, "the read-out does not match its timer");
    }
    let same_channel = labels.channel.zip(copied.channel).map(|(own, copy)| own.equals(copy));
    let has_labels = labels.position.equals(copied.position)
        & labels.last.equals(copied.last)
        & same_channel.unwrap_or(m.constant(1));
    let holds = chain.valids[chain.valids.len() - 1].equals(valid) & (!valid | has_labels);
    m.assert(Lemma::Copied, holds, "the last block differs from its copy");
}
