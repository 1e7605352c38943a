//! What one channel should give for its input.

use num_complex::Complex;
use pipefft_golden::bit_true::Frame;

#[derive(Default)]
pub struct Expected {
    /// The latest frame, without its prefix.
    pub input: Vec<Complex<i64>>,
    /// With powers, the totals of the frames so far.
    pub output: Frame,
    /// The same from the floating-point model.
    pub exact_powers: Vec<f64>,
}

impl Expected {
    /// Takes a frame of powers into the totals, or starts them with it.
    pub fn add(&mut self, frame: &Frame, is_first: bool, holds_peak: bool) {
        if is_first {
            self.output.clone_from(frame)
        } else {
            self.output.accumulate(frame, holds_peak)
        }
    }
}
