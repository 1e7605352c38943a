//! A ghost copy of the read-out of the last block, in a core whose cyclic prefix varies.
//!
//! That logic is too wide for BDDs, and induction cannot see the registers inside a block. So PDR
//! proves that the hardware equals its copy, which is easy, and induction that the copy matches the
//! timers.

use super::Lemma;
use super::backlog::Backlog;
use crate::context::PrefixedLabels;
use crate::frames::FrameCounters;
use crate::lanes::position_in;
use crate::stages::{ReadOut, read_out};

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
        read_out(c, frames, start.trigger, start.arriving_value);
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
