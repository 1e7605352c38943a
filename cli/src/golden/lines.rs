//! Turns exact spectra into the lines of the output: bins, or their powers and sums.

use anyhow::Result;
use num_complex::Complex64;
use pipefft_design::stream::PowerSums;
use pipefft_samples::Label;

use super::job::Job;
use crate::output::Output;

pub struct Lines<'a> {
    job: &'a Job,
    /// Whether bins that are zero get a line too.
    lists_all: bool,
    sums: PowerSums,
}

impl<'a> Lines<'a> {
    pub fn new(job: &'a Job, lists_all: bool) -> Lines<'a> {
        Lines {
            job,
            lists_all,
            sums: PowerSums::new(job.frames.channels, job.accumulate, job.holds_peak),
        }
    }

    /// Takes the spectrum of input frame `number`, and writes the lines that are then due.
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
        if let Some(totals) = self.sums.push(channel, job.bins(spectrum).map(|(_, value)| value)) {
            let mut bins = job
                .bins(spectrum)
                .zip(totals)
                .filter(|(_, total)| self.lists_all || **total != 0.0);
            output.frame(|writer| {
                bins.try_for_each(|((bin, _), &total)| writer.write_exact_power(label(bin), total))
            })?;
        }
        Ok(())
    }
}
