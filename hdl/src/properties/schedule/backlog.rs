//! The lemmas for a core with run-time settings: the queues that carry the settings have room for all
//! frames in the pipeline, and the size changes only while the pipeline is empty.
//!
//! A timer's *backlog* is the number of frames that have started the first timer and not yet this
//! one. Frames are at least a period apart, so the backlog is at most the delay from the first
//! timer, divided by the period.

use pipefft_rtl::Signal;

use super::Lemma;
use super::frame_counts::Entering;
use super::timer_chain::TimerChain;
use crate::clocked::Clocked;
use crate::properties::Dut;
use crate::properties::input_frames::times;
use crate::properties::monitor_signals::MonitorSignals;

pub struct Backlog<'m, 'a> {
    pub dut: &'a Dut<'a, 'a>,
    pub chain: &'a TimerChain<'m>,
    pub monitor: MonitorSignals<'m>,
    /// The reset, with an enable that is always high.
    pub c: Clocked<'m>,
    /// The framer takes the first beat of a frame.
    pub starts: Signal<'m>,
    /// The number of frames that have entered the core and not yet started the first timer.
    pub entering: Signal<'m>,
    /// The backlog of each timer ahead of any accumulator.
    pub frames: Vec<Signal<'m>>,
}

impl<'m, 'a> Backlog<'m, 'a> {
    /// Counts the backlogs, and asserts their bounds.
    pub fn new(
        dut: &'a Dut<'a, 'a>,
        chain: &'a TimerChain<'m>,
        monitor: MonitorSignals<'m>,
        starts: Signal<'m>,
        Entering { frames: entering, exiting, .. }: Entering<'m>,
    ) -> Self {
        let (m, first) = (starts.builder(), chain.timers[0]);
        let c = Clocked::always(m, first.enable.c.rst);
        m.paragraph("backlog<i> counts the frames that have started timer 0 and not yet timer i.");
        m.assert(Lemma::Starts, starts.equals(monitor.starts), "the framer misses a frame's start");
        // The steps since the newest frame started the first timer, up to one period.
        let period = first.period();
        let since = m.wire("since_newest", first.at.is(0).select(period, first.at.beat()));
        let lead = entering.is(0).select(since, 0) + dut.steps_before_chain as i128;
        m.assert(
            Lemma::Entry,
            !(monitor.starts & lead.less_than(period)),
            "a frame comes too soon",
        );

        let mut frames = vec![m.constant(0)];
        let unsummed = chain.segments.iter().take_while(|segment| segment.summed.is_none());
        for (number, segment) in (1..).zip(unsummed) {
            let timer = chain.timers[number];
            let events = [first.starts(), timer.starts()];
            let backlog = c.up_down_counter(&format!("backlog{number}"), dut.most_frames, events);
            let mut counted = timer.is_running_before(period).select(timer.at.beat(), period);
            // A half-rate timer has counted two of the first timer's steps for each of its own.
            if let Some(phase) = timer.enable.phase {
                counted = timer.at.is(0).select(period, times(timer.at.beat(), 2)) + phase - 1;
            }
            let span = chain.size.pick(|halvings| times(backlog, chain.first_periods[halvings]));
            let is_counted = backlog.equals(frames[number - 1] + segment.has_frame);
            m.assert(
                Lemma::Backlog(chain.stream_of(number)),
                is_counted,
                "a backlog has lost count",
            );
            let are_apart = !(segment.offset + counted).less_than(span + since);
            m.assert(
                Lemma::Spacing(chain.stream_of(number)),
                are_apart,
                "frames are too close together",
            );
            frames.push(backlog);
        }
        if let Some(&last) = frames.get(chain.segments.len()) {
            let is_counted = monitor.inside.equals(entering + last + exiting);
            m.assert(Lemma::Owed, is_counted, "the monitor has lost count of the frames");
        }
        Backlog { dut, chain, monitor, c, starts, entering, frames }
    }

