//! The output side of the scoreboard: finds the frame that each output beat belongs to, and reports
//! where the beat differs from the bit-true model.

use super::compare::Beats;
use super::spans::{Control, Span};
use super::{InFlight, Scoreboard};
use crate::Result;
use crate::cosim::Outcome;
use crate::cosim::reference_checker::frame_name;

impl Scoreboard<'_, '_> {
    /// Checks the output beats of `span`. If they complete the oldest frame, passes that frame to
    /// the check against the floating-point reference. A stalled beat is checked but not counted,
    /// because the core will show it again.
    #[inline]
    pub(super) fn leave(&mut self, span: &Span) -> Result<()> {
        let channels = self.spec.channels;
        let (mut channel, mut position) = (self.leaving_channel, self.given);
        for beats in span.by_channel(channels) {
            self.check_channel(&beats, channel, position);
            channel += 1;
            if channel == channels {
                (channel, position) = (0, position + beats.length * self.out_lanes);
            }
        }
        if span.control.is(Control::STALLED) {
            return Ok(());
        }
        let Some(frame) = self.oldest(self.leaving_channel) else { return Ok(()) };
        let (streamed, beats) =
            (self.streamed(&frame.channels[0]), self.leaving_channel + span.length);
        self.given += beats / channels * self.out_lanes;
        self.leaving_channel = beats % channels;
        if let Some(frame) = self.inside.pop_front_if(|_| self.given == streamed) {
            for expected in frame.channels.iter().filter(|_| !frame.is_noise_burst) {
                self.checker.output(expected, &expected.output, span.last_clock())?;
            }
            self.given = 0;
            self.spare.push(frame);
        }
        Ok(())
    }

    /// Returns the frame that an output sample of `channel` must belong to. That is the oldest frame
    /// inside the core, or else the entering frame if this channel's input is already complete.
    #[inline]
    fn oldest(&self, channel: usize) -> Option<&InFlight> {
        let entering = &self.entering;
        let may_leave =
            entering.whole_frames + 1 == entering.setting.accumulate && channel < entering.complete;
        self.inside.front().or(may_leave.then_some(entering))
    }

    /// Checks the beats of `span`, which belong to one channel and start at `first_position` in the
    /// frame.
    #[inline]
    fn check_channel(&mut self, span: &Span, channel: usize, first_position: usize) {
        let (spec, lanes, clock) = (self.spec, self.out_lanes, span.clock(0));
        let Some(frame) = self.oldest(channel) else {
            self.checker.outcome.mismatch(clock, || {
                format!("clock {clock}: an output sample that no input frame accounts for")
            });
            self.checker.outcome.mismatches += lanes as u64 - 1;
            return;
        };
        let (expected, bins) = (&frame.channels[channel].output, self.checker.bins(frame.setting));
        let (actual, entries) = (&self.samples, span.entries(lanes));
        let beats = Beats { spec, actual, entries, channel, first_position, lanes, expected, bins };
        let differences = beats.differences();
        if first_position == 0 {
            self.check_first_beat(span, channel);
        }
        if let Some(differences) = differences {
            for (index, fields) in differences {
                self.report(span, index / lanes, channel, first_position + index, fields);
            }
        }
    }

    /// Returns what [`Self::oldest`] does, for a caller who knows that there is such a frame. Also
    /// returns the outcome, and a function that names the frame in a message.
    fn leaving(&mut self, channel: usize) -> (&mut InFlight, &mut Outcome, impl Fn() -> String) {
        let frame = self.inside.front_mut().unwrap_or(&mut self.entering);
        let (spec, number) = (self.spec, self.checker.outcome.frames);
        let before = if frame.is_noise_burst { "the noise before " } else { "" };
        let name = move || format!("{before}{}", frame_name(spec, number, channel));
        (frame, &mut self.checker.outcome, name)
    }

    /// Records an output sample that differs from the model's, on the clock with the index `at` in
    /// `span`. Unless the sample is stalled, it replaces the prediction, so that the statistics and the
    /// output file show what the core gave.
    #[cold]
    fn report(
        &mut self,
        span: &Span,
        at: usize,
        channel: usize,
        position: usize,
        [got, wanted]: [String; 2],
    ) {
        let (clock, lane) = (span.clock(at), position % self.out_lanes);
        let (given, setting) =
            (self.pins.output(span.watched(at), lane), self.leaving(channel).0.setting);
        let bin = self.checker.bins(setting)[position];
        let (frame, outcome, name) = self.leaving(channel);
        outcome.mismatch(clock, || {
            let difference = format!("the core gives {got}, the bit-true model {wanted}");
            format!("{}, bin {bin}, clock {clock}: {difference}", name())
        });
        if !span.control.is(Control::STALLED) {
            let output = &mut frame.channels[channel].output;
            (output.re[position], output.im[position]) = (given.sample.re, given.sample.im);
            output.overflow[position] = given.overflow;
            output.set_power_at_port(position, given.power.max(given.decibels.into()));
        }
    }

    /// Checks what comes only with a channel's first beat, with which `span` starts: the
    /// latency, and bin N/2 of a real-input core or that bin's power.
    fn check_first_beat(&mut self, span: &Span, channel: usize) {
        let (clock, row) = (span.clock(0), span.watched(0));
        let Scoreboard { spec, core, pins, last_pause, .. } = *self;
        let (frame, outcome, name) = self.leaving(channel);
        // A pause or a stall would lengthen the measured latency.
        if channel == 0 && last_pause.is_none_or(|pause| pause + 1 < frame.first_clock) {
            let measured = clock - frame.first_clock;
            let stated = (core.latency_of(frame.setting.n) - frame.spared_clocks) as u64;
            outcome.latency = outcome.latency.or(Some(measured).filter(|_| !frame.is_noise_burst));
            // `latency_slack` is how many clocks earlier than stated a frame may leave.
            if !(stated.saturating_sub(core.latency_slack as u64)..=stated).contains(&measured) {
                outcome.fail(clock, || {
                    let latency =
                        format!("the latency is {measured} clocks, not the stated {stated}");
                    format!("{}, clock {clock}: {latency}", name())
                });
            }
        }
        if !spec.has_real_input() {
            return;
        }
        let (due, last, got) = (&mut frame.channels[channel].output, spec.n / 2, pins.nyquist(row));
        let wanted = if spec.power { due.power_at_port(last) as i128 } else { due.re[last].into() };
        if got != wanted {
            outcome.mismatch(clock, || {
                let difference = format!("the core gives {got}, the bit-true model {wanted}");
                format!("{}, bin {last}, clock {clock}: {difference}", name())
            });
            if !span.control.is(Control::STALLED) {
                due.re[last] = got as i64;
                due.set_power_at_port(last, got as u128);
            }
        }
    }
}
