//! Checks a core's ports on every clock: the handshake, the latency, and each output sample.
//!
//! The scoreboard rebuilds the input frames from the input ports, runs them through the bit-true
//! model, and queues the results. Each sample that leaves the core must equal the next sample in
//! that queue.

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

/// One output frame that the core owes, and how much of its input has arrived. The input is one
/// frame, or several in a core that sums frames.
#[derive(Default)]
struct InFlight {
    setting: Setting,
    /// How many input frames of the sum have entered completely.
    whole_frames: usize,
    /// How many samples of the current input frame every channel has received, including those of a
    /// cyclic prefix that the core drops.
    taken: usize,
    /// The channel that the next input beat belongs to.
    channel: usize,
    /// Each channel's input so far, and its predicted output once that input is complete.
    channels: Vec<Expected>,
    /// How many channels have received all of the current input frame. The first channel's output
    /// may start before the last channel's input has ended.
    complete: usize,
    /// The clock on which the first input sample was taken.
    first_clock: u64,
    /// Whether the input is noise that a reset will cut short, and not one of the user's frames.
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
    /// The message of each assertion in the circuit.
    assertion_messages: &'a [String],
    /// How many input frames make one output frame.
    frames_in: usize,
    model: BitTrueStream,
    /// The model's result for the latest input frame.
    result: Frame,
    /// Compares whole frames with the floating-point reference, and holds the run's outcome.
    checker: ReferenceChecker<'j>,
    /// The frame whose input is arriving.
    entering: InFlight,
    /// The frames that have entered completely and have not yet left, oldest first.
    inside: VecDeque<InFlight>,
    /// Finished entries, kept to reuse their memory.
    spare: Vec<InFlight>,
    /// For each channel, the part of the oldest frame that has left the core.
    leaving: Vec<Frame>,
    /// The channel that the next output beat belongs to.
    leaving_channel: usize,
    /// With real input, each channel's bin N/2. It leaves the core together with bin 0, and is
    /// appended to the frame when the frame ends.
    nyquists: Vec<i128>,
    /// The number of samples in an output beat.
    out_lanes: usize,
    /// The latest clock on which the input paused inside a frame, or the output was stalled. The
    /// latency is checked only for frames that start after that clock.
    last_pause: Option<u64>,
    /// The clock of the next input beat, if the source runs at the core's full sample rate.
    next_due: u64,
    /// The values that the ports `tlast_early` and `tlast_missing` must have on the next clock.
    /// They report an input `tlast` before its frame's end, and a frame that ended without one.
    due_tlast_flags: [bool; 2],
    /// Whether the output was valid and stalled on the previous clock, and so must stay valid.
    is_output_held: bool,
    /// For how many clocks in a row the core has not been ready, not counting the clocks on which
    /// its output was stalled.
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

    /// Ends the run. Any output that the core still owes counts as missing.
    pub fn finish(mut self) -> Outcome {
        self.reset(self.checker.outcome.clocks);
        self.checker.outcome
    }

    /// Returns the rule of the handshake that the core breaks on this clock, if any. Must be called
    /// once on every clock outside a reset. `row` is the clock's row of watched outputs.
    #[inline]
    fn protocol_fault(
        &mut self,
        clock: u64,
        drive: &Drive,
        outputs: &CoreOutputs,
        row: &[i64],
    ) -> Option<&'static str> {
        let spec = self.spec;
        // Whether the core may refuse a sample that comes at its stated rate. The last term holds
        // for a filter or Bluestein's algorithm, whose frames are longer inside than at the ports.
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

    /// Forgets all frames in the core. A reset may cut only a noise burst short: the user's frames
    /// have been given time to drain, so any of their samples still owed are reported as missing.
    fn reset(&mut self, clock: u64) {
        let counted = self.inside.iter().filter(|frame| !frame.is_noise_burst);
        // Bin N/2 of a real-input core has no beat of its own.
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

    /// Records an input beat that the core has taken, from the clock's input `row`. Runs the
    /// bit-true model for each channel whose frame is now complete.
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
        // After an early `tlast`, the core pads the frame with zeros.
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

    /// Compares one output sample, at `position` in its channel's frame, with the bit-true model.
    /// At a frame's first sample it also checks the latency. A stalled sample is compared but not
    /// recorded, because the core will show it again.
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
        // A pause or a stall would lengthen the measured latency.
        let is_undelayed = || self.last_pause.is_none_or(|pause| pause + 1 < frame.first_clock);
        if position + channel == 0 && is_undelayed() {
            let (measured, stated) =
                (clock - frame.first_clock, self.core.latency_of(frame.setting.n) as u64);
            outcome.latency = outcome.latency.or(Some(measured).filter(|_| !frame.is_noise_burst));
            // `latency_slack` is how many clocks sooner than stated a frame may leave.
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

    /// Compares bin N/2 of a real-input core, or that bin's power, with the bit-true model.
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

    /// Moves on to the next channel after an output beat. If the beat completes the oldest frame,
    /// passes that frame to the check against the floating-point reference.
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

/// Returns the frame that an output sample of `channel` must belong to. That is the oldest frame
/// inside the core, or else the entering frame if this channel's input is already complete.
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

/// Describes the first field in which the two samples differ.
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
