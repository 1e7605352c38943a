//! Collects the core's inputs into batches of clocks, and passes each batch on to the threads that
//! simulate and check it.

use std::mem;
use std::ops::Range;

use num_complex::Complex;

use super::batch::Batch;
use super::pins::{Drive, Pins};
use super::relay::Pass;
use crate::engine::Engine;
use crate::{Result, SimError};

/// The samples in a batch, which are enough that passing it between threads costs little. A batch with
/// a trace is limited by the words of its traced rows too.
const BATCH_SAMPLES: usize = 1 << 12;
const TRACED_WORDS: usize = 1 << 15;
/// The fewest clocks in a full batch: without a trace, and with one.
const FEWEST_CLOCKS: usize = 256;
const FEWEST_TRACED_CLOCKS: usize = 32;
/// One cache line. A pitch that is a power of two would put a row's words into the same cache set.
const PADDING_WORDS: usize = 8;

/// Returns the pitch of the rows of a core with this many lanes, which is also the most clocks in a
/// batch.
pub fn pitch(lanes: usize) -> usize {
    (BATCH_SAMPLES / lanes).max(FEWEST_CLOCKS) + PADDING_WORDS
}

/// Which clocks are traced, and the length of their rows in words.
#[derive(Clone, Default)]
pub struct TraceWindow {
    pub clocks: Range<u64>,
    pub words: usize,
}

/// Fills one batch after another.
pub struct BatchRunner<'a> {
    /// The part of the circuit that gives the ready port, if the core has one.
    engine: Option<&'a mut dyn Engine>,
    pub pins: &'a Pins,
    pass: Pass<'a, Batch>,
    /// Called with `frames_fed` after each batch. Returning false stops the run.
    progress: &'a dyn Fn(u64) -> bool,
    window: TraceWindow,
    batch: Batch,
    /// The most clocks that `batch` may get.
    capacity: usize,
    /// How many clocks of the batch the engine has simulated.
    simulated: usize,
    /// The number of input frames so far. The caller keeps this count.
    pub frames_fed: u64,
}

impl<'a> BatchRunner<'a> {
    pub fn new(
        engine: Option<&'a mut dyn Engine>,
        pins: &'a Pins,
        window: TraceWindow,
        pass: Pass<'a, Batch>,
        progress: &'a dyn Fn(u64) -> bool,
    ) -> BatchRunner<'a> {
        let batch = Batch::default();
        let mut runner = BatchRunner {
            engine,
            pins,
            pass,
            progress,
            window,
            batch,
            capacity: 0,
            simulated: 0,
            frames_fed: 0,
        };
        runner.start_batch(0, /* is_noise_burst */ false);
        runner
    }

    /// Adds one clock with these inputs. `upper_lanes` holds the samples of lanes 1 and up.
    #[inline]
    pub fn clock(&mut self, drive: Drive, upper_lanes: &[Complex<i64>]) -> Result<()> {
        let (pins, row) = (self.pins, self.add_rows(1)?.0);
        pins.drive(row, drive);
        pins.drive_upper_lanes(row, upper_lanes);
        Ok(())
    }

    /// Adds `clocks` clocks with the same inputs. Lanes 1 and up are zero.
    pub fn repeat(&mut self, drive: Drive, mut clocks: usize) -> Result<()> {
        while clocks > 0 {
            clocks -= self.add_copies(drive, clocks)?.1;
        }
        Ok(())
    }

    /// Adds a clock for each beat of `samples`. All other inputs are those of `drive`.
    pub fn stream(&mut self, drive: Drive, mut samples: &[Complex<i64>]) -> Result<()> {
        let (pins, lanes) = (self.pins, self.pins.input_lanes());
        while !samples.is_empty() {
            let (rows, count) = self.add_copies(drive, samples.len() / lanes)?;
            let (now, later) = samples.split_at(count * lanes);
            pins.drive_samples(rows, now);
            samples = later;
        }
        Ok(())
    }

    /// Returns whether the core was ready for a sample on the latest clock. If it has a ready port,
    /// all clocks so far must be simulated to find that out.
    #[inline]
    pub fn was_ready(&mut self) -> bool {
        !self.pins.has_ready() || {
            self.simulate();
            self.pins.is_ready(self.batch.watched(self.simulated - 1))
        }
    }

    /// Adds `wanted` clocks, or as many as the batch has room for. Returns their input rows, which
    /// still have old contents, and their number.
    #[inline]
    fn add_rows(&mut self, wanted: usize) -> Result<(&mut [i64], usize)> {
        if self.batch.clocks == self.capacity {
            self.flush()?;
        }
        let first = self.batch.clocks;
        self.batch.clocks = self.capacity.min(first + wanted);
        Ok((&mut self.batch.inputs[first..], self.batch.clocks - first))
    }

    /// Like [`Self::add_rows`], and fills each row from `drive`.
    fn add_copies(&mut self, drive: Drive, wanted: usize) -> Result<(&mut [i64], usize)> {
        let (pins, (rows, count)) = (self.pins, self.add_rows(wanted)?);
        let pitch = pins.inputs.pitch;
        rows.iter_mut().step_by(pitch).for_each(|word| *word = 0);
        pins.drive(rows, drive);
        for words in rows.chunks_mut(pitch) {
            let first = words[0];
            words[..count].fill(first);
        }
        Ok((rows, count))
    }

    /// Simulates the clocks of the batch that are still pending.
    #[inline]
    fn simulate(&mut self) {
        if let Some(engine) = &mut self.engine {
            let first = mem::replace(&mut self.simulated, self.batch.clocks);
            self.batch.simulate(*engine, first);
        }
    }

    /// Ends the current batch, and marks whether the following batches belong to a noise burst.
    pub fn set_noise_burst(&mut self, is_noise_burst: bool) -> Result<()> {
        self.flush()?;
        self.batch.is_noise_burst = is_noise_burst;
        Ok(())
    }

    /// Simulates any clocks that are still pending, passes the batch on, and starts a new batch.
    pub fn flush(&mut self) -> Result<()> {
        let Batch { first_clock, is_noise_burst, clocks, .. } = self.batch;
        if clocks == 0 {
            return Ok(());
        }
        self.simulate();
        (self.pass)(&mut self.batch)?;
        self.start_batch(first_clock + clocks as u64, is_noise_burst);
        if (self.progress)(self.frames_fed) { Ok(()) } else { Err(SimError::Interrupted) }
    }

    fn start_batch(&mut self, first_clock: u64, is_noise_burst: bool) {
        let (batch, TraceWindow { clocks: window, words }) = (&mut self.batch, &self.window);
        let Pins { inputs, watched, .. } = self.pins;
        let (traced_words, full) = match window.contains(&first_clock) {
            true => {
                (*words, (TRACED_WORDS / words.max(&1)).clamp(FEWEST_TRACED_CLOCKS, inputs.pitch))
            }
            false => (0, inputs.pitch),
        };
        // A batch ends at the window's edges, so that all its clocks are traced or none.
        let edges = [window.start, window.end].into_iter().filter(|&edge| edge > first_clock);
        self.capacity = edges.map(|edge| edge - first_clock).fold(full as u64, u64::min) as usize;
        self.simulated = 0;
        (batch.first_clock, batch.is_noise_burst, batch.clocks) = (first_clock, is_noise_burst, 0);
        batch.traced_words = traced_words;
        batch.inputs.resize(inputs.words * inputs.pitch, 0);
        batch.watched.resize(watched.words * watched.pitch, 0);
        batch.traced.resize(self.capacity * traced_words, 0);
    }
}
