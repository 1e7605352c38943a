//! What a run found.

use pipefft_golden::metrics::Errors;

use crate::engine::JitError;

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// Those that left.
    pub frames: u64,
    /// Those that were transformed, which with sums is more.
    pub input_frames: u64,
    /// Zero for the bit-true model alone.
    pub clocks: u64,
    /// Samples that differ from the bit-true model or are surplus or missing, and clocks on which
    /// an outside simulator disagrees, an assertion fails or the handshake is broken.
    pub mismatches: u64,
    /// Of the first frame that no pause delayed.
    pub latency: Option<u64>,
    pub all: Tally,
    pub channels: Vec<Tally>,
    /// The first thing that went wrong.
    pub failure: Option<Failure>,
    /// Why the interpreter ran in place of the JIT.
    pub fallback: Option<JitError>,
}

/// How accurate some frames were.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// Against the exact transform, clipped to the output's range.
    pub errors: Errors,
    /// Against the exact transform as it is.
    pub errors_with_saturation: Errors,
    pub saturated: u64,
}

impl Tally {
    /// In the SQNR, an LSB of `other` counts as `gain` of these.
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

    pub(super) fn fail(&mut self, clock: u64, message: impl FnOnce() -> String) {
        if self.failure.as_ref().is_none_or(|first| clock < first.clock) {
            self.failure = Some(Failure { clock, message: message() });
        }
    }

    #[cold]
    pub(super) fn mismatch(&mut self, clock: u64, message: impl FnOnce() -> String) {
        self.mismatches += 1;
        self.fail(clock, message);
    }
}
