//! Where each bin stands on a plot, and what its level is there.

use pipefft_plan::Plan;

#[derive(Clone, Copy)]
pub struct Frequencies {
    n: usize,
    is_real: bool,
    /// The output of an inverse transform, whose positions are times.
    is_waveform: bool,
    /// The power of a full-scale tone's bin, in output LSBs squared.
    full_scale: f64,
}

impl Frequencies {
    pub fn new(plan: &Plan) -> Frequencies {
        let gain = coherent_gain(plan).unwrap_or(1.0);
        Frequencies {
            n: plan.spec.n,
            is_real: plan.spec.real,
            is_waveform: plan.spec.inverse,
            full_scale: 4_f64.powi(plan.out_width() as i32 - 1) * gain * gain,
        }
    }

    /// How many positions there are.
    pub fn count(&self) -> usize {
        if self.is_real { self.n / 2 + 1 } else { self.n }
    }

    /// What a position is called.
    pub fn noun(&self) -> &'static str {
        if self.is_waveform { "sample" } else { "bin" }
    }

    /// From the lowest frequency up, for a bin of a frame of `size`.
    pub fn position(&self, bin: u32, size: usize) -> usize {
        (bin as usize * (self.n / size) + self.below_zero()) % self.n
    }

    /// The signed number of the bin in a position.
    pub fn bin_at(&self, position: usize) -> f64 {
        position as f64 - self.below_zero() as f64
    }

    /// A real tone has half its amplitude in the mirror image that is left out.
    pub fn level(&self, position: usize, power: f64) -> f64 {
        power / self.full_scale * if self.has_mirror(position) { 4.0 } else { 1.0 }
    }

    /// A level's share of the signal's power, against that of a full-scale tone.
    pub fn weight(&self, position: usize) -> f64 {
        if self.is_real && !self.has_mirror(position) { 2.0 } else { 1.0 }
    }

    /// Zero has no logarithm, so it is drawn 40 dB below one LSB.
    pub fn dbfs(&self, level: f64) -> f64 {
        10.0 * level.max(1e-4 / self.full_scale).log10()
    }

    fn has_mirror(&self, position: usize) -> bool {
        self.is_real && !position.is_multiple_of(self.n / 2)
    }

    fn below_zero(&self) -> usize {
        if self.is_real || self.is_waveform { 0 } else { self.n / 2 }
    }
}

/// `None` without a window, or with one that cancels a tone on a bin.
pub fn coherent_gain(plan: &Plan) -> Option<f64> {
    let weights = plan.spec.weights()?;
    (weights.noise_bandwidth() < plan.spec.n as f64 * 1e3).then_some(weights.coherent_gain)
}
