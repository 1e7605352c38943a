//! One channel's levels: their means, and their course in time.

use crate::frequencies::Frequencies;
use crate::spectrogram::Spectrogram;

pub struct Spectrum {
    frequencies: Frequencies,
    /// For each position, the sums of the core's and of the exact levels, and their number.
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

    /// A frame of `size`: each bin, with the core's power and the exact one.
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

    /// The core's and the exact one, where the position has had any.
    pub fn mean(&self, position: usize) -> Option<[f64; 2]> {
        let [core, exact, count] = self.sums[position];
        (count > 0.0).then(|| [core / count, exact / count])
    }

    /// Of the core's, for a window that is this many bins wide.
    pub fn total(&self, noise_bandwidth: f64) -> f64 {
        let shares = (0..self.sums.len()).filter_map(|position| {
            Some(self.mean(position)?[0] * self.frequencies.weight(position))
        });
        shares.sum::<f64>() / noise_bandwidth
    }
}
