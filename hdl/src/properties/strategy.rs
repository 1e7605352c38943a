//! The proof strategy: the order in which the lemmas are proved, and which logic each step may
//! ignore. [`Lemma`] and `Property` describe what the steps prove.
//!
//! A *block* is the Verilog module of one pipeline stage. *Stream* `i` is the input of block `i`, and
//! the last stream is the last block's output. Each stream has a reference timer.
//!
//! A proof has four phases: the input, the lemmas on the run-time settings, each block, and the
//! properties at the ports. A block is proved alone, with its input stream and the enable
//! unconstrained. The second and the last phase use induction over the timers, with all blocks cut off.

use std::ops::RangeInclusive;
use std::slice;

use pipefft_plan::Kind;

use super::schedule::{self, Lemma, Lemma::*, Schedule};
use super::steps::{ProofMethod, ProofMethod::*, ProofStep, names};
use super::{Dut, Property::*, promises};
use crate::shell::{InputBeat, PlacedQueue, framer, input_fifo};

/// A list of the names of the given properties and lemmas.
macro_rules! topics {
    ($($topic:expr),*) => { vec![$($topic.to_string()),*] };
}

/// A lemma that there is one of for each stream.
type LemmaOf = fn(usize) -> Lemma;

/// The lemmas on the backlog, in three groups, each of which relies on those before it.
const BACKLOG_LEMMAS: [&[LemmaOf]; 3] = [&[Rests, Rested], &[Follows, Backlog, Spacing], &[Values]];

fn of_streams(lemmas: &[LemmaOf], streams: RangeInclusive<usize>) -> Vec<String> {
    streams.flat_map(|stream| lemmas.iter().map(move |lemma| lemma(stream).to_string())).collect()
}

/// The lemmas that these streams, which must not include stream 0, match the timers that lead up to them.
fn timers_of(streams: RangeInclusive<usize>) -> Vec<String> {
    streams.flat_map(|stream| topics![Stream(stream), Within(stream - 1)]).collect()
}

pub fn steps(dut: &Dut, schedule: &Schedule) -> Vec<ProofStep> {
    let strategy = Strategy { dut, schedule, end: dut.stages.len() };
    let blocks = (0..strategy.end).flat_map(|block| strategy.block(block));
    [strategy.input(), strategy.settings(), blocks.collect(), strategy.output()].concat()
}

fn step(
    goals: Vec<String>,
    given: Vec<String>,
    free: &[Vec<String>],
    method: ProofMethod,
) -> ProofStep {
    ProofStep { goals, within: None, given, given_earlier: Vec::new(), free: free.concat(), method }
}

/// `step` with only those goals that lie in `instance`.
fn within(instance: &str, step: ProofStep) -> ProofStep {
    ProofStep { within: Some(instance.to_owned()), ..step }
}

/// The paths of these wires of `instance`.
fn wires_of(instance: &str, wires: &[&str]) -> Vec<String> {
    wires.iter().map(|wire| format!("{instance}.{wire}")).collect()
}

struct Strategy<'m, 'a> {
    dut: &'a Dut<'m, 'a>,
    schedule: &'a Schedule,
    /// The number of the last stream.
    end: usize,
}

