//! Gathers the data for the report's plots, frame by frame while the simulation runs.
//!
//! The simulation calls `Observer::frame` with each transformed frame of each channel (one of the
//! streams that share the core). If the core outputs powers (re² + im²), the simulation also calls
//! `Observer::powers` with each frame of powers.

use pipefft_golden::bit_true::{Frame, Model};
use pipefft_plan::{Decibels, Plan, Spec};
use pipefft_sim::SimError;
use pipefft_sim::cosim::{FrameResult, Observer, PowerResult};

use crate::errors::{ErrorSums, ErrorsOverTime};
use crate::frequencies::Frequencies;
use crate::spectrum::Spectrum;

pub const HISTOGRAM_BARS: usize = 81;

pub struct Statistics {
    /// Maps a bin number to its position, which is its index on the plots' frequency axis.
    pub(crate) frequencies: Frequencies,
    /// The spectrum of each channel. A core that is an FIR filter has none.
    pub(crate) spectra: Vec<Spectrum>,
    /// The output errors at each position of the frequency axis.
    pub(crate) errors: Vec<ErrorSums>,
    /// The output errors over time. Only a filter has them, and its report shows them in place of
    /// `errors`.
    pub(crate) over_time: Option<ErrorsOverTime>,
    spec: Spec,
    /// Counts the errors of real and imaginary parts. The bars span `±histogram_range`, and the two
    /// outer bars also count all larger errors.
    pub(crate) histogram: [u64; HISTOGRAM_BARS],
    /// Twice the first frame's largest real or imaginary error, in whole LSBs, and at least 2.
    pub(crate) histogram_range: f64,
    /// For each stage, the largest magnitude of a real or imaginary part at its output.
    pub(crate) peaks: Vec<u64>,
    /// The core's bit-true software model, which transforms each frame again to get `peaks`.
    model: Model,
    /// Receives the model's output, which is not used.
    scratch: Frame,
}

impl Statistics {
    pub fn new(plan: &Plan) -> Statistics {
        let (frequencies, spec) = (Frequencies::new(plan), &plan.spec);
        Statistics {
            frequencies,
            spectra: (0..spec.channels)
                .filter(|_| spec.filter.is_none())
                .map(|_| Spectrum::new(frequencies))
                .collect(),
            over_time: spec.filter.is_some().then(ErrorsOverTime::default),
            errors: vec![ErrorSums::default(); frequencies.count()],
            spec: spec.clone(),
            histogram: [0; HISTOGRAM_BARS],
            histogram_range: 0.0,
            peaks: vec![0; plan.chain.stages.len()],
            model: Model::new(&plan.chain),
            scratch: Frame::default(),
        }
    }
}

impl Observer for Statistics {
    fn powers(&mut self, result: &PowerResult) -> Result<(), SimError> {
        let (output, scale) = (
            result.output,
            result.gain * result.gain / self.spec.summed_frames(result.setting) as f64,
        );
        let given = |at: usize| match output.decibels.get(at) {
            Some(&level) if output.power[at] > 0 => Decibels::power_of(level),
            _ => output.power[at] as f64,
        };
        let powers =
            result.exact.iter().enumerate().map(|(at, exact)| [given(at) * scale, exact * scale]);
        self.spectra[result.channel].add(result.setting.n, result.bins.iter().copied().zip(powers));
        Ok(())
    }

    fn frame(&mut self, result: &FrameResult) -> Result<(), SimError> {
        let samples = || result.output.samples().zip(result.exact);
        let errors =
            || samples().map(|(got, exact)| [got.re as f64 - exact.re, got.im as f64 - exact.im]);
        if self.histogram_range == 0.0 {
            let largest = errors().flatten().map(f64::abs).fold(1.0, f64::max);
            self.histogram_range = (2.0 * largest).ceil();
        }
        // A core that outputs powers gets its spectrum from `powers`, and a filter has none.
        if result.output.power.is_empty() && self.over_time.is_none() {
            let powers = samples().map(|(got, exact)| {
                [(got.re as f64).powi(2) + (got.im as f64).powi(2), exact.norm_sqr()]
                    .map(|power| power * result.gain * result.gain)
            });
            self.spectra[result.channel]
                .add(result.setting.n, result.bins.iter().copied().zip(powers));
        }
        // A cyclic prefix repeats samples of the frame, so its errors are skipped.
        for (&bin, error) in result.bins.iter().zip(errors()).skip(result.setting.inserted()) {
            let squared = error[0] * error[0] + error[1] * error[1];
            self.over_time.iter_mut().for_each(|errors| errors.add(squared));
            self.errors[self.frequencies.position(bin, result.setting.n)].add(squared);
            for part in &error[..if self.spec.has_real_output() { 1 } else { 2 }] {
                let bar = (part / self.histogram_range + 1.0) / 2.0 * HISTOGRAM_BARS as f64;
                self.histogram[(bar as usize).min(HISTOGRAM_BARS - 1)] += 1;
            }
        }
        self.model.transform_watched(
            result.channel,
            result.input,
            result.setting,
            &mut self.scratch,
            |stage, frame| {
                let peak = frame.re.iter().chain(&frame.im).map(|part| part.unsigned_abs()).max();
                self.peaks[stage] = self.peaks[stage].max(peak.unwrap_or(0));
            },
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use pipefft_plan::Options;
    use pipefft_sim::cosim::{EngineChoice, Run};
    use pipefft_sim::stimulus::{Generator, TestSignal};

    use super::*;

    #[test]
    fn the_samples_of_a_prefix_count_once() {
        let options = Options { inverse: true, cyclic_prefix: Some(3), ..Options::new(8) };
        let plan = pipefft_design::plan(&options).unwrap();
        let (core, mut statistics) =
            (pipefft_hdl::Core::new(&plan).unwrap(), Statistics::new(&plan));
        let run = Run {
            engine: EngineChoice::Model,
            observers: vec![&mut statistics],
            ..Run::new(&plan, &core)
        };
        // `EngineChoice::Model` runs the bit-true model alone, here on 5 frames with seed 1.
        // Without its prefix, a frame has 8 samples, each with a real and an imaginary error.
        run.on(&mut Generator::for_core(&plan, TestSignal::Noise, 5, 1)).unwrap();
        assert_eq!(statistics.histogram.iter().sum::<u64>(), 5 * 8 * 2);
    }
}
