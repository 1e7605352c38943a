//! Turns exact spectra into the lines of the output: bins, or their powers and sums.

use anyhow::Result;
use num_complex::Complex64;
use pipefft_design::stream::PowerSums;
use pipefft_samples::Label;

use super::exact_transform::ExactTransform;
use crate::sample_output::SampleOutput;

pub struct BinWriter<'a> {
    exact: &'a ExactTransform,
    /// Whether bins that are zero get a line too.
    writes_zeros: bool,
    sums: PowerSums,
}

impl<'a> BinWriter<'a> {
    pub fn new(exact: &'a ExactTransform, writes_zeros: bool) -> BinWriter<'a> {
        BinWriter {
            exact,
            writes_zeros,
            sums: PowerSums::new(exact.spec.channels, exact.spec.accumulate, exact.spec.peak_hold),
        }
    }

    /// Takes the spectrum of input frame `number`, and writes the lines that are then due.
    pub fn write(
        &mut self,
        output: &mut SampleOutput,
        number: u64,
        channel: usize,
        spectrum: &[Complex64],
    ) -> Result<()> {
        let (exact, frames_per_sum) = (self.exact, self.exact.spec.accumulate as u64);
        let label = |bin| Label { frame: number / frames_per_sum, channel, bin };
        if !exact.spec.power {
            let mut bins = exact
                .bins(spectrum)
                .filter(|(_, value)| self.writes_zeros || *value != Complex64::ZERO);
            return Ok(output.frame(|writer| {
                bins.try_for_each(|(bin, value)| writer.write_exact(label(bin), value))
            })?);
        }
        if let Some(totals) = self.sums.push(channel, exact.bins(spectrum).map(|(_, value)| value))
        {
            let mut bins = exact
                .bins(spectrum)
                .zip(totals)
                .filter(|(_, total)| self.writes_zeros || **total != 0.0);
            output.frame(|writer| {
                bins.try_for_each(|((bin, _), &total)| writer.write_exact_power(label(bin), total))
            })?;
        }
        Ok(())
    }
}