impl Strategy<'_, '_> {
    /// The steps for the handshake and the way to the first block.
    fn input(&self) -> Vec<ProofStep> {
        let (dut, last) = (self.dut, self.stream(self.end));
        let beats = dut.behind_fifo.iter().map(|(beat, _)| beat);
        let offered = names(beats.flat_map(|beat| {
            InputBeat::FIELDS.map(|pin| beat.field(pin)).into_iter().flatten().chain([beat.valid])
        }));
        // In `promises`, `ends` marks an output frame's last beat, and `ahead` counts the frames in
        // front of the one whose latency is checked.
        let of_output = wires_of(promises::INSTANCE, &["ends", "ahead"]);
        let free = [last.clone(), of_output, offered, names(dut.frame_leaves)];
        let of_size = step(topics![Size, Empty], topics![], &free, Pdr);
        let idle = self.induction(self.idle(0..=self.end), topics![Size, Empty]);
        let (end, over) = (self.end, of_streams(&[RestsOver], 0..=self.end));
        let rests =
            [of_streams(&[Rests], 0..=end), timers_of(1..=end), topics![Stream(0), Entry]].concat();
        let mut steps = vec![
            ProofStep { given_earlier: topics![Held], ..of_size },
            ProofStep { given_earlier: self.all_of_timers(), ..idle },
            ProofStep {
                given_earlier: rests,
                ..self.induction(over, [topics![Size], self.idle(0..=end)].concat())
            },
            step(topics![OutputHolds, QuietInReset], topics![], &[], Pdr),
            // The output's skid buffer, and the divider of a core with several clocks per sample.
            within("skid", step(topics![Queues], topics![], slice::from_ref(&last), Pdr)),
            within("enable_divider", step(topics![Queues], topics![], &[last], Pdr)),
        ];
        let goals = topics![Stream(0), Entry, Starts, Running, PrefixTaken];
        let given = topics![NoneEntering, Idle(0)];
        if dut.input_copy.is_some() {
            let goals = [goals, topics![InputSide, Rested(0), Rests(0)]].concat();
            steps.push(step(topics![InputCopied, Room, Enables], topics![], &free, Pdr));
            steps.push(step(goals, [given, topics![InputCopied, Size]].concat(), &free, Induction));
        } else {
            steps.push(step(
                [goals, topics![Room, Enables]].concat(),
                given.clone(),
                &free,
                Reachability,
            ));
            steps.push(step(topics![Rested(0)], given, &free, Reachability));
        }
        if let Some((_, ready)) = dut.behind_fifo {
            let of_fifo = step(topics![Memories], topics![], &[names([ready])], Reachability);
            steps.push(within(input_fifo::INSTANCE, of_fifo));
        }
        steps
    }

    /// The steps for the backlog of frames, and for the room in the queues that carry their run-time
    /// settings. Each step takes a few streams, because one for all would take far longer.
    fn settings(&self) -> Vec<ProofStep> {
        const STREAMS_IN_A_STEP: usize = 5;
        let mut steps = Vec::new();
        for first in (0..=self.end).step_by(STREAMS_IN_A_STEP) {
            let streams = first..=self.end.min(first + STREAMS_IN_A_STEP - 1);
            let of = |lemmas: &[LemmaOf]| of_streams(lemmas, streams.clone());
            let rested = of_streams(&[Rested], first.max(1)..=*streams.end());
            let over = of_streams(&[RestsOver], first.saturating_sub(1)..=*streams.end());
            let groups = [
                ([of(&[Rests]), rested].concat(), [topics![Rested(0)], over].concat()),
                (of(&[Follows, Backlog, Spacing, Queued]), of(&[Rests])),
                (of(&[Values]), of(&[Backlog, Spacing])),
            ];
            let mut before = Vec::new();
            for ((goals, given), lemmas) in groups.into_iter().zip(BACKLOG_LEMMAS) {
                before.extend(
                    first.checked_sub(1).into_iter().flat_map(|it| of_streams(lemmas, it..=it)),
                );
                let step =
                    self.local_induction(streams.clone(), goals, [given, before.clone()].concat());
                let given_earlier = timers_of(first.saturating_sub(1).max(1)..=*streams.end());
                steps.push(ProofStep { given_earlier, ..step });
            }
        }
        steps
    }

