//! Writes the simulated core's output frames to the `--output` of `pipefft sim`, and ends the input
//! if that output is a pipe that has been closed.

use std::sync::atomic::{AtomicBool, Ordering};

use num_complex::Complex;
use pipefft_samples::{FileError, SampleLabel, Writer};
use pipefft_sim::SimError;
use pipefft_sim::cosim::{FrameResult, Observer, PowerResult};
use pipefft_sim::stimulus::Source;

use crate::input_args::Input;
use crate::sample_output::SampleOutput;

/// Writes each frame of the core's output.
pub struct Recorder<'a> {
    pub output: SampleOutput,
    /// Whether the core uses block floating point, so that each frame's shift is written as its
    /// exponent.
    pub has_exponents: bool,
    /// Cleared when the output pipe is closed. [`UntilOutputCloses`] reads this flag on another
    /// thread.
    pub is_output_open: &'a AtomicBool,
}

impl Recorder<'_> {
    /// Writes one frame, by calling `write` with each value and the frame's exponent.
    fn record<T>(
        &mut self,
        values: impl Iterator<Item = (SampleLabel, T)>,
        shift: u32,
        write: fn(&mut Writer, SampleLabel, T, u32) -> Result<(), FileError>,
    ) -> Result<(), SimError> {
        let exponent = if self.has_exponents { shift } else { 0 };
        let write = |writer: &mut Writer, label, value| write(writer, label, value, exponent);
        let written = self.output.write_frame(values, write);
        self.is_output_open.store(!self.output.is_closed(), Ordering::Relaxed);
        written.map_err(|error| SimError::Data(error.into()))
    }
}

/// Labels each sample of a frame. `bins` has the samples' bin numbers, in output order.
fn labels(frame: u64, channel: usize, bins: &[u32]) -> impl Iterator<Item = SampleLabel> {
    bins.iter().map(move |&bin| SampleLabel { frame, channel, bin: bin as usize })
}

impl Observer for Recorder<'_> {
    fn frame(&mut self, result: &FrameResult) -> Result<(), SimError> {
        // A core with `--power` outputs no complex bins. The method `powers` writes its frames.
        if !result.output.power.is_empty() {
            return Ok(());
        }
        let labels = labels(result.index, result.channel, result.bins);
        self.record(labels.zip(result.output.samples()), result.output.shift, Writer::write)
    }

    /// Writes a frame of re² + im², which may be a sum over several input frames.
    fn powers(&mut self, result: &PowerResult) -> Result<(), SimError> {
        let labels = labels(result.index, result.channel, result.bins);
        if !result.output.decibels.is_empty() {
            let levels = result.output.decibels.iter().map(|&level| level.into());
            return self.record(labels.zip(levels), result.output.shift, Writer::write_level);
        }
        let powers = result.output.power.iter().copied();
        self.record(labels.zip(powers), result.output.shift, Writer::write_power)
    }
}

/// An input that ends early once the output pipe is closed. The run then finishes normally, and
/// still reports PASS or FAIL.
pub struct UntilOutputCloses<'a> {
    pub input: &'a mut Input,
    pub is_output_open: &'a AtomicBool,
}

impl Source for UntilOutputCloses<'_> {
    fn next_frame(&mut self, frame: &mut [Complex<i64>]) -> Result<bool, SimError> {
        Ok(self.is_output_open.load(Ordering::Relaxed) && self.input.next_frame(frame)?)
    }

    fn set_prefix(&mut self, samples: usize) {
        self.input.set_prefix(samples);
    }
}
