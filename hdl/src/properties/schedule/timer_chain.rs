//! The row of reference timers along the pipeline, and the lemmas that each stream between two blocks
//! matches its timer.
//!
//! With a run-time size, the delays between the timers depend on the size. A block that a frame skips
//! has a delay of 0, so every frame passes every timer.

use pipefft_plan::{Format, Kind, Stage};
use pipefft_rtl::{Shape, Signal};

use super::Lemma;
use super::timer::{Segment, StepEnable, Timer};
use crate::clocked::Clocked;
use crate::properties::Dut;
use crate::properties::frame_size::FrameSize;
use crate::properties::input_frames::{beats, longest_prefix, times};
use crate::properties::monitor_signals::TimedFrame;
use crate::properties::output_frames::{OutputPlace, fixed_prefix};
use crate::shell::HalfRate;

/// The name of the wire with the value of the next frame to start timer number `timer`.
pub fn arriving_value(timer: usize) -> String {
    format!("arriving_value{timer}")
}

pub struct TimerChain<'m> {
    pub timers: Vec<Timer<'m>>,
    /// `segments[i]` is the part of the pipeline between timers `i` and `i + 1`.
    pub segments: Vec<Segment<'m>>,
    /// The number of each stream's timer.
    pub of_stream: Vec<usize>,
    /// The size of the frames in the pipeline.
    pub size: FrameSize<'m>,
    /// Each stream's valid flag.
    pub valids: Vec<Signal<'m>>,
    /// If prefixes vary: the number of the timer that starts as the last block reads a frame's first
    /// beat. The timers from the one before it to the last are one step apart.
    pub reading: Option<usize>,
    /// For each size, the steps that the first timer counts.
    pub first_periods: Vec<usize>,
    /// With a doubled enable: the pipeline has stepped since the timed frame began. Until then that enable
    /// may miss a clock, because of an earlier pause.
    pub has_stepped: Option<Signal<'m>>,
    timed: TimedFrame<'m>,
    /// For each size, the steps that the last timer built so far counts, and its deadline.
    periods: Vec<usize>,
    deadlines: Vec<usize>,
}

impl<'m> TimerChain<'m> {
    /// Builds the timers of all streams. `c` has the first block's enable.
    pub fn new(dut: &Dut, c: Clocked<'m>, size: FrameSize<'m>, timed: TimedFrame<'m>) -> Self {
        let (m, chain) = (c.m, &dut.plan.chain);
        let (input, output) = (chain.input(), chain.output());
        // A rest that varies from frame to frame is not part of the period.
        let has_fixed_rest = !(chain.rests_for_prefix() && output.frame.prefix.varies);
        let period = |(halvings, rest): (usize, usize)| {
            beats(input, halvings) + if has_fixed_rest { rest * input.channels } else { 0 }
        };
        let periods = Vec::from_iter(chain.rests().into_iter().enumerate().map(period));
        let mut timers = TimerChain {
            timers: Vec::new(),
            segments: Vec::new(),
            of_stream: Vec::new(),
            size,
            valids: Vec::new(),
            reading: None,
            has_stepped: None,
            timed,
            first_periods: periods.clone(),
            periods,
            // The first deadline is the time from the input ports to the first block.
            deadlines: vec![dut.steps_before_chain * input.clocks; size.count],
        };
        for (index, stream) in dut.streams.iter().enumerate() {
            m.paragraph(format!("Stream {index} must match its timer."));
            timers.valids.push(m.import(&format!("valid{index}"), stream.timing.valid));
            match index.checked_sub(1) {
                None => {
                    let enable = StepEnable::new(c, "idle", input.clocks, timed.watching);
                    timers.add(dut, enable, timers.valids[0]);
                    m.assert(
                        Lemma::Stream(0),
                        timers.last().is_in_range(),
                        "a timer is beyond its end",
                    );
                }
                Some(block) => timers.pass(dut, block),
            }
            timers.of_stream.push(timers.timers.len() - 1);
            timers.assert_match(dut);
        }
        timers
    }

