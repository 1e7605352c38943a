//! Notices when most bins of an accumulated spectrum round to zero before they are squared.
//!
//! Summing frames is meant to bring out weak bins, but no number of frames restores one that was rounded away.

use std::collections::BTreeMap;

use num_complex::Complex;
use pipefft_plan::Spec;
use pipefft_sim::SimError;
use pipefft_sim::cosim::{FrameResult, Observer};

#[derive(Default)]
pub struct WeakBins {
    bins: u64,
    zeros: u64,
    /// For each shift, how many bins have an exact magnitude of at least 1 and under 2 LSB at that shift.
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

/// The floor of log2 of the magnitude that has this power.
fn log2_magnitude(power: f64) -> Option<i32> {
    power.is_normal().then(|| (power.log2() / 2.0).floor() as i32)
}

impl WeakBins {
    /// There is no note where no shift would help, as for the empty bins beside a constant input.
    pub fn note(&self, spec: &Spec) -> Option<String> {
        let flag = if spec.has_variable_shift() { "--shifts" } else { "--shift" };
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
