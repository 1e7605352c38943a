//! Joins a run to its `--output`.

use std::sync::atomic::{AtomicBool, Ordering};

use num_complex::Complex;
use pipefft_samples::Label;
use pipefft_sim::SimError;
use pipefft_sim::cosim::{FrameResult, Observer};
use pipefft_sim::stimulus::Source;

use crate::cli::input_args::Input;
use crate::cli::output::Output;

/// Writes each frame of the core's output.
pub struct Recorder<'a> {
    pub output: Output,
    pub has_exponents: bool,
    pub is_wanted: &'a AtomicBool,
}

impl Observer for Recorder<'_> {
    fn frame(&mut self, result: &FrameResult) -> Result<(), SimError> {
        let exponent = if self.has_exponents { result.output.shift } else { 0 };
        let written = self.output.frame(|writer| {
            let mut samples = result.output.samples().zip(result.bins);
            samples.try_for_each(|(sample, &bin)| {
                writer.write(
                    Label { frame: result.index, channel: result.channel, bin: bin as usize },
                    sample,
                    exponent,
                )
            })
        });
        self.is_wanted.store(!self.output.is_closed(), Ordering::Relaxed);
        written.map_err(|error| SimError::Data(error.into()))
    }
}

/// Ends the input when nobody reads the output any more, so that the run still has a verdict.
pub struct WhileWanted<'a> {
    pub input: &'a mut Input,
    pub is_wanted: &'a AtomicBool,
}

impl Source for WhileWanted<'_> {
    fn next_frame(&mut self, frame: &mut [Complex<i64>]) -> Result<bool, SimError> {
        Ok(self.is_wanted.load(Ordering::Relaxed) && self.input.next_frame(frame)?)
    }
}
