//! Maps FFT bins to positions on a plot's x axis, and bin powers to levels relative to full scale.
//!
//! Position 0 is the left edge of the plot. That edge shows bin -n/2 of a complex forward
//! transform, and bin 0 of a real or inverse transform. A *level* is a power ratio that is 1 for a
//! full-scale tone.
//!
//! A full-scale tone is one whose bin would just fill the core's output word if there were no
//! window.

use pipefft_plan::Plan;

#[derive(Clone, Copy)]
pub struct Frequencies {
    n: usize,
    /// The input is real, so only bins 0 to n/2 are plotted.
    is_real: bool,
    /// The transform is inverse, so the positions are time samples and not frequencies.
    is_waveform: bool,
    /// The power in the bin of a full-scale tone, in output LSBs squared. The tone is complex, and
    /// is scaled by the window's coherent gain.
    full_scale: f64,
}

impl Frequencies {
    pub fn new(plan: &Plan) -> Frequencies {
        let gain = coherent_gain(plan).unwrap_or(1.0);
        Frequencies {
            n: plan.spec.n,
            is_real: plan.spec.has_real_input(),
            is_waveform: plan.spec.inverse,
            full_scale: 4_f64.powi(plan.out_width() as i32 - 1) * gain * gain,
        }
    }

    /// Returns the number of positions on the x axis.
    pub fn count(&self) -> usize {
        if self.is_real { self.n / 2 + 1 } else { self.n }
    }

    /// Returns the word for one position in titles and labels.
    pub fn noun(&self) -> &'static str {
        if self.is_waveform { "sample" } else { "bin" }
    }

    /// Returns the position of `bin` in a transform of `size` points. A core with a run-time size
    /// may have `size` below `n`, and its bins are then spread over the whole axis.
    pub fn position(&self, bin: u32, size: usize) -> usize {
        (bin as usize * (self.n / size) + self.below_zero()) % self.n
    }

    /// Returns the signed bin number at a position.
    pub fn bin_at(&self, position: usize) -> f64 {
        position as f64 - self.below_zero() as f64
    }

    /// Converts a power in output LSBs squared to a level. A real sine wave leaves half its
    /// amplitude in the mirror bin, which is not plotted, so the power of a bin that has a mirror
    /// is multiplied by 4.
    pub fn level(&self, position: usize, power: f64) -> f64 {
        power / self.full_scale * if self.has_mirror(position) { 4.0 } else { 1.0 }
    }

    /// Returns the factor for a position's level in a sum of total power. With real input, level 1
    /// in bin 0 or n/2 means samples that are all at ±full scale. Those have twice the power of the
    /// full-scale sine wave that level 1 means in the other bins.
    pub fn weight(&self, position: usize) -> f64 {
        if self.is_real && !self.has_mirror(position) { 2.0 } else { 1.0 }
    }

    /// Converts a level to dBFS. Zero has no logarithm, so the floor is 40 dB below one LSB.
    pub fn dbfs(&self, level: f64) -> f64 {
        10.0 * level.max(1e-4 / self.full_scale).log10()
    }

    /// Returns whether the bin has a mirror: a bin at the negative frequency, which is not plotted.
    fn has_mirror(&self, position: usize) -> bool {
        self.is_real && !position.is_multiple_of(self.n / 2)
    }

    /// Returns the number of positions to the left of bin 0.
    fn below_zero(&self) -> usize {
        if self.is_real || self.is_waveform { 0 } else { self.n / 2 }
    }
}

/// Returns the window's coherent gain, which is the mean of its values. Returns `None` if there is
/// no window, or if the gain is too close to zero to correct for.
pub fn coherent_gain(plan: &Plan) -> Option<f64> {
    let weights = plan.spec.weights()?;
    // `weights` are the window's values. The noise bandwidth, in bins, is their mean square divided
    // by the square of the gain, so the bandwidth is huge if the gain is nearly zero.
    (weights.noise_bandwidth() < plan.spec.n as f64 * 1e3).then_some(weights.coherent_gain)
}
