//! Turns exact spectra into the lines of the output: bins, or their powers and sums.

use anyhow::Result;
use num_complex::Complex64;
use pipefft_golden::reference::with_power;
use pipefft_samples::Label;

use super::job::Job;
use crate::output::Output;

pub struct Lines<'a> {
    job: &'a Job,
    /// Zeros too.
    lists_all: bool,
    /// Each channel's powers so far.
    totals: Vec<Vec<f64>>,
}

impl<'a> Lines<'a> {
    pub fn new(job: &'a Job, lists_all: bool) -> Lines<'a> {
        Lines { job, lists_all, totals: vec![Vec::new(); job.frames.channels] }
    }

    /// For input frame `number`.
    pub fn write(
        &mut self,
        output: &mut Output,
        number: u64,
        channel: usize,
        spectrum: &[Complex64],
    ) -> Result<()> {
        let (job, in_a_sum) = (self.job, self.job.accumulate as u64);
        let label = |bin| Label { frame: number / in_a_sum, channel, bin };
        if !job.power {
            let mut bins =
                job.bins(spectrum).filter(|(_, value)| self.lists_all || *value != Complex64::ZERO);
            return Ok(output.frame(|writer| {
                bins.try_for_each(|(bin, value)| writer.write_exact(label(bin), value))
            })?);
        }
        let totals = &mut self.totals[channel];
        totals.resize(job.frames.n, 0.0);
        for (bin, value) in job.bins(spectrum) {
            totals[bin] = with_power(totals[bin], value, job.holds_peak);
        }
        if (number + 1).is_multiple_of(in_a_sum) {
            let mut bins = job
                .bins(spectrum)
                .map(|(bin, _)| bin)
                .filter(|&bin| self.lists_all || totals[bin] != 0.0);
            output.frame(|writer| {
                bins.try_for_each(|bin| writer.write_exact_power(label(bin), totals[bin]))
            })?;
            totals.clear();
        }
        Ok(())
    }
}
