//! Turns exact spectra into the lines of the output: bins, or their powers and sums.

use anyhow::Result;
use num_complex::Complex64;
use pipefft_design::stream::PowerSums;
use pipefft_samples::Label;

use super::exact_transform::ExactTransform;
use crate::output::Output;

pub struct Lines<'a> {
    exact: &'a ExactTransform,
    /// Whether bins that are zero get a line too.
    lists_all: bool,
    sums: PowerSums,
}

impl<'a> Lines<'a> {
    pub fn new(exact: &'a ExactTransform, lists_all: bool) -> Lines<'a> {
        Lines {
            exact,
            lists_all,
            sums: PowerSums::new(exact.spec.channels, exact.spec.accumulate, exact.spec.peak_hold),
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
        let (exact, in_a_sum) = (self.exact, self.exact.spec.accumulate as u64);
        let label = |bin| Label { frame: number / in_a_sum, channel, bin };
        if !exact.spec.power {
            let mut bins = exact
                .bins(spectrum)
                .filter(|(_, value)| self.lists_all || *value != Complex64::ZERO);
            return Ok(output.frame(|writer| {
                bins.try_for_each(|(bin, value)| writer.write_exact(label(bin), value))
            })?);
        }
        if let Some(totals) = self.sums.push(channel, exact.bins(spectrum).map(|(_, value)| value))
        {
            let mut bins = exact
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
