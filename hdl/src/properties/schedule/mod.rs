//! The lemmas for a pipeline. No engine proves a long one as a whole, as its counters stand in too many relations.
//! So a row of timers says where each frame should be, and each block is held against the two beside it. What is
//! left is bookkeeping among the timers, which induction proves.

mod ledger;
mod timer;

use pipefft_plan::{Plan, Stage};
use pipefft_rtl::Signal;
use strum::Display;

use super::Subject;
use super::frames::beats;
use super::promises::Watched;
use crate::clocked::Clocked;
use crate::shell::HalfRate;
use ledger::Ledger;
use timer::{Leg, Pace, Timer};

pub const INSTANCE: &str = "schedule";

const DOC: &str = "Lemmas that lead a solver to the promises: a timer for each stream between two blocks says \
    where its frames are.";

#[derive(Clone, Copy, Display)]
#[strum(serialize_all = "snake_case")]
pub enum Lemma {
    /// The stream before this block, or after the last, follows its timer.
    #[strum(to_string = "stream{0}")]
    Stream(usize),
    /// Each frame that begins starts the first timer, and one that is being timed does so in time.
    Entry,
    /// While a frame is timed, the pipeline never waits longer than a step.
    Running,
    /// The pipeline moves only while the output has room.
    Room,
    /// A second enable is high on every other step.
    Halves,
    /// What the last timer has started has left, or waits to.
    Exit,
    /// The frames inside are those that the timers have.
    Count,
    /// The one that is being timed is as far as its age says.
    Place,
}

/// For each stream, the wire in this module that starts its timer.
pub struct Schedule {
    pub triggers: Vec<String>,
}

/// Whether every frame passes every block.
pub fn fits(plan: &Plan) -> bool {
    !plan.chain.input().frame.is_sized
}

pub fn place(subject: &Subject, watched: &Watched) -> Schedule {
    let (outer, plan) = (subject.c.m, subject.plan);
    let m = &outer.inner(INSTANCE, DOC);
    let (c, input) = (subject.c.inside(m), plan.chain.input());
    let watched = watched.map(|name, signal| m.import(name, signal));
    let has_room = subject.has_room.map(|has_room| m.import("has_room", has_room));
    has_room.iter().for_each(|&has_room| {
        m.assert(Lemma::Room, !c.en | has_room, "the pipeline moves without room")
    });

    let pace = Pace::new(
        c,
        "idle",
        (input.clocks, plan.clocks_per_frame() / input.clocks),
        watched.watching,
    );
    let mut row = Row {
        timers: Vec::new(),
        legs: Vec::new(),
        channels: input.channels,
        watching: watched.watching,
    };
    let mut triggers = Vec::new();
    for (index, stream) in subject.streams.iter().enumerate() {
        m.paragraph(format!("Stream {index}."));
        let valid = m.import(&format!("valid{index}"), stream.timing.valid);
        match index.checked_sub(1) {
            None => row.add(pace, valid, subject.steps_before_chain * input.clocks),
            Some(block) => row.pass(subject, block),
        }
        let (timer, format) = (
            row.last(),
            plan.chain.stages.get(index).map_or(plan.chain.output(), |stage| &stage.input),
        );
        let (steps, is_due) = (timer.pace.c.en, timer.is_within(beats(format, 0)));
        m.assert(
            Lemma::Stream(index),
            !steps | valid.equals(is_due),
            "a stream's valid is out of step",
        );
        if let Some(position) = stream.timing.position {
            let position = m.import(&format!("position{index}"), position);
            let due = is_due.select(timer.at.position.wrap(position.shape()), 0);
            m.assert(
                Lemma::Stream(index),
                !steps | position.equals(due),
                "a stream's position is out of step",
            );
        }
        triggers.extend(timer.trigger.name());
    }
    let ledger =
        Ledger { timers: &row.timers, legs: &row.legs, watched, frames_in: plan.chain.frames_in() };
    ledger.keep(has_room, beats(plan.chain.output(), 0));
    outer.place(INSTANCE, m);
    Schedule { triggers }
}

/// The timers so far, and the way from each to the next.
struct Row<'m> {
    timers: Vec<Timer<'m>>,
    legs: Vec<Leg<'m>>,
    channels: usize,
    watching: Signal<'m>,
}

impl<'m> Row<'m> {
    fn last(&self) -> Timer<'m> {
        self.timers[self.timers.len() - 1]
    }

    fn add(&mut self, pace: Pace<'m>, trigger: Signal<'m>, deadline: usize) {
        self.timers.push(Timer::new(pace, self.timers.len(), trigger, self.channels, deadline));
    }

    /// Adds the timers up to this block's output. A leg is shorter than a frame's period, so it holds one frame at most.
    fn pass(&mut self, subject: &Subject, block: usize) {
        let Stage { input, output, .. } = &subject.plan.chain.stages[block];
        let halved = subject.halved.filter(|half| half.stage == block);
        let (halves, sums) = (halved.is_some(), output.frame.sources / input.frame.sources);
        let mut left = subject.stages[block].latencies[0] + usize::from(halves);
        while left > 0 {
            let (before, number) = (self.last(), self.legs.len());
            let (mut pace, delay) = (before.pace, left.min(before.pace.period - 1));
            // The last leg keeps two steps, between which a halved stream may start.
            let delay = delay - usize::from(halves && left - delay == 1);
            left -= delay;
            let (m, mut trigger) = (pace.c.m, before.at.is(delay));
            let mut leg = Leg { has_frame: before.is_between(1, delay), summed: None };
            if let Some(HalfRate { c, starts_high, .. }) = halved.filter(|_| left == 0) {
                let counts = pace.c.counter("counts", 2, starts_high.into());
                let en = m.import("halved_en", c.en);
                m.assert(
                    Lemma::Halves,
                    en.equals(pace.c.en & counts),
                    "the second enable is out of step",
                );
                pace = Pace::new(
                    Clocked { en, ..pace.c },
                    "halved_idle",
                    (output.clocks, pace.period / 2),
                    self.watching,
                );
                leg.has_frame = before.is_between(1, delay - 1) | (trigger & counts);
                trigger = before.is_between(delay - 1, delay);
            } else if left == 0 && sums > 1 {
                let summed = pace.c.when(trigger).counter(&format!("summed{number}"), sums, 0);
                m.assert(
                    Lemma::Stream(block + 1),
                    summed.less_than(sums as i128),
                    "a sum has too many frames",
                );
                (trigger, leg.summed) = (trigger & summed.is(sums - 1), Some(summed));
            }
            self.legs.push(leg);
            self.add(pace, trigger, before.deadline + delay * before.pace.clocks);
            let (timer, lemma) = (self.last(), Lemma::Stream(block + 1));
            m.assert(
                lemma,
                !(timer.trigger & pace.c.en) | timer.at.is(0),
                "a timer misses a frame",
            );
            m.assert(lemma, before.is_sound() & timer.is_sound(), "a timer is beyond its end");
        }
    }
}