    /// The steps for block number `block`, and for a queue that serves it.
    fn block(&self, block: usize) -> Vec<ProofStep> {
        let (dut, name) = (self.dut, &self.dut.stages[block].name);
        let (mut given, mut free) = self.cut_at(block, block + 1);
        let mut steps = Vec::new();
        for queue in dut.queues.iter().filter(|queue| queue.block == block) {
            let (mut of_queue, mut cut) = self.cut_at(queue.source.unwrap_or(block), block);
            if queue.source.is_none() {
                of_queue.push(Queued(block).to_string());
                cut.extend(names(dut.starts));
            }
            let goals = topics![Queues, Memories];
            steps.push(within(
                &queue.instance,
                step(goals, of_queue.clone(), &[cut.clone()], Reachability),
            ));
        }
        let prefix = dut.plan.chain.stages[block].output.frame.prefix;
        if let Some(queue) = dut.value_queue().filter(|queue| queue.block == block) {
            free.extend([names([queue.head]), self.arriving_value(block)].concat());
            given.extend(topics![Head, Rested(block)]);
            steps.extend(self.value_queue(queue));
        }
        if prefix.varies {
            steps.extend(self.varying_prefix(block, &free));
        } else {
            let labelled = if prefix.exists() { topics![Labelled] } else { topics![] };
            let goals = [topics![Stream(block + 1), Within(block)], labelled].concat();
            steps.push(step(goals, given.clone(), slice::from_ref(&free), Reachability));
        }
        let free = [free];
        let is_in_place = matches!(dut.plan.chain.stages[block].kind, Kind::InPlace(_));
        let method = if is_in_place { ScrambledReachability } else { Reachability };
        steps.push(within(name, step(topics![Memories], given, &free, method)));
        // A time-multiplexed multiplier relies on the spacing of the enable's pulses, so the enable
        // stays connected here.
        steps.push(within(name, step(topics![Queues], topics![], &[self.stream(self.end)], Pdr)));
        steps
    }

    /// The steps that show that `queue` gives its block the value of each frame.
    fn value_queue(&self, queue: &PlacedQueue) -> [ProofStep; 2] {
        let block = queue.block;
        let of_monitor = wires_of(promises::INSTANCE, &["starts", promises::FRAME_VALUE]);
        let of_framer = names(self.dut.starts.into_iter().chain([queue.pushed]));
        let of_queue = [self.cut_at(block, block).1, of_monitor, of_framer];
        let given = [self.known_at(block), topics![Stored, Queued(block)]].concat();
        [
            step(topics![Stored], topics![Starts], &of_queue, Pdr),
            self.local_induction(block..=block + 1, topics![Popped, Head], given),
        ]
    }

    /// The steps for the last block, `block`, if it inserts a varying prefix. Cutting the wires `free`
    /// isolates the block.
    fn varying_prefix(&self, block: usize, free: &[String]) -> [ProofStep; 2] {
        let read_out = topics![ReadOut, Within(block), Stream(self.end), Labelled];
        let given = [self.known_at(block), topics![Copied]].concat();
        [
            step(topics![Copied], topics![Stream(block), Size, Head], &[free.to_vec()], Pdr),
            self.local_induction(block..=self.end, read_out, given),
        ]
    }

    /// The lemmas on the input of block number `block`, and on the backlog around it.
    fn known_at(&self, block: usize) -> Vec<String> {
        [of_streams(&BACKLOG_LEMMAS.concat(), block - 1..=block + 1), timers_of(block..=block)]
            .concat()
    }

    /// The steps from the last block to the properties at the ports.
    fn output(&self) -> Vec<ProofStep> {
        let (dut, (given, free)) = (self.dut, self.cut_at(self.end, self.end));
        let (end, mut steps, mut exit) = (self.end, Vec::new(), topics![Exit, Owed, Held]);
        if dut.has_label_lemmas() {
            if !dut.plan.chain.output().frame.prefix.exists() {
                steps.push(step(topics![Labelled], given, slice::from_ref(&free), Reachability));
            }
            steps.push(step(topics![Shown], topics![], &[free, dut.labels.wires.clone()], Pdr));
            exit.push(Labels.to_string());
        } else {
            steps.push(step(topics![Labels], topics![Room, Enables], &[free], Pdr));
        }
        let lemmas = of_streams(&[Backlog, Spacing, Values], end..=end);
        let given = [lemmas, timers_of(end..=end), topics![Room, Empty, Labelled, Shown]].concat();
        steps.push(self.local_induction(end..=end, exit, given));
        let of_framer = [names(dut.frame_leaves), self.stream(end)];
        for name in [framer::INSTANCE, framer::COPY] {
            steps.push(within(name, step(topics![Queues], topics![Held], &of_framer, Pdr)));
        }
        let of_ports = topics![Stream(0), Entry, Room, Enables, Size, Exit, Starts];
        let known = [timers_of(1..=end), self.idle(0..=end), of_ports].concat();
        steps.push(self.induction(topics![Count, NoSurplus], known.clone()));
        let known = [known, topics![Running, PrefixTaken, Owed, Count]].concat();
        steps.push(self.induction(topics![Place, Latency], known));
        steps
    }