    /// Asserts, for each queue that the framer fills, that it has room for each frame that starts, and
    /// has the value of each frame that reaches its block.
    pub fn assert_queues(&self) {
        let Backlog { dut, chain, c, starts, .. } = *self;
        let depth = dut.most_frames.next_power_of_two();
        for block in dut.queues.iter().filter(|it| it.source.is_none()).map(|it| it.block) {
            c.m.paragraph(format!("The frames in the queue of block {block}."));
            let (number, beats) = (chain.of_stream[block], chain.beats(dut, block));
            let (timer, pops) = (chain.timers[number], self.pops(block));
            let queued = c.up_down_counter(&format!("queued{block}"), depth, [starts, pops]);
            let counted = self.entering + self.frames[number] + timer.is_running_before(beats);
            c.m.assert(Lemma::Backlog(block), queued.equals(counted), "a queue has lost count");
            // A value cannot be read on the clock after it was written.
            let is_fresh =
                c.delayed_flag(&format!("is_fresh{block}"), starts & queued.equals(pops), 1);
            let passes = timer.enable.c.en & timer.is_within(beats);
            let holds = !(starts & queued.is(depth)) & !(passes & (queued.is(0) | is_fresh));
            c.m.assert(Lemma::Queued(block), holds, "a queue overflows or runs dry");
        }
    }

    /// High when the last beat of a frame passes in stream number `stream`.
    fn pops(&self, stream: usize) -> Signal<'m> {
        let timer = self.chain.timers[self.chain.of_stream[stream]];
        timer.enable.c.en & (timer.at.beat() + 1).equals(self.chain.beats(self.dut, stream))
    }

    /// With a run-time size, asserts that all timers are idle when the size changes. Returns a flag
    /// for the first clock at a new size.
    pub fn assert_size_changes(&self) -> Signal<'m> {
        let Backlog { dut, chain, monitor, c, starts, entering, .. } = *self;
        let Some(leaves) = dut.frame_leaves else { return c.m.constant(0) };
        let (m, size) = (c.m, chain.size);
        m.paragraph("The size changes only while the pipeline is empty.");
        let changes = m.wire("size_changes", !size.equals(size.held(c, "halvings_before")));
        let leaves = m.import("frame_leaves", leaves);
        let held = c.up_down_counter("frames_held", dut.most_frames, [starts, leaves]);
        m.assert(Lemma::Empty, !changes | held.is(0), "the size changes under a frame");
        let is_in_range =
            (!starts | held.less_than(dut.most_frames as i128)) & !(leaves & held.is(0));
        m.assert(Lemma::Held, is_in_range, "the pipeline holds too many frames or too few");
        let counted = entering + self.frames[chain.segments.len()] + !chain.last().at.is(0);
        m.assert(Lemma::Owed, held.equals(counted), "the framer has lost count of the frames");
        let is_known = monitor.earlier_size.equals(size);
        m.assert(Lemma::Owed, held.is(0) | is_known, "a frame has another size than its own");
        let is_wanted = !monitor.starts | monitor.size.equals(size);
        m.assert(Lemma::Entry, is_wanted, "a frame enters at another size than its own");

        m.assert(
            Lemma::NoneEntering,
            !changes | entering.is(0),
            "the size changes as a frame enters",
        );
        for (number, timer) in chain.timers.iter().enumerate() {
            let lemma = match chain.of_stream.binary_search(&number) {
                Ok(stream) => Lemma::Idle(stream),
                Err(next_stream) => Lemma::IdleWithin(next_stream - 1),
            };
            m.assert(lemma, !changes | timer.at.is(0), "the size changes too soon");
        }
        for ((number, timers), segment) in (1..).zip(chain.timers.windows(2)).zip(&chain.segments) {
            let [before, after] = [timers[0], timers[1]].map(|timer| timer.at.beat());
            let follows = !segment.delay.less_than(before) | before.equals(after + segment.delay);
            m.assert(
                Lemma::Follows(chain.stream_of(number)),
                follows,
                "a timer does not follow the one before",
            );
        }
        changes
    }
}
