//! Warns when most bins of an accumulated power spectrum round to zero before they are squared.
//!
//! Accumulating frames is meant to bring out weak bins, but cannot restore a bin that was rounded
//! to zero.

use std::collections::BTreeMap;

use num_complex::Complex;
use pipefft_plan::Spec;
use pipefft_sim::SimError;
use pipefft_sim::cosim::{FrameResult, Observer};

#[derive(Default)]
pub struct WeakBins {
    /// How many bins were seen, over all frames.
    bins: u64,
    /// How many bins the core rounded to zero.
    zeros: u64,
    /// A histogram of the bins' exact magnitudes. The key is the largest output shift at which a
    /// bin is still at least 1 LSB.
    by_shift: BTreeMap<i32, u64>,
}

impl Observer for WeakBins {
    fn frame(&mut self, result: &FrameResult) -> Result<(), SimError> {
        for (sample, exact) in result.output.samples().zip(result.exact) {
            self.bins += 1;
            self.zeros += u64::from(sample == Complex::default());
            if let Some(bits) = log2_magnitude(exact.norm_sqr()) {
                *self.by_shift.entry(result.output.shift as i32 + bits).or_default() += 1;
            }
        }
        Ok(())
    }
}

/// Returns floor(log2 |x|) for `power` = |x|², or `None` if the power is zero.
fn log2_magnitude(power: f64) -> Option<i32> {
    power.is_normal().then(|| (power.log2() / 2.0).floor() as i32)
}

impl WeakBins {
    /// If more than half of the bins were zero, returns a warning with the largest shift that keeps
    /// more than half at 1 LSB or above. Returns `None` if there is no such shift, as with a
    /// constant input, whose bins are nearly all exactly zero.
    pub fn note(&self, spec: &Spec) -> Option<String> {
        // If the shift can change from frame to frame, the flag of `pipefft sim` that sets it is
        // `--shifts`.
        let flag = if spec.has_variable_shift() { "--shifts" } else { "--shift" };
        // Going down from the largest shift, `kept` counts the bins that are at least 1 LSB.
        let mut kept = 0;
        let mut shifts = self.by_shift.range(0..).rev();
        let (shift, _) = shifts.find(|(_, count)| {
            kept += *count;
            2 * kept > self.bins
        })?;
        (2 * self.zeros > self.bins).then(|| {
            format!(
                "{:.0}% of the bins round to zero before they are squared, and summing frames cannot restore them; \
                 {flag} {shift} keeps most of them, and --out-width must grow by as many bits as the shift falls",
                100.0 * self.zeros as f64 / self.bins as f64
            )
        })
    }
}
