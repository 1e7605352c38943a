//! The lemmas that each frame keeps its *value* on the way to the block that needs it. The value
//! is the length of the frame's prefix or, if sums vary in length, the flag that it ends its sum.
//!
//! Each timer carries the value of its latest frame. The queue that does so in the hardware is too wide
//! for BDDs, so its counters have a ghost copy. PDR proves that the queue equals the copy, and induction
//! that the copy matches the timers.

use pipefft_rtl::Signal;

use super::Lemma;
use super::backlog::Backlog;
use crate::frames::FrameCounters;
use crate::properties::output_frames::fixed_prefix;
use crate::properties::value_log::ValueLog;

/// Drives each timer's `value` and `arriving_value`, and asserts that they are the logged ones. `pushed` is the value that
/// the framer gives to a frame that starts. Returns the value of the newest frame.
pub fn carry<'m>(backlog: &Backlog<'m, '_>, log: ValueLog<'m>, pushed: Signal<'m>) -> Signal<'m> {
    let Backlog { chain, monitor, c, starts, entering, .. } = *backlog;
    let m = c.m;
    m.paragraph("Each timer carries the value of its latest frame.");
    let holds = !starts | pushed.equals(monitor.value);
    m.assert(Lemma::Starts, holds, "the framer takes a wrong value");
    let newest = m.declare("newest_value", chain.timers[0].value.shape());
    c.when(starts).control(newest, 0, pushed);
    let most = largest(backlog);
    // `later` frames have started since the one that has `value`.
    let assert_logged = |stream, value: Signal<'m>, later: Signal<'m>, is_inside: Signal<'m>| {
        let holds = value.equals(log.before(later + 1)) & !(is_inside & most.less_than(value));
        m.assert(Lemma::Values(stream), holds, "a frame has a wrong value");
    };
    assert_logged(0, newest, m.constant(0), !entering.is(0));
    for (number, timer) in chain.timers.iter().enumerate().take(backlog.frames.len()) {
        let arriving = number.checked_sub(1).map_or(newest, |earlier| {
            let before = chain.timers[earlier];
            chain.segments[earlier].delay.is(0).select(before.arriving_value, before.value)
        });
        m.assign(timer.arriving_value, arriving);
        c.when(timer.starts()).control(timer.value, 0, timer.arriving_value);
        assert_logged(
            chain.stream_of(number),
            timer.value,
            entering + backlog.frames[number],
            !timer.at.is(0),
        );
    }
    newest
}

/// Asserts that the queue's output `head` is the value of the frame that enters block number `block`.
pub fn assert_queue<'m>(
    backlog: &Backlog<'m, '_>,
    frames: &FrameCounters<'m>,
    log: ValueLog<'m>,
    (block, head): (usize, Signal<'m>),
) {
    let Backlog { dut, chain, c, starts, entering, .. } = *backlog;
    let m = c.m;
    let (number, beats) = (chain.of_stream[block], chain.beats(dut, block));
    let timer = chain.timers[number];
    m.paragraph("A copy of the counters in the values' queue.");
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
    m.assert(Lemma::Popped, holds, "the values' queue has lost count");
    let most = largest(backlog);
    let is_right = head.equals(timer.passing_value()) & !most.less_than(head);
    m.assert(Lemma::Head, !passes | is_right, "the queue gives a wrong value");
}

/// The largest value that a frame of the current size may have.
fn largest<'m>(Backlog { dut, chain, c, .. }: &Backlog<'m, '_>) -> Signal<'m> {
    if dut.sums_vary() {
        // The value is a flag.
        c.m.constant(1)
    } else {
        fixed_prefix(dut.plan.chain.output(), chain.size)
    }
}