    pub fn last(&self) -> Timer<'m> {
        self.timers[self.timers.len() - 1]
    }

    /// The number of the stream that timer number `timer` belongs to, or leads up to.
    pub fn stream_of(&self, timer: usize) -> usize {
        self.of_stream.partition_point(|&own| own < timer)
    }

    /// The beats of a frame in stream number `stream`, of all channels.
    pub fn beats(&self, dut: &Dut, stream: usize) -> Signal<'m> {
        let (stages, output) = (&dut.plan.chain.stages, dut.plan.chain.output());
        match stages.get(stream) {
            Some(stage) => self.size.number(|halvings| beats(&stage.input, halvings)),
            None => self.with_prefix(output, self.last()),
        }
    }

    /// The beats of the frame at `timer` in the core's `output`, of all channels.
    pub fn with_prefix(&self, output: &Format, timer: Timer<'m>) -> Signal<'m> {
        self.size.number(|halvings| beats(output, halvings)) + times(timer.value, output.channels)
    }

    /// The place in the output of the beat that passes `timer` on this step.
    pub fn place_at(&self, timer: Timer<'m>) -> OutputPlace<'m> {
        let (position, channel) = (timer.at.position, timer.at.channel.index);
        OutputPlace { size: self.size, prefix: timer.passing_value(), position, channel }
    }

    /// Asserts that the last stream added so far matches its timer.
    fn assert_match(&self, dut: &Dut) {
        let valids = &self.valids;
        let (index, chain, timer) = (valids.len() - 1, &dut.plan.chain, self.last());
        let (m, steps, lemma) = (timer.enable.c.m, timer.enable.c.en, Lemma::Stream(index));
        let (sizes, first) = (chain.input().frame.sizes(), chain.first_entry());
        let is_skipped = |halvings: usize| first < index && index <= chain.entry(sizes[halvings]);
        let has_frame = timer.is_within(self.beats(dut, index));
        let mut is_due = has_frame;
        if (0..sizes.len()).any(is_skipped) {
            let skips = self.size.number(|halvings| is_skipped(halvings).into());
            let holds = !(steps & skips) | valids[first].equals(has_frame);
            m.assert(lemma, holds, "a frame that skips this stream is out of step");
            is_due = has_frame & !skips;
        }
        m.assert(lemma, !steps | valids[index].equals(is_due), "a stream's valid is out of step");
        if let Some(position) = dut.streams[index].timing.position {
            let position = m.import(&format!("position{index}"), position);
            let due = is_due.select(timer.at.position.wrap(position.shape()), 0);
            m.assert(lemma, !steps | position.equals(due), "a stream's position is out of step");
        }
    }

    fn add(&mut self, dut: &Dut, enable: StepEnable<'m>, trigger: Signal<'m>) {
        let (m, number, output) = (enable.c.m, self.timers.len(), dut.plan.chain.output());
        let is_summed = self.segments.iter().any(|segment| segment.summed.is_some());
        let values = [format!("value{number}"), arriving_value(number)].map(|name| {
            match output.frame.prefix.varies {
                true => m.declare(&name, Shape::counting(longest_prefix(output, 0) + 1)),
                false if dut.sums_vary() && !is_summed => m.declare(&name, Shape::BIT),
                false => fixed_prefix(output, self.size),
            }
        });
        let mut positions = self.size.number(|halvings| self.periods[halvings] / output.channels);
        if self.reading.is_some() && dut.plan.chain.rests_for_prefix() {
            positions = positions + values[0];
        }
        let deadline = self.timed.size.number(|halvings| self.deadlines[halvings]);
        let counted = (positions, output.channels);
        self.timers.push(Timer::new(enable, number, trigger, counted, values, deadline));
    }

    /// Divides the latency of block number `block`, except its last `spared` steps, into segments.
    /// The caller gives each of those steps a timer of its own. Returns each
    /// segment's delay for each size. A segment must be shorter than a frame period, so that it holds
    /// at most one frame start.
    fn delays(&self, dut: &Dut, block: usize, spared: usize) -> Vec<Vec<usize>> {
        let (chain, halves) = (&dut.plan.chain, dut.halved.is_some_and(|half| half.stage == block));
        // A sample may wait one more step for the half-rate enable.
        let latency = |(halvings, size)| match chain.path(size).any(|it| it == block) {
            true => dut.stages[block].latencies[halvings] + usize::from(halves) - spared,
            false => 0,
        };
        let sizes = chain.input().frame.sizes();
        let (mut left, mut segments) =
            (Vec::from_iter(sizes.into_iter().enumerate().map(latency)), Vec::new());
        while left.iter().any(|&steps| steps > 0) {
            let take = |(left, period): (&mut usize, &usize)| {
                let delay = (*left).min(period - 1);
                // If the stage halves the rate, its last segment needs at least two steps, because
                // the half-rate stream may start on either of two steps.
                let delay = delay - usize::from(halves && *left - delay == 1);
                *left -= delay;
                delay
            };
            segments.push(left.iter_mut().zip(&self.periods).map(take).collect());
        }
        segments
    }

    /// Adds the timers that cover the latency of block number `block`.
    fn pass(&mut self, dut: &Dut, block: usize) {
        let chain = &dut.plan.chain;
        let Stage { kind, input, output, .. } = &chain.stages[block];
        let halved = dut.halved.filter(|half| half.stage == block);
        // `sums` is how many input frames the stage sums into one output frame.
        let sums = output.frame.sources / input.frame.sources;
        let read_steps =
            dut.prefixed.filter(|_| output.frame.prefix.varies).map_or(0, |it| it.delay + 1);
        let mut segments = self.delays(dut, block, read_steps);
        let before_reading = segments.len();
        segments.resize(before_reading + read_steps, vec![1; self.size.count]);
        for (index, delays) in segments.iter().enumerate() {
            let (before, number, size) = (self.last(), self.segments.len(), self.size);
            let (mut enable, is_last) = (before.enable, index + 1 == segments.len());
            for (deadline, delay) in self.deadlines.iter_mut().zip(delays) {
                *deadline += delay * enable.clocks;
            }
            let m = enable.c.m;
            let lemma = if is_last { Lemma::Stream(block + 1) } else { Lemma::Within(block) };
            let delay = size.number(|halvings| delays[halvings]);
            let mut trigger = match delay.is_constant() {
                true => before.at.is(delays[0]),
                false => before.at.beat().equals(delay) & (before.trigger | !delay.is(0)),
            };
            let steps = |halvings: usize| self.deadlines[halvings] / chain.input().clocks;
            let offset = size.number(|halvings| steps(halvings) - dut.steps_before_chain);
            let has_frame = before.is_running_before(delay + 1);
            let mut segment = Segment { delay, offset, has_frame, summed: None };
            // No block behind a memory-based transform relies on the rest between frames, and shorter
            // timers make the BDDs much smaller.
            if is_last && matches!(kind, Kind::InPlace(_)) {
                self.periods = vec![beats(input, 0)];
            }
            if let Some(HalfRate { c, starts_high, .. }) = halved.filter(|_| is_last) {
                let phase = enable.c.counter("phase", 2, starts_high.into());
                let en = m.import("halved_en", c.en);
                let is_in_step = en.equals(enable.c.en & phase);
                m.assert(Lemma::Enables, is_in_step, "the second enable is out of step");
                let c = Clocked { en, ..enable.c };
                enable = StepEnable::new(c, "halved_idle", output.clocks, self.timed.watching);
                enable.phase = Some(phase);
                self.periods[0] /= 2;
                segment.has_frame = before.is_running_before(delay) | (trigger & phase);
                trigger = trigger | before.at.is(delays[0] - 1);
            } else if let Some(en) = dut.doubled.filter(|_| is_last && output.clocks < input.clocks)
            {
                let c = Clocked { en: m.import("doubled_en", en), ..enable.c };
                let is_step = c.counter("is_step", 2, 1);
                m.assert(
                    Lemma::Enables,
                    enable.c.en.equals(c.en & is_step),
                    "the second enable is out of step",
                );
                let has_stepped = m.declare("has_stepped", Shape::BIT);
                let watching = self.timed.watching;
                Clocked::always(m, c.rst).control(
                    has_stepped,
                    0,
                    watching & (has_stepped | enable.c.en),
                );
                self.has_stepped = Some(has_stepped);
                enable = StepEnable::new(c, "doubled_idle", output.clocks, watching & has_stepped);
                self.periods[0] *= 2;
                trigger = trigger & is_step;
            } else if is_last && sums > 1 && dut.sums_vary() {
                (trigger, segment.summed) = (trigger & before.value, Some(m.constant(0)));
            } else if is_last && sums > 1 {
                let summed = enable.c.when(trigger).counter(&format!("summed{number}"), sums, 0);
                m.assert(lemma, summed.less_than(sums as i128), "a sum has too many frames");
                (trigger, segment.summed) = (trigger & summed.is(sums - 1), Some(summed));
            }
            self.segments.push(segment);
            if index == before_reading {
                self.reading = Some(number + 1);
            }
            self.add(dut, enable, trigger);
            let timer = self.last();
            m.assert(
                lemma,
                !(timer.trigger & enable.c.en) | timer.at.is(0),
                "a timer misses a frame",
            );
            m.assert(lemma, timer.is_in_range(), "a timer is beyond its end");
        }
    }
}
