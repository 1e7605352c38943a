//! Writes the floating-point spectra of `pipefft golden` to the output: as complex bins, or with
//! `--power` as powers, which may be accumulated over several frames.
//!
//! `--accumulate K` sums the powers of K frames into one output frame, or with `--peak-hold` keeps
//! the largest. "Exact" means in floating point, not rounded to the integers of a hardware core.

use anyhow::Result;
use num_complex::Complex64;
use pipefft_design::stream::PowerSums;
use pipefft_plan::{Decibels, Setting};
use pipefft_samples::{SampleLabel, Writer};

use super::exact_transform::ExactTransform;
use crate::sample_output::SampleOutput;

pub struct BinWriter<'a> {
    /// Holds the options (`spec`), and gives the bins their output order, direction and scale.
    exact: &'a ExactTransform,
    /// Whether bins of value zero are written. The sparse FFT leaves them out if the output format
    /// labels each bin with its number.
    writes_zeros: bool,
    /// Each channel's running totals. `push` returns them when a frame completes a sum.
    sums: PowerSums,
    /// The output frames that have been written for all channels.
    frames: u64,
}

impl<'a> BinWriter<'a> {
    pub fn new(exact: &'a ExactTransform, writes_zeros: bool) -> BinWriter<'a> {
        let sums = PowerSums::new(&exact.spec);
        BinWriter { exact, writes_zeros, sums, frames: 0 }
    }

    /// Writes one channel's next spectrum. With `--accumulate`, only the frame
    /// that completes a sum writes anything.
    pub fn write(
        &mut self,
        output: &mut SampleOutput,
        channel: usize,
        (spectrum, setting): (&[Complex64], Setting),
    ) -> Result<()> {
        let (exact, frame) = (self.exact, self.frames);
        let label = |bin| SampleLabel { frame, channel, bin };
        let bins = || exact.bins(spectrum, setting).map(|(bin, value)| (label(bin), value));
        if !exact.spec.power {
            let listed = bins().filter(|(_, value)| self.writes_zeros || *value != Complex64::ZERO);
            output.write_frame(listed, Writer::write_exact)?;
        } else if let Some(totals) =
            self.sums.push(channel, setting, bins().map(|(_, value)| value))
        {
            let powers = bins().zip(totals).map(|((label, _), &total)| (label, total));
            let listed = powers.filter(|(_, total)| self.writes_zeros || *total != 0.0);
            output.write_frame(listed, |writer, label, power| match exact.spec.decibels {
                true => writer.write_level(label, Decibels::exact(power), 0),
                false => writer.write_exact_power(label, power),
            })?;
        } else {
            return Ok(());
        }
        self.frames += u64::from(channel + 1 == exact.spec.channels);
        Ok(())
    }
}
