//! A window in floating point, or the filter of a polyphase filter bank, which is a window that spans
//! several frames.

use std::sync::Arc;

use num_complex::Complex64;
use pipefft_plan::Weights;

use crate::history::History;

pub struct Window {
    weights: Arc<Weights>,
    earlier: History<Complex64>,
    /// The samples under the window. They are kept to save an allocation per frame.
    covered: Vec<Complex64>,
}

impl Window {
    pub fn new(weights: &Arc<Weights>) -> Window {
        Window {
            weights: weights.clone(),
            earlier: History::new(weights.history()),
            covered: Vec::new(),
        }
    }

    /// Forgets all earlier frames.
    pub fn reset(&mut self) {
        self.earlier.reset();
    }

    /// Weights the channel's next frame, which is in time order, and adds the weighted earlier frames.
    pub fn apply(&mut self, channel: usize, frame: &mut [Complex64]) {
        let n = frame.len();
        if self.weights.taps == 1 {
            return frame
                .iter_mut()
                .zip(self.weights.of_size(n))
                .for_each(|(x, weight)| *x *= weight);
        }
        self.covered.clear();
        self.covered.extend_from_slice(frame);
        self.earlier.prepend(channel, &mut self.covered);
        frame.fill(Complex64::ZERO);
        for (samples, weights) in self.covered.chunks(n).zip(self.weights.values.chunks(n)) {
            for (sum, (x, weight)) in frame.iter_mut().zip(samples.iter().zip(weights)) {
                *sum += x * weight;
            }
        }
    }
}
