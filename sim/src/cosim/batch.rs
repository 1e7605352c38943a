//! A batch of consecutive clocks, with the values at a core's ports on each.
//!
//! A row holds the values of one clock as 64-bit words. Each clock has a row of inputs, and a row
//! of watched values, which begin with the output ports. A clock that goes into the waveform also
//! has a row of traced values. The input rows are interleaved, and so are the watched rows: the row
//! of the batch's clock t starts at word t.

use crate::engine::Engine;
use crate::wave::VcdText;

/// The rows of a run of consecutive clocks.
#[derive(Default)]
pub struct Batch {
    /// The number of the batch's first clock, counted from the start of the run.
    pub first_clock: u64,
    /// Whether these clocks belong to a burst of noise that a reset will cut short. The burst's
    /// frames are checked against the bit-true model, but are left out of the statistics and the
    /// output file.
    pub is_noise_burst: bool,
    /// How many rows of `inputs` and `watched` are in use.
    pub(super) clocks: usize,
    pub(super) inputs: Vec<i64>,
    pub(super) watched: Vec<i64>,
    /// The length of a row of `traced`, or 0 if these clocks are not traced.
    pub(super) traced_words: usize,
    pub(super) traced: Vec<i64>,
    /// The traced clocks on their way to a VCD file.
    pub vcd_text: VcdText,
}

impl Batch {
    /// Returns the input rows from the index `at` in the batch on.
    #[inline(always)]
    pub fn inputs(&self, at: usize) -> &[i64] {
        &self.inputs[at..]
    }

    /// Returns the watched rows from the index `at` in the batch on.
    #[inline(always)]
    pub fn watched(&self, at: usize) -> &[i64] {
        &self.watched[at..]
    }

    /// The rows of traced values: one for each clock, or none.
    pub fn traced(&self) -> &[i64] {
        &self.traced[..self.clocks * self.traced_words]
    }

    /// Runs `engine` on the batch's clocks from the index `first` on.
    #[inline]
    pub fn simulate(&mut self, engine: &mut dyn Engine, first: usize) {
        let (inputs, watched) = (&self.inputs[first..], &mut self.watched[first..]);
        match self.traced_words {
            0 => engine.run(self.clocks - first, inputs, watched),
            words => engine.trace(
                self.clocks - first,
                inputs,
                watched,
                &mut self.traced[first * words..],
            ),
        }
    }

    /// Yields `(clock number, (input row, watched row))` for each clock.
    pub fn rows(&self) -> impl Iterator<Item = (u64, (&[i64], &[i64]))> {
        (self.first_clock..).zip((0..self.clocks).map(|at| (self.inputs(at), self.watched(at))))
    }
}
