//! Checks a core's ports on every clock: the handshake, the latency, and each output sample.
//!
//! The scoreboard rebuilds the input frames from the input ports, runs them through the bit-true
//! model, and queues the results. Each sample that leaves the core must equal the next sample in
//! that queue.
//!
//! It works on a *span* at a time: consecutive clocks on which the control pins keep their levels.
//! A span also ends where an input frame or an output frame ends.

mod compare;
mod handshake;
mod leaving;
mod port_samples;
mod source_pace;
mod spans;

use std::collections::VecDeque;
use std::mem;

use num_complex::Complex;
use pipefft_design::stream::BitTrueStream;
use pipefft_golden::bit_true::Frame;
use pipefft_hdl::Core;
use pipefft_plan::{Plan, Runtime, Setting, Spec};

use super::Outcome;
use super::batch::Batch;
use super::pins::Pins;
use super::reference_checker::{Expected, ReferenceChecker};
use crate::Result;
use handshake::Handshake;
use port_samples::PortSamples;
use source_pace::SourcePace;
use spans::{Control, Span};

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
    /// Each channel's input so far, and its predicted output once that input is complete. Where the
    /// core then gives another sample, that sample replaces the predicted one.
    channels: Vec<Expected>,
    /// With real output: bin N/2 of each channel that has begun.
    nyquists: Vec<i64>,
    /// How many channels have received all of the current input frame. The first channel's output
    /// may start before the last channel's input has ended.
    complete: usize,
    /// The clock on which the first input sample was taken.
    first_clock: u64,
    /// The clocks by which the latency is below the stated one, because the core had to drop less
    /// than the longest prefix, or to sum fewer than the most frames.
    spared_clocks: usize,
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
    /// Whether input frames can have different lengths.
    lengths_vary: bool,
    /// The clocks from one input frame to the next, at the full rate.
    clocks_per_frame: usize,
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
    /// How many samples of the oldest frame each channel has given. The channels before
    /// `leaving_channel` have given one beat more.
    given: usize,
    /// The channel that the next output beat belongs to.
    leaving_channel: usize,
    /// The number of samples in an output beat.
    out_lanes: usize,
    /// The latest clock on which the input paused inside a frame, or the output was stalled. The
    /// latency is checked only for frames that start after that clock.
    last_pause: Option<u64>,
    handshake: Handshake,
    /// `Some` if the core has an input FIFO.
    pace: Option<SourcePace>,
    /// The size of the largest frame since the reset.
    largest_size: Option<usize>,
    /// The control pins on each clock of the batch, kept to reuse their memory.
    controls: Vec<Control>,
    /// The samples of the batch.
    samples: PortSamples,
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
            lengths_vary: plan.spec.is_runtime(Runtime::Size) || plan.spec.dropped_prefix().varies,
            clocks_per_frame: plan.clocks_per_frame(),
            model: BitTrueStream::new(plan),
            result: Frame::default(),
            checker,
            entering: InFlight::default(),
            inside: VecDeque::new(),
            spare: Vec::new(),
            given: 0,
            leaving_channel: 0,
            out_lanes: plan.chain.output().lanes,
            last_pause: None,
            handshake: Handshake::new(&plan.spec, core, pins),
            pace: SourcePace::new(plan),
            largest_size: None,
            controls: Vec::new(),
            samples: PortSamples::default(),
        }
    }

    pub fn outcome_mut(&mut self) -> &mut Outcome {
        &mut self.checker.outcome
    }

    pub fn check(&mut self, batch: &Batch) -> Result<()> {
        let (pins, mut controls, mut first_row) = (self.pins, mem::take(&mut self.controls), 0);
        spans::read_controls(batch, pins, &mut controls);
        self.samples.read(batch, pins, self.spec, self.out_lanes);
        while let Some(&control) = controls.get(first_row) {
            let end = first_row + spans::run_length(&controls[first_row..]);
            while first_row < end {
                let length = (end - first_row).min(self.longest_span(control));
                self.check_span(&Span { batch, control, first_row, length })?;
                first_row += length;
            }
        }
        self.controls = controls;
        self.checker.outcome.clocks = batch.first_clock + batch.clocks as u64;
        Ok(())
    }

    /// Returns the most clocks with this `control` that can be checked together. A span ends with
    /// any beat that completes a dropped prefix, a channel's input frame, or an output frame.
    #[inline]
    fn longest_span(&self, control: Control) -> usize {
        let (channels, lanes, entering) =
            (self.spec.channels, self.spec.input_lanes(), &self.entering);
        let mut most = usize::MAX;
        if control.takes() {
            // A run-time size or prefix is not known before the frame's first beat.
            let is_first = entering.taken + entering.channel == 0;
            if control.is(Control::LAST) || (is_first && self.lengths_vary) {
                return 1;
            }
            let (n, prefix) = match is_first {
                true => (self.spec.frame(), self.spec.dropped_prefix().longest),
                false => (entering.setting.n, entering.setting.dropped()),
            };
            let end =
                if entering.taken < prefix { prefix } else { prefix + self.spec.streamed_input(n) };
            // Counts the beats up to the last one of channel 0. `lanes` is a power of two.
            let rounds = (end - entering.taken) >> lanes.trailing_zeros();
            most = ((rounds - 1) * channels + 1).saturating_sub(entering.channel).max(1);
        }
        if control.is(Control::VALID) {
            let Some(frame) = self.inside.front().filter(|_| !control.is(Control::STALLED)) else {
                return 1;
            };
            let left = self.streamed(&frame.channels[0]).saturating_sub(self.given);
            let beats = (left >> self.out_lanes.trailing_zeros()) * channels;
            most = most.min(beats.saturating_sub(self.leaving_channel).max(1));
        }
        most
    }

    #[inline]
    fn check_span(&mut self, span: &Span) -> Result<()> {
        let (control, outcome) = (span.control, &mut self.checker.outcome);
        if control.is(Control::RESET) {
            if self.pins.has_ready() && !control.is(Control::REFUSING) {
                for clock in span.clocks() {
                    let message = || format!("clock {clock}: the core is ready during reset");
                    outcome.mismatch(clock, message);
                }
            }
            self.reset(span.clocks().start);
            return Ok(());
        }
        if !self.assertion_messages.is_empty() {
            for (at, clock) in span.clocks().enumerate() {
                if let Some(index) = self.pins.violation(span.watched(at)) {
                    let fault = &self.assertion_messages[index];
                    let message = || format!("clock {clock}: an assertion fails: {fault}");
                    outcome.mismatch(clock, message);
                }
            }
        }
        self.handshake.check(span, &self.samples, outcome);
        if control.is(Control::VALID) {
            self.leave(span)?;
        }
        let is_late = !control.takes() && span.last_clock() >= self.handshake.next_due;
        if control.is(Control::STALLED) || (is_late && self.entering.has_begun()) {
            self.last_pause = Some(span.last_clock());
        }
        if let Some(pace) = &mut self.pace {
            let is_first = self.entering.taken + self.entering.channel == 0;
            if control.takes() && pace.changes_latency(span, is_first) {
                self.last_pause = Some(span.last_clock());
            }
            pace.check(span, &mut self.checker.outcome);
        }
        if control.takes() {
            self.handshake.next_due = span.last_clock() + self.spec.clocks_per_input_beat() as u64;
            self.enter(span)?;
        }
        Ok(())
    }

    /// Ends the run. Any output that the core still owes counts as missing.
    pub fn finish(mut self) -> Outcome {
        self.reset(self.checker.outcome.clocks);
        self.checker.outcome
    }

    /// The number of a channel's output samples that have a place in a beat. Bin N/2 of a real-input
    /// core has none.
    fn streamed(&self, expected: &Expected) -> usize {
        expected.output.len() - usize::from(self.spec.has_real_input())
    }

    /// Forgets all frames in the core. A reset may cut only a noise burst short: the user's frames
    /// have been given time to drain, so any of their samples still owed are reported as missing.
    fn reset(&mut self, clock: u64) {
        let counted = self.inside.iter().filter(|frame| !frame.is_noise_burst);
        let owed = counted.flat_map(|frame| &frame.channels).map(|it| self.streamed(it));
        let given = self.given * self.spec.channels + self.leaving_channel * self.out_lanes;
        if let missing @ 1.. = owed.sum::<usize>().saturating_sub(given) {
            let outcome = &mut self.checker.outcome;
            let frame = outcome.frames;
            outcome.mismatches += missing as u64;
            outcome.fail(clock, || {
                format!("frame {frame}, clock {clock}: {missing} output samples never came")
            });
        }
        self.inside.clear();
        self.model.reset();
        self.checker.reset();
        (self.given, self.leaving_channel) = (0, 0);
        self.entering = InFlight::default();
        self.handshake.reset();
        self.pace.iter_mut().for_each(SourcePace::reset);
        self.largest_size = None;
    }

    /// Records the input beats that the core takes in `span`. Runs the bit-true model for each
    /// channel whose frame is then complete.
    #[inline]
    fn enter(&mut self, span: &Span) -> Result<()> {
        let frame = &mut self.entering;
        let (channels, lanes, clock) =
            (self.spec.channels, self.spec.input_lanes(), span.last_clock());
        let has_tlast = span.control.is(Control::LAST);
        if frame.taken + frame.channel == 0 {
            let mut setting = self.pins.driven(span.inputs(0)).setting(self.spec);
            if frame.whole_frames == 0 {
                (frame.first_clock, frame.is_noise_burst) =
                    (span.clock(0), span.batch.is_noise_burst);
                frame.spared_clocks =
                    (self.spec.accumulate - setting.accumulate) * self.clocks_per_frame;
            } else {
                setting.accumulate = frame.setting.accumulate;
            }
            frame.setting = setting;
            let n = frame.setting.n;
            let spared = self.spec.dropped_prefix().longest_for(n) - frame.setting.dropped();
            frame.spared_clocks += spared / lanes * channels * self.spec.clocks_per_sample;
            self.pace.iter_mut().for_each(|pace| pace.start_frame(n));
            // In a FIFO, a short frame may wait for a longer one before it. The first frame after a
            // reset waits for the change from the largest size.
            if self.pace.is_some() && self.largest_size.unwrap_or(self.spec.frame()) > n {
                self.last_pause = Some(clock);
            }
            self.largest_size = self.largest_size.max(Some(n));
            frame.channels.resize_with(channels, Default::default);
            frame.channels.iter_mut().for_each(|expected| expected.input.clear());
            frame.nyquists.clear();
        }
        let prefix = frame.setting.dropped();
        let is_past_prefix = frame.taken >= prefix;
        for beats in span.by_channel(channels) {
            if frame.taken == 0 && self.spec.has_real_output() {
                frame.nyquists.push(self.pins.driven(beats.inputs(0)).nyquist);
            }
            if is_past_prefix {
                let samples = &self.samples.inputs[beats.entries(lanes)];
                frame.channels[frame.channel].input.extend_from_slice(samples);
            }
            frame.channel += 1;
            if frame.channel == channels {
                (frame.channel, frame.taken) = (0, frame.taken + beats.length * lanes);
            }
        }
        let n = self.spec.streamed_input(frame.setting.n);
        let is_whole = frame.taken == prefix + n;
        // After an early `tlast`, the core pads the frame with zeros.
        if has_tlast {
            if let Some(pace) = self.pace.as_mut().filter(|_| !is_whole) {
                pace.lapse_until_reset();
                // Behind a FIFO the zeros can come more quickly than the source's samples would.
                self.last_pause = Some(clock);
            }
            frame.channels[frame.complete..]
                .iter_mut()
                .for_each(|it| it.input.resize(n, Complex::default()));
        }
        while let Some(expected) = frame.channels.get_mut(frame.complete)
            && expected.input.len() == n
        {
            (expected.channel, expected.setting) = (frame.complete, frame.setting);
            if self.spec.has_real_output() {
                // A channel that had not begun before an early `tlast` gets only zeros.
                expected
                    .input
                    .push(frame.nyquists.get(frame.complete).copied().unwrap_or(0).into());
            }
            expected.predict(&mut self.model, &mut self.result);
            if !frame.is_noise_burst {
                self.checker.input(expected, &self.result, clock)?;
            }
            frame.complete += 1;
        }
        if is_whole || has_tlast {
            if self.pins.is_axis() {
                self.handshake.due_tlast_flags = [!is_whole, !has_tlast];
            }
            (frame.taken, frame.channel, frame.complete) = (0, 0, 0);
            frame.whole_frames = (frame.whole_frames + 1) % frame.setting.accumulate;
            if frame.whole_frames == 0 {
                self.inside.push_back(mem::replace(frame, self.spare.pop().unwrap_or_default()));
            }
        }
        Ok(())
    }
}
