//! Watches the ports, and checks every clock's outputs against the bit-true model.

use std::collections::VecDeque;
use std::mem;

use num_complex::Complex;
use pipefft_design::stream::BitTrueStream;
use pipefft_golden::bit_true::Frame;
use pipefft_hdl::Core;
use pipefft_plan::{Plan, Runtime, Setting, Spec};

use super::Outcome;
use super::batch::Batch;
use super::pins::{CoreOutputs, Drive, OutputSample, Pins};
use super::reference_checker::{Expected, ReferenceChecker, frame_name};
use crate::Result;

/// The input frames that make one output frame, on their way through the core.
#[derive(Default)]
struct InFlight {
    setting: Setting,
    whole_frames: usize,
    /// Samples of the next one that all channels have had, those of a dropped prefix too.
    taken: usize,
    /// Whose turn it is.
    channel: usize,
    channels: Vec<Expected>,
    /// How many of them have that frame whole. The first may start to leave before the last is in.
    complete: usize,
    first_clock: u64,
    is_noise_burst: bool,
}

impl InFlight {
    fn has_begun(&self) -> bool {
        self.taken + self.channel + self.whole_frames > 0
    }
}

pub struct Scoreboard<'a, 'j> {
    spec: &'a Spec,
    core: &'a Core,
    pins: &'a Pins,
    /// Those of the circuit's assertions.
    assertion_messages: &'a [String],
    frames_in: usize,
    model: BitTrueStream,
    /// The model's result for the latest input frame.
    result: Frame,
    checker: ReferenceChecker<'j>,
    entering: InFlight,
    inside: VecDeque<InFlight>,
    spare: Vec<InFlight>,
    /// What each channel has given of the oldest frame, and whose turn it is.
    leaving: Vec<Frame>,
    leaving_channel: usize,
    /// With real input, each one's last bin, which has come beside its first.
    nyquists: Vec<i128>,
    out_lanes: usize,
    /// The latest clock on which a sample was missing from a frame, or the output was stalled.
    last_pause: Option<u64>,
    /// The clock on which a source that keeps its pace gives the next sample.
    next_due: u64,
    /// What the last clock makes due on this one.
    due_tlast_flags: [bool; 2],
    is_output_held: bool,
    /// Clocks in a row on which the core has refused a sample although it could give its own.
    refusals: usize,
}

impl<'a, 'j> Scoreboard<'a, 'j> {
    pub fn new(
        plan: &'a Plan,
        core: &'a Core,
        pins: &'a Pins,
        assertion_messages: &'a [String],
        checker: ReferenceChecker<'j>,
    ) -> Self {
        Scoreboard {
            spec: &plan.spec,
            core,
            pins,
            assertion_messages,
            frames_in: plan.chain.frames_in(),
            model: BitTrueStream::new(plan),
            result: Frame::default(),
            checker,
            entering: InFlight::default(),
            inside: VecDeque::new(),
            spare: Vec::new(),
            leaving: vec![Frame::default(); plan.spec.channels],
            leaving_channel: 0,
            nyquists: vec![0; plan.spec.channels],
            out_lanes: plan.chain.output().lanes,
            last_pause: None,
            next_due: 0,
            due_tlast_flags: [false; 2],
            is_output_held: false,
            refusals: 0,
        }
    }

    pub fn outcome_mut(&mut self) -> &mut Outcome {
        &mut self.checker.outcome
    }