    /// What to assume and which wires to cut, for a step that starts at stream `first` and ends at
    /// stream `last`.
    fn cut_at(&self, first: usize, last: usize) -> (Vec<String>, Vec<String>) {
        let (dut, entry) = (self.dut, self.dut.plan.chain.first_entry());
        let idle =
            (first..last).flat_map(|block| topics![IdleWithin(block), Idle(block + 1)]).collect();
        let mut free = [self.stream(first), self.enables(), names(dut.last_position)].concat();
        // A frame below the largest size skips the first stages, so their input is cut too.
        if dut.last_position.is_some() && first > entry {
            free.extend(self.timing(entry));
        }
        ([topics![Stream(first), Idle(first), Enables, Size], idle].concat(), free)
    }

    /// A step that sees only the timers, the monitors and the skid buffer.
    fn induction(&self, goals: Vec<String>, given: Vec<String>) -> ProofStep {
        let streams = (0..=self.end).flat_map(|stream| self.timing(stream)).collect();
        step(goals, given, &[streams, self.enables(), names(self.dut.last_position)], Induction)
    }

    /// Like [`Self::induction`], and sees only the timers that lead up to `streams` and to the stream
    /// before them. The step also assumes what is known of the first timer and of the size.
    fn local_induction(
        &self,
        streams: RangeInclusive<usize>,
        goals: Vec<String>,
        given: Vec<String>,
    ) -> ProofStep {
        let idle = self.idle(streams.start().saturating_sub(1)..=*streams.end());
        let mut given =
            [given, idle, topics![Size, Enables, Stream(0), Idle(0), Entry, Starts]].concat();
        given.sort();
        given.dedup();
        let mut step = self.induction(goals, given);
        if let Some(cut @ 1..) = streams.start().checked_sub(2) {
            step.free.extend([self.trigger(cut), self.arriving_value(cut)].concat());
        }
        step
    }

    /// The lemmas that the timers up to these streams are idle when the size changes.
    fn idle(&self, streams: RangeInclusive<usize>) -> Vec<String> {
        let blocks = streams.clone().filter_map(|stream| stream.checked_sub(1));
        let within = blocks.map(|block| IdleWithin(block).to_string()).collect();
        [topics![NoneEntering], of_streams(&[Idle], streams), within].concat()
    }

    /// The lemmas that tie the timers to each other and to the framer's count of the frames.
    fn all_of_timers(&self) -> Vec<String> {
        let (end, of_ends) = (self.end, topics![Stream(0), Entry, Starts, Owed, Held, Labelled]);
        let values = of_streams(&[Values], end..=end);
        [timers_of(1..=end), of_streams(&[Backlog, Follows], 0..=end), values, of_ends].concat()
    }

    fn trigger(&self, stream: usize) -> Vec<String> {
        wires_of(schedule::INSTANCE, &[&self.schedule.triggers[stream]])
    }

    /// The wire with the value of the next frame in this stream, if values vary there.
    fn arriving_value(&self, stream: usize) -> Vec<String> {
        let wire = schedule::arriving_value(self.schedule.timers[stream]);
        let last =
            self.dut.value_queue().map(|queue| queue.block + usize::from(!self.dut.sums_vary()));
        let varies = last.is_some_and(|last| stream <= last);
        if varies { wires_of(schedule::INSTANCE, &[&wire]) } else { Vec::new() }
    }

    fn timing(&self, stream: usize) -> Vec<String> {
        let timing = self.dut.streams[stream].timing;
        names([timing.valid].into_iter().chain(timing.position))
    }

    /// The wires of a stream's timing, and the one that starts its timer.
    fn stream(&self, stream: usize) -> Vec<String> {
        [self.timing(stream), self.trigger(stream)].concat()
    }

    fn enables(&self) -> Vec<String> {
        let Dut { c, halved, doubled, enable_copies, .. } = self.dut;
        names(
            [c.en]
                .into_iter()
                .chain(halved.map(|half| half.c.en))
                .chain(*doubled)
                .chain(enable_copies.iter().copied()),
        )
    }
}
