//! Collects clocks into batches, runs them on the engine and passes them on.

use num_complex::Complex;

use super::pins::{Drive, Pins};
use super::relay::Relay;
use crate::engine::Engine;
use crate::{Result, SimError};

/// Words of rows in a batch: enough to make the hand-over cheap, few enough to stay in cache.
const BATCH_WORDS: usize = 1 << 15;

#[derive(Default)]
pub struct Batch {
    pub first_clock: u64,
    /// Its frames are not the user's: they are checked, but neither counted nor written.
    pub is_noise_burst: bool,
    clocks: usize,
    inputs: Vec<i64>,
    watched: Vec<i64>,
}

impl Batch {
    pub fn inputs(&self, pins: &Pins) -> &[i64] {
        &self.inputs[..self.clocks * pins.inputs.words]
    }

    pub fn watched(&self, pins: &Pins) -> &[i64] {
        &self.watched[..self.clocks * pins.watched.words]
    }

    /// Each clock's number, inputs and watched values.
    pub fn rows<'a>(&'a self, pins: &Pins) -> impl Iterator<Item = (u64, (&'a [i64], &'a [i64]))> {
        let inputs = self.inputs(pins).chunks_exact(pins.inputs.words);
        (self.first_clock..).zip(inputs.zip(self.watched.chunks_exact(pins.watched.words)))
    }
}

pub struct BatchRunner<'a> {
    engine: &'a mut dyn Engine,
    pub pins: &'a Pins,
    relay: Relay<Batch>,
    progress: &'a dyn Fn(u64) -> bool,
    batch: Batch,
    capacity: usize,
    pub frames_fed: u64,
}

impl<'a> BatchRunner<'a> {
    pub fn new(
        engine: &'a mut dyn Engine,
        pins: &'a Pins,
        relay: Relay<Batch>,
        progress: &'a dyn Fn(u64) -> bool,
    ) -> BatchRunner<'a> {
        let capacity = (BATCH_WORDS / (pins.inputs.words + pins.watched.words)).max(256);
        let batch = Batch::default();
        let mut runner =
            BatchRunner { engine, pins, relay, progress, batch, capacity, frames_fed: 0 };
        runner.start_batch(0, false);
        runner
    }

    /// Whether the core was ready. One that may not be runs at once, as the next inputs depend on it.
    #[inline]
    pub fn clock(&mut self, drive: Drive, upper_lanes: &[Complex<i64>]) -> Result<bool> {
        let (pins, Batch { clocks, inputs, watched, .. }) = (self.pins, &mut self.batch);
        let inputs = &mut inputs[*clocks * pins.inputs.words..];
        pins.drive(inputs, drive);
        pins.drive_upper_lanes(inputs, upper_lanes);
        let mut is_ready = true;
        if pins.has_ready() {
            let watched = &mut watched[*clocks * pins.watched.words..];
            self.engine.run(1, inputs, watched);
            is_ready = pins.outputs(watched).ready;
        }
        *clocks += 1;
        if *clocks == self.capacity {
            self.flush()?;
        }
        Ok(is_ready)
    }

    pub fn set_noise_burst(&mut self, is_noise_burst: bool) -> Result<()> {
        self.flush()?;
        self.batch.is_noise_burst = is_noise_burst;
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        let Batch { first_clock, is_noise_burst, clocks, .. } = self.batch;
        if clocks == 0 {
            return Ok(());
        }
        if !self.pins.has_ready() {
            self.engine.run(clocks, &self.batch.inputs, &mut self.batch.watched);
        }
        self.relay.pass(&mut self.batch)?;
        self.start_batch(first_clock + clocks as u64, is_noise_burst);
        if (self.progress)(self.frames_fed) { Ok(()) } else { Err(SimError::Interrupted) }
    }

    fn start_batch(&mut self, first_clock: u64, is_noise_burst: bool) {
        let batch = &mut self.batch;
        (batch.first_clock, batch.is_noise_burst, batch.clocks) = (first_clock, is_noise_burst, 0);
        batch.inputs.resize(self.capacity * self.pins.inputs.words, 0);
        batch.watched.resize(self.capacity * self.pins.watched.words, 0);
    }
}