    pub fn check(&mut self, batch: &Batch) -> Result<()> {
        for (clock, (inputs, watched)) in batch.rows(self.pins) {
            let (drive, outputs) = (self.pins.driven(inputs), self.pins.outputs(watched));
            self.checker.outcome.clocks = clock + 1;
            if drive.reset {
                if outputs.ready && self.pins.has_ready() {
                    let message = || format!("clock {clock}: the core is ready during reset");
                    self.checker.outcome.mismatch(clock, message);
                }
                self.reset(clock);
                continue;
            }
            if let Some(index) = self.pins.violation(watched) {
                let message = || {
                    format!("clock {clock}: an assertion fails: {}", self.assertion_messages[index])
                };
                self.checker.outcome.mismatch(clock, message);
            }
            if let Some(fault) = self.protocol_fault(clock, &drive, &outputs, watched) {
                self.checker.outcome.mismatch(clock, || format!("clock {clock}: {fault}"));
            }
            if outputs.valid {
                let (pins, first) = (self.pins, self.leaving[self.leaving_channel].len());
                self.leave(clock, first, outputs.lane_0, drive.stall);
                for (position, lane) in (first + 1..).zip(pins.upper_lane_outputs(watched)) {
                    self.leave(clock, position, lane, drive.stall);
                }
                if first == 0 && self.spec.real {
                    self.check_nyquist(clock, pins.nyquist(watched));
                }
                if !drive.stall {
                    self.end_beat(clock)?;
                }
            }
            let is_taken = drive.valid && outputs.ready;
            if drive.stall || (self.entering.has_begun() && !is_taken && clock >= self.next_due) {
                self.last_pause = Some(clock);
            }
            if is_taken {
                self.next_due = clock + self.spec.clocks_per_sample as u64;
                self.enter(clock, &drive, inputs, batch)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Outcome {
        self.reset(self.checker.outcome.clocks);
        self.checker.outcome
    }

    #[inline]
    fn protocol_fault(
        &mut self,
        clock: u64,
        drive: &Drive,
        outputs: &CoreOutputs,
        row: &[i64],
    ) -> Option<&'static str> {
        let spec = self.spec;
        let may_hold_off = || {
            self.pins.is_axis()
                || spec.is_runtime(Runtime::Size)
                || spec.inserted_prefix() > 0
                || spec.inner_length() > spec.frame()
        };
        let has_flag = || {
            let upper_lane_overflows =
                || self.pins.upper_lane_outputs(row).any(|lane| lane.overflow);
            outputs.lane_0.last || outputs.lane_0.overflow || upper_lane_overflows()
        };
        let was_held = mem::replace(&mut self.is_output_held, outputs.valid && drive.stall);
        self.refusals = if outputs.ready { 0 } else { self.refusals + usize::from(!drive.stall) };
        if outputs.tlast_flags != mem::take(&mut self.due_tlast_flags) {
            Some("tlast_early or tlast_missing is wrong")
        } else if was_held && !outputs.valid {
            Some("the output's valid fell before its sample was taken")
        } else if !outputs.valid && has_flag() && !self.pins.is_axis() {
            Some("a flag is high without out_valid")
        } else if !outputs.ready && clock >= self.next_due && !may_hold_off() {
            Some("the core is not ready for a sample that comes in time")
        } else if self.refusals == 2 * (self.core.latency + spec.effort()) {
            Some("the core has stopped taking samples")
        } else {
            None
        }
    }

    /// Only false starts may be cut short. The user's frames have had the time to drain.
    fn reset(&mut self, clock: u64) {
        let counted = self.inside.iter().filter(|frame| !frame.is_noise_burst);
        let streamed = |expected: &Expected| expected.output.len() - usize::from(self.spec.real);
        let owed: usize = counted.flat_map(|frame| &frame.channels).map(streamed).sum();
        if owed > 0 {
            let given: usize = self.leaving.iter().map(Frame::len).sum();
            let (missing, outcome) = (owed - given, &mut self.checker.outcome);
            let frame = outcome.frames;
            outcome.mismatches += missing as u64;
            outcome.fail(clock, || {
                format!("frame {frame}, clock {clock}: {missing} output samples never came")
            });
        }
        self.inside.clear();
        self.model.reset();
        self.checker.reset();
        self.leaving.iter_mut().for_each(Frame::clear);
        self.leaving_channel = 0;
        self.entering = InFlight::default();
        (self.due_tlast_flags, self.is_output_held, self.refusals) = ([false; 2], false, 0);
    }

    #[inline]
    fn enter(&mut self, clock: u64, drive: &Drive, row: &[i64], batch: &Batch) -> Result<()> {
        let (frame, prefix) = (&mut self.entering, self.spec.dropped_prefix());
        if frame.taken + frame.channel == 0 {
            if frame.whole_frames == 0 {
                (frame.first_clock, frame.is_noise_burst) = (clock, batch.is_noise_burst);
            }
            frame.setting = drive.setting(self.spec);
            frame.channels.resize_with(self.spec.channels, Default::default);
            frame.channels.iter_mut().for_each(|expected| expected.input.clear());
        }
        if frame.taken >= prefix {
            let input = &mut frame.channels[frame.channel].input;
            input.push(drive.sample);
            self.pins.upper_lane_inputs(row).for_each(|sample| input.push(sample));
        }
        frame.channel += 1;
        if frame.channel == self.spec.channels {
            (frame.channel, frame.taken) = (0, frame.taken + self.spec.lanes);
        }
        let n = frame.setting.n;
        let is_whole = frame.taken == prefix + n;
        if drive.last {
            frame.channels.iter_mut().for_each(|it| it.input.resize(n, Complex::default()));
        }
        while let Some(expected) = frame.channels.get_mut(frame.complete)
            && expected.input.len() == n
        {
            (expected.channel, expected.setting) = (frame.complete, frame.setting);
            expected.predict(&mut self.model, &mut self.result);
            if !frame.is_noise_burst {
                self.checker.input(expected, &self.result, clock)?;
            }
            frame.complete += 1;
        }
        if is_whole || drive.last {
            if self.pins.is_axis() {
                self.due_tlast_flags = [!is_whole, !drive.last];
            }
            (frame.taken, frame.channel, frame.complete) = (0, 0, 0);
            frame.whole_frames = (frame.whole_frames + 1) % self.frames_in;
            if frame.whole_frames == 0 {
                self.inside.push_back(mem::replace(frame, self.spare.pop().unwrap_or_default()));
            }
        }
        Ok(())
    }

    #[inline]
    fn leave(&mut self, clock: u64, position: usize, got: OutputSample, is_stalled: bool) {
        let (number, channel, spec) =
            (self.checker.outcome.frames, self.leaving_channel, self.spec);
        let Some(frame) = oldest(&self.inside, &self.entering, self.frames_in, channel) else {
            self.checker.outcome.mismatch(clock, || {
                format!("clock {clock}: an output sample that no input frame accounts for")
            });
            return;
        };
        let due = &frame.channels[channel].output;
        let wanted = OutputSample {
            sample: if spec.power { Complex::default() } else { due.sample(position) },
            power: if spec.power { due.power[position] } else { 0 },
            index: self.checker.bins(frame.setting.n)[position].into(),
            channel,
            last: position + self.out_lanes + usize::from(spec.real) >= due.len()
                && channel + 1 == spec.channels,
            overflow: due.overflow[position],
            exponent: spec.block_float.then_some(due.shift),
        };
        let outcome = &mut self.checker.outcome;
        let name = || {
            let before = if frame.is_noise_burst { "the noise before " } else { "" };
            format!("{before}{}", frame_name(spec, number, channel))
        };
        let is_undelayed = || self.last_pause.is_none_or(|pause| pause + 1 < frame.first_clock);
        if position + channel == 0 && is_undelayed() {
            let (measured, stated) =
                (clock - frame.first_clock, self.core.latency_of(frame.setting.n) as u64);
            outcome.latency = outcome.latency.or(Some(measured).filter(|_| !frame.is_noise_burst));
            if !(stated - self.core.latency_slack as u64..=stated).contains(&measured) {
                outcome.fail(clock, || format!("{}, clock {clock}: the latency is {measured} clocks, not the stated {stated}", name()));
            }
        }
        if got != wanted {
            outcome.mismatch(clock, || {
                let difference = difference(got, wanted);
                format!("{}, bin {}, clock {clock}: {difference}", name(), wanted.index)
            });
        }
        if !is_stalled {
            self.leaving[channel].push(got.sample, got.overflow);
            if spec.power {
                self.leaving[channel].power.push(got.power);
            }
        }
    }

    fn check_nyquist(&mut self, clock: u64, got: i128) {
        let (channel, last) = (self.leaving_channel, self.spec.n / 2);
        let Some(frame) = oldest(&self.inside, &self.entering, self.frames_in, channel) else {
            return;
        };
        let due = &frame.channels[channel].output;
        let wanted = due.power.get(last).map_or(due.re[last].into(), |&power| power as i128);
        if got != wanted {
            let name = frame_name(self.spec, self.checker.outcome.frames, channel);
            self.checker.outcome.mismatch(clock, || {
                let difference = format!("the core gives {got}, the bit-true model {wanted}");
                format!("{name}, bin {last}, clock {clock}: {difference}")
            });
        }
        self.nyquists[channel] = got;
    }

    #[inline]
    fn end_beat(&mut self, clock: u64) -> Result<()> {
        self.leaving_channel += 1;
        if self.leaving_channel < self.spec.channels {
            return Ok(());
        }
        self.leaving_channel = 0;
        if let Some(frame) = self.inside.front()
            && self.leaving[0].len() + usize::from(self.spec.real) == frame.channels[0].output.len()
        {
            for (expected, got) in frame.channels.iter().zip(&mut self.leaving) {
                if self.spec.real {
                    let nyquist = self.nyquists[expected.channel];
                    got.push((nyquist as i64).into(), got.overflow.first() == Some(&true));
                    got.power.extend(self.spec.power.then_some(nyquist as u128));
                }
                if !frame.is_noise_burst {
                    got.shift = expected.output.shift;
                    self.checker.output(expected, got, clock)?;
                }
                got.clear();
            }
            self.spare.extend(self.inside.pop_front());
        }
        Ok(())
    }
}

/// The frame from which `channel` may give something.
#[inline]
fn oldest<'a>(
    inside: &'a VecDeque<InFlight>,
    entering: &'a InFlight,
    frames_in: usize,
    channel: usize,
) -> Option<&'a InFlight> {
    let may_leave = entering.whole_frames + 1 == frames_in && channel < entering.complete;
    inside.front().or(may_leave.then_some(entering))
}

fn difference(got: OutputSample, wanted: OutputSample) -> String {
    let parts = |lane: OutputSample| {
        [
            format!("({}, {})", lane.sample.re, lane.sample.im),
            format!("power {}", lane.power),
            format!("index {}", lane.index),
            format!("channel {}", lane.channel),
            format!("last {}", u8::from(lane.last)),
            format!("overflow {}", u8::from(lane.overflow)),
            format!("exponent {}", lane.exponent.unwrap_or(0)),
        ]
    };
    let (got, wanted) =
        parts(got).into_iter().zip(parts(wanted)).find(|(a, b)| a != b).unwrap_or_default();
    format!("the core gives {got}, the bit-true model {wanted}")
}
