//! The result of a co-simulation, which compares a core with its bit-true and floating-point
//! models: the run's counts, its accuracy, and its first failure.

use pipefft_golden::metrics::Errors;

use crate::engine::JitError;

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The number of frames that left the core.
    pub frames: u64,
    /// The number of frames that were transformed: more than `frames` if the core sums frames.
    pub input_frames: u64,
    /// The number of clocks simulated. Zero if only the bit-true model ran.
    pub clocks: u64,
    /// The number of output samples that differ from the bit-true model, are surplus or are
    /// missing. Each clock on which Icarus or Verilator disagrees or an assertion fails adds one
    /// more, and so does each rule of the handshake on each clock on which it is broken.
    pub mismatches: u64,
    /// The latency in clocks, measured on the first frame that no pause or stall delayed.
    pub latency: Option<u64>,
    /// The accuracy over all channels.
    pub all: Tally,
    /// The accuracy of each channel.
    pub channels: Vec<Tally>,
    /// The earliest failure.
    pub failure: Option<Failure>,
    /// Why the slower interpreter simulated the core in place of the just-in-time compiler (JIT).
    pub fallback: Option<JitError>,
}

/// The accuracy of a set of frames.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The errors against the exact transform clipped to the output's range, so that saturation
    /// does not count as an error.
    pub errors: Errors,
    /// The errors against the unclipped exact transform.
    pub errors_with_saturation: Errors,
    /// The number of output samples that were saturated.
    pub saturated: u64,
}

impl Tally {
    /// Adds the totals of `other`. For the SQNR, the signal and error of `other` are first
    /// multiplied by `gain`, to put frames with different block exponents on one scale.
    pub(super) fn merge(&mut self, other: &Tally, gain: f64) {
        self.errors.merge(&other.errors, gain);
        self.errors_with_saturation.merge(&other.errors_with_saturation, gain);
        self.saturated += other.saturated;
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub clock: u64,
    pub message: String,
}

impl Outcome {
    pub fn passed(&self) -> bool {
        self.failure.is_none()
    }

    /// Records a failure, unless one at the same or an earlier clock is already recorded.
    pub(super) fn fail(&mut self, clock: u64, message: impl FnOnce() -> String) {
        if self.failure.as_ref().is_none_or(|first| clock < first.clock) {
            self.failure = Some(Failure { clock, message: message() });
        }
    }

    /// Counts a mismatch, and records it as a failure.
    #[cold]
    pub(super) fn mismatch(&mut self, clock: u64, message: impl FnOnce() -> String) {
        self.mismatches += 1;
        self.fail(clock, message);
    }
}
