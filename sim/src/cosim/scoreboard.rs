//! Watches the ports, and checks every clock's outputs against the bit-true model.

use std::collections::VecDeque;
use std::mem;

use num_complex::Complex;
use pipefft_golden::bit_true::{Frame, Model};
use pipefft_hdl::blocks::Core;
use pipefft_plan::Plan;

use super::Outcome;
use super::bench::Batch;
use super::judge::Judge;
use super::pins::{Beat, Drive, Pins};
use crate::SimError;

/// A frame on its way through the core.
#[derive(Default)]
struct InFlight {
    input: Vec<Complex<i64>>,
    wanted: Frame,
    first_clock: u64,
    is_false_start: bool,
}

pub struct Scoreboard<'a, 'j> {
    n: usize,
    latency: u64,
    pins: &'a Pins,
    model: Model,
    judge: Judge<'j>,
    entering: InFlight,
    inside: VecDeque<InFlight>,
    spare: Vec<InFlight>,
    leaving: Frame,
    /// The latest clock on which a sample was missing from a frame.
    last_pause: u64,
}

impl<'a, 'j> Scoreboard<'a, 'j> {
    pub fn new(plan: &Plan, core: &Core, pins: &'a Pins, judge: Judge<'j>) -> Self {
        Scoreboard {
            n: plan.spec.n,
            latency: core.latency as u64,
            pins,
            model: Model::new(plan),
            judge,
            entering: InFlight::default(),
            inside: VecDeque::new(),
            spare: Vec::new(),
            leaving: Frame::default(),
            last_pause: 0,
        }
    }

    pub fn outcome_mut(&mut self) -> &mut Outcome {
        &mut self.judge.outcome
    }

    pub fn check(&mut self, batch: &Batch) -> Result<(), SimError> {
        for (clock, (inputs, watched)) in batch.rows(self.pins) {
            let drive = self.pins.driven(inputs);
            self.judge.outcome.clocks = clock + 1;
            if drive.reset {
                self.reset(clock);
                continue;
            }
            match self.pins.shown(watched) {
                (true, beat) => self.leave(clock, beat)?,
                (false, Beat { last: false, overflow: false, .. }) => {}
                _ => self
                    .judge
                    .outcome
                    .mismatch(clock, || format!("clock {clock}: a flag is high without out_valid")),
            }
            self.enter(clock, drive, batch.is_false_start);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Outcome {
        self.reset(self.judge.outcome.clocks);
        self.judge.outcome
    }

    /// Only false starts may be cut short. The user's frames have had the time to drain.
    fn reset(&mut self, clock: u64) {
        let owed = self.inside.iter().filter(|frame| !frame.is_false_start).count() * self.n;
        if owed > 0 {
            let (missing, outcome) = (owed - self.leaving.len(), &mut self.judge.outcome);
            let frame = outcome.frames;
            outcome.mismatches += missing as u64;
            outcome.fail(clock, || {
                format!("frame {frame}, clock {clock}: {missing} output samples never came")
            });
        }
        self.inside.clear();
        self.entering.input.clear();
        self.leaving.clear();
    }

    #[inline]
    fn enter(&mut self, clock: u64, drive: Drive, is_false_start: bool) {
        let frame = &mut self.entering;
        match (drive.valid, frame.input.is_empty()) {
            (false, true) => return,
            (false, false) => return self.last_pause = clock,
            (true, true) => (frame.first_clock, frame.is_false_start) = (clock, is_false_start),
            (true, false) => {}
        }
        frame.input.push(drive.sample);
        if frame.input.len() == self.n {
            self.model.transform(&frame.input, &mut frame.wanted);
            self.inside.push_back(mem::replace(frame, self.spare.pop().unwrap_or_default()));
            frame.input.clear();
        }
    }

    #[inline]
    fn leave(&mut self, clock: u64, got: Beat) -> Result<(), SimError> {
        let outcome = &mut self.judge.outcome;
        let Some(frame) = self.inside.front() else {
            outcome.mismatch(clock, || {
                format!("clock {clock}: an output sample that no input frame accounts for")
            });
            return Ok(());
        };
        let (position, number) = (self.leaving.len(), outcome.frames);
        let name = || {
            format!("{}frame {number}", if frame.is_false_start { "the noise before " } else { "" })
        };
        if position == 0 && self.last_pause < frame.first_clock {
            let (measured, stated) = (clock - frame.first_clock, self.latency);
            outcome.latency.get_or_insert(measured);
            if measured != stated {
                outcome.fail(clock, || format!("{}, clock {clock}: the latency is {measured} clocks, not the stated {stated}", name()));
            }
        }
        let wanted = Beat {
            sample: frame.wanted.sample(position),
            index: self.judge.bins[position].into(),
            last: position + 1 == self.n,
            overflow: frame.wanted.overflow[position],
        };
        if got != wanted {
            outcome.mismatch(clock, || {
                format!(
                    "{}, bin {}, clock {clock}: {}",
                    name(),
                    wanted.index,
                    difference(got, wanted)
                )
            });
        }
        self.leaving.push(got.sample, got.overflow);
        if wanted.last {
            if !frame.is_false_start {
                self.judge.frame(&frame.input, &self.leaving, clock)?;
            }
            self.spare.extend(self.inside.pop_front());
            self.leaving.clear();
        }
        Ok(())
    }
}

fn difference(got: Beat, wanted: Beat) -> String {
    let parts = |beat: Beat| {
        [
            format!("({}, {})", beat.sample.re, beat.sample.im),
            format!("index {}", beat.index),
            format!("last {}", u8::from(beat.last)),
            format!("overflow {}", u8::from(beat.overflow)),
        ]
    };
    let (got, wanted) =
        parts(got).into_iter().zip(parts(wanted)).find(|(a, b)| a != b).unwrap_or_default();
    format!("the core gives {got}, the bit-true model {wanted}")
}
