//! Checks the rules of a core's handshake on every clock outside a reset.

use std::mem;

use pipefft_hdl::Core;
use pipefft_plan::{Architecture, Runtime, Spec};

use super::port_samples::PortSamples;
use super::spans::{Control, Span};
use crate::cosim::Outcome;
use crate::cosim::pins::Pins;

pub struct Handshake {
    /// Whether the core may refuse a sample that comes at its stated rate.
    may_hold_off: bool,
    /// The core counts as stuck once `refusals` has reached this.
    most_refusals: usize,
    /// Whether `out_last` and `out_overflow` must be low while the output is not valid.
    has_idle_flags: bool,
    /// The number of samples in an output beat.
    lanes: usize,
    /// The clock of the next input beat, if the source runs at the core's full sample rate.
    pub next_due: u64,
    /// The values that the ports `tlast_early` and `tlast_missing` must have on the next clock.
    /// They report an input `tlast` before its frame's end, and a frame that ended without one.
    pub due_tlast_flags: [bool; 2],
    /// Whether the output was valid and stalled on the previous clock, and so must stay valid.
    is_output_held: bool,
    /// For how many clocks in a row the core has not been ready, not counting the clocks on which
    /// its output was stalled.
    refusals: usize,
}

impl Handshake {
    pub fn new(spec: &Spec, core: &Core, pins: &Pins) -> Handshake {
        Handshake {
            // The last term holds for a filter or Bluestein's algorithm, whose frames are longer
            // inside than at the ports.
            may_hold_off: pins.is_axis()
                || spec.is_runtime(Runtime::Size)
                || spec.architecture == Architecture::Memory
                || spec.inserted_prefix().exists()
                || spec.inner_length() > spec.frame(),
            most_refusals: 2 * (core.latency + spec.effort()),
            has_idle_flags: !pins.is_axis(),
            lanes: core.lanes[1],
            next_due: 0,
            due_tlast_flags: [false; 2],
            is_output_held: false,
            refusals: 0,
        }
    }

    pub fn reset(&mut self) {
        (self.due_tlast_flags, self.is_output_held, self.refusals) = ([false; 2], false, 0);
    }

    /// Records a mismatch in `outcome` for each rule that is broken on each clock of `span`.
    #[inline]
    pub fn check(&mut self, span: &Span, samples: &PortSamples, outcome: &mut Outcome) {
        let (control, clocks) = (span.control, span.clocks());
        let mut fault = |clock: u64, rule: &str| {
            outcome.mismatch(clock, || format!("clock {clock}: {rule}"));
        };
        let (is_valid, is_stalled) = (control.is(Control::VALID), control.is(Control::STALLED));

        let tlast_flags = [Control::TLAST_EARLY, Control::TLAST_MISSING].map(|it| control.is(it));
        if tlast_flags != [false; 2] || self.due_tlast_flags != [false; 2] {
            for clock in clocks.clone() {
                if tlast_flags != mem::take(&mut self.due_tlast_flags) {
                    fault(clock, "tlast_early or tlast_missing is wrong");
                }
            }
        }
        if mem::replace(&mut self.is_output_held, is_valid && is_stalled) && !is_valid {
            fault(clocks.start, "the output's valid fell before its sample was taken");
        }
        if self.has_idle_flags && !is_valid {
            for flags in [&samples.last, &samples.overflow].map(|it| &it[span.entries(self.lanes)])
            {
                // A search without an early exit vectorizes.
                if flags.iter().fold(false, |any, flag| any | flag) {
                    let beats = clocks.clone().zip(flags.chunks(self.lanes));
                    for (clock, _) in beats.filter(|(_, flags)| flags.contains(&true)) {
                        fault(clock, "a flag is high without out_valid");
                    }
                }
            }
        }
        if !control.is(Control::REFUSING) {
            self.refusals = 0;
            return;
        }
        if !self.may_hold_off {
            for clock in clocks.start.max(self.next_due)..clocks.end {
                fault(clock, "the core is not ready for a sample that comes in time");
            }
        }
        if !is_stalled {
            let left = self.most_refusals.saturating_sub(self.refusals);
            if (1..=span.length).contains(&left) {
                fault(span.clock(left - 1), "the core has stopped taking samples");
            }
            self.refusals += span.length;
        }
    }
}
