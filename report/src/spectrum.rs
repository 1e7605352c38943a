//! Accumulates the mean spectrum and the spectrogram of one channel.

use crate::frequencies::Frequencies;
use crate::spectrogram::Spectrogram;

pub struct Spectrum {
    frequencies: Frequencies,
    /// For each position: the sum of the core's levels, the sum of the floating-point model's
    /// levels, and the number of frames in those sums.
    sums: Vec<[f64; 3]>,
    pub spectrogram: Spectrogram,
}

impl Spectrum {
    pub fn new(frequencies: Frequencies) -> Spectrum {
        Spectrum {
            frequencies,
            sums: vec![[0.0; 3]; frequencies.count()],
            spectrogram: Spectrogram::new(frequencies.count()),
        }
    }

    /// Adds the output of one transform of `size` points. Each item of `bins` is a bin number, with
    /// the power from the core and the power from the floating-point model. With a run-time size,
    /// `size` may be below the core's length, and the frame then has bins at only some positions.
    pub fn add(&mut self, size: usize, bins: impl Iterator<Item = (u32, [f64; 2])>) {
        let levels = bins.map(|(bin, powers)| {
            let position = self.frequencies.position(bin, size);
            let ([core, exact], sums) = (
                powers.map(|power| self.frequencies.level(position, power)),
                &mut self.sums[position],
            );
            *sums = [sums[0] + core, sums[1] + exact, sums[2] + 1.0];
            (position, core)
        });
        self.spectrogram.add(levels);
    }

    /// Returns the mean levels of the core and of the floating-point model, or `None` if no frame
    /// had a bin at this position.
    pub fn mean(&self, position: usize) -> Option<[f64; 2]> {
        let [core, exact, count] = self.sums[position];
        (count > 0.0).then(|| [core / count, exact / count])
    }

    /// Returns the total power of the core's mean spectrum, relative to a full-scale tone.
    /// `noise_bandwidth` is the window's equivalent noise bandwidth in bins.
    pub fn total(&self, noise_bandwidth: f64) -> f64 {
        let shares = (0..self.sums.len()).filter_map(|position| {
            // With real input, level 1 means a full-scale sine wave, except in bins 0 and n/2,
            // where it means samples that are all at ±full scale. Those have twice the sine wave's
            // power, so these two bins have a `weight` of 2. Every other weight is 1.
            Some(self.mean(position)?[0] * self.frequencies.weight(position))
        });
        shares.sum::<f64>() / noise_bandwidth
    }
}
