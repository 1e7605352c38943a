//! Checks the promise of a core with an input FIFO: an evenly paced source at the core's rate, or
//! below, never finds it not ready.
//!
//! The promise lapses when the source is too quick or the output is stalled, because beats then pile
//! up in the FIFO. It holds again once the FIFO has surely had time to empty.

use pipefft_plan::Plan;

use super::spans::{Control, Span};
use crate::cosim::Outcome;

pub struct SourcePace {
    /// The rate is this many beats in `clocks` clocks.
    beats: u64,
    clocks: u64,
    /// The clocks between the beats of a frame that has the stated latency.
    spacing: u64,
    /// The clocks in which a full FIFO empties: those of the frames that it holds, and of the one that
    /// the core is working on.
    clocks_to_empty: u64,
    /// The smallest frame size at which the core keeps up with that rate.
    least_size: usize,
    /// The clock of the latest beat since the reset.
    latest: Option<u64>,
    /// The earliest time for the next beat, in units of 1 / `beats` clocks.
    due: u64,
    /// The first clock from which the promise holds.
    promised_from: u64,
}

impl SourcePace {
    /// Returns `None` if the core has no input FIFO.
    pub fn new(plan: &Plan) -> Option<SourcePace> {
        let (beats, clocks) = (plan.beats_per_frame() as u64, plan.clocks_per_frame() as u64);
        let spacing = plan.spec.clocks_per_sample as u64;
        plan.own_fifo_depth().map(|depth| SourcePace {
            beats,
            clocks,
            spacing,
            clocks_to_empty: ((depth as u64).div_ceil(beats) + 1) * clocks,
            least_size: if plan.chain.in_place().is_some() { 0 } else { plan.spec.frame() },
            latest: None,
            due: 0,
            promised_from: 0,
        })
    }

    pub fn reset(&mut self) {
        (self.latest, self.due, self.promised_from) = (None, 0, 0);
    }

    /// Whether the beats that are taken in `span` change their frame's latency. They may come sooner
    /// than the stated latency assumes. Or, if they start the frame (`is_first`), they may have to wait
    /// in the FIFO, for earlier beats or for the core's rest to end.
    pub fn changes_latency(&self, span: &Span, is_first: bool) -> bool {
        let (clock, spacing) = (span.clock(0), self.spacing);
        let is_within = |clocks| self.latest.is_some_and(|latest| clock < latest + clocks);
        // The previous frame can delay this one only in a core that is slower than `spacing`.
        let waits_for_rest = self.clocks > spacing * self.beats && is_within(self.clocks);
        let is_early = is_within(spacing) || (span.length > 1 && spacing > 1);
        is_early || (is_first && (waits_for_rest || self.has_lapsed(clock)))
    }

    /// Whether beats may have piled up in the FIFO.
    fn has_lapsed(&self, clock: u64) -> bool {
        clock < self.promised_from
    }

    /// Ends the promise until the next reset. A frame with an early `tlast` takes the time of a whole
    /// one, so a FIFO of such frames may take very long to empty.
    pub fn lapse_until_reset(&mut self) {
        self.promised_from = u64::MAX;
    }

    /// Takes note of a frame of `size` samples.
    pub fn start_frame(&mut self, size: usize) {
        if size < self.least_size {
            self.lapse_until_reset();
        }
    }

    pub fn check(&mut self, span: &Span, outcome: &mut Outcome) {
        let control = span.control;
        self.latest = control.takes().then(|| span.last_clock()).or(self.latest);
        if control.is(Control::STALLED) {
            return self.lapse(span.last_clock());
        }
        for clock in span.clocks().take_while(|_| control.is(Control::OFFERED)) {
            if self.has_lapsed(clock) || (clock + 1) * self.beats <= self.due {
                self.lapse(clock);
                self.due = 0;
            } else if control.is(Control::REFUSING) {
                let rule = "the input FIFO is not ready for a sample that comes in time";
                outcome.mismatch(clock, || format!("clock {clock}: {rule}"));
            }
            self.due = self.due.max(clock * self.beats) + self.clocks;
        }
    }

    fn lapse(&mut self, clock: u64) {
        self.promised_from = self.promised_from.max(clock + self.clocks_to_empty);
    }
}
