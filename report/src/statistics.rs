//! What the plots need, gathered frame by frame.

use std::ops::Range;

use pipefft_golden::bit_true::{Frame, Model};
use pipefft_plan::Plan;
use pipefft_sim::SimError;
use pipefft_sim::cosim::{FrameResult, Observer};

/// Longer transforms are drawn with the largest of neighbouring bins.
const MOST_POINTS: usize = 1024;
pub const HISTOGRAM_BARS: usize = 81;

/// Sums of squared magnitudes, in output LSBs.
#[derive(Clone, Copy, Default)]
pub struct Bin {
    pub core: f64,
    pub exact: f64,
    pub error: f64,
    pub worst_error: f64,
    count: f64,
}

pub struct Statistics {
    /// For each channel.
    bins: Vec<Vec<Bin>>,
    /// Errors of single components. The bars span `±histogram_reach`; the outer two take all beyond.
    pub(crate) histogram: [u64; HISTOGRAM_BARS],
    pub(crate) histogram_reach: f64,
    /// The largest absolute component after each stage.
    pub(crate) peaks: Vec<u64>,
    model: Model,
    scratch: Frame,
}

impl Statistics {
    pub fn new(plan: &Plan) -> Statistics {
        Statistics {
            bins: vec![vec![Bin::default(); plan.spec.n]; plan.spec.channels],
            histogram: [0; HISTOGRAM_BARS],
            histogram_reach: 0.0,
            peaks: vec![0; plan.chain.stages.len()],
            model: Model::new(&plan.chain),
            scratch: Frame::default(),
        }
    }

    /// The bins from the most negative frequency up, each with its signed number and mean powers,
    /// in whichever of these channels has the most.
    pub(crate) fn spectrum(&self, channels: Range<usize>) -> Vec<(f64, Bin)> {
        let (n, channels) = (self.bins[0].len(), &self.bins[channels]);
        let signed: Vec<isize> = (-(n as isize / 2)..n.div_ceil(2) as isize).collect();
        let point = |group: &[isize]| {
            let places = group.iter().map(|&bin| bin.rem_euclid(n as isize) as usize);
            let bins = places.flat_map(|at| channels.iter().map(move |bins| bins[at]));
            let largest = bins.fold(Bin::default(), |most, bin| Bin {
                core: most.core.max(bin.core / bin.count),
                exact: most.exact.max(bin.exact / bin.count),
                error: most.error.max(bin.error / bin.count),
                worst_error: most.worst_error.max(bin.worst_error),
                count: most.count + bin.count,
            });
            (largest.count > 0.0).then_some((group[group.len() / 2] as f64, largest))
        };
        signed.chunks(n.div_ceil(MOST_POINTS)).filter_map(point).collect()
    }
}

impl Observer for Statistics {
    fn frame(&mut self, result: &FrameResult) -> Result<(), SimError> {
        let errors = || {
            result
                .output
                .samples()
                .zip(result.exact)
                .map(|(got, exact)| [got.re as f64 - exact.re, got.im as f64 - exact.im])
        };
        if self.histogram_reach == 0.0 {
            self.histogram_reach = (2.0
                * errors().flatten().fold(0.0_f64, |most, error| most.max(error.abs())))
            .max(2.0)
            .ceil();
        }
        let (spread, gain) = (self.bins[0].len() / result.setting.n, result.gain * result.gain);
        for (position, error) in errors().enumerate() {
            let (bin, got) = (
                &mut self.bins[result.channel][result.bins[position] as usize * spread],
                result.output.sample(position),
            );
            let squared_error = error[0] * error[0] + error[1] * error[1];
            bin.core += ((got.re as f64).powi(2) + (got.im as f64).powi(2)) * gain;
            bin.exact += result.exact[position].norm_sqr() * gain;
            bin.error += squared_error;
            bin.worst_error = bin.worst_error.max(squared_error);
            bin.count += 1.0;
            for part in error {
                let bar = (part / self.histogram_reach + 1.0) / 2.0 * HISTOGRAM_BARS as f64;
                self.histogram[(bar as usize).min(HISTOGRAM_BARS - 1)] += 1;
            }
        }
        self.model.transform_watched(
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
