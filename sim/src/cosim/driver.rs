//! Decides what is at the inputs on each clock: samples, pauses and resets.

use num_complex::Complex;
use pipefft_hdl::blocks::Core;
use pipefft_plan::Plan;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Timing;
use super::bench::Bench;
use super::pins::Drive;
use crate::SimError;
use crate::stimulus::{Source, fill_with_noise};

/// Idle clocks after the last output is due, in which a surplus one would show.
const AFTERMATH: usize = 8;
/// Keeps the timing's random numbers apart from the signal's.
const TIMING_STREAM: u64 = 0x7469_6d69_6e67;

pub fn drive(
    plan: &Plan,
    core: &Core,
    timing: &Timing,
    source: &mut dyn Source,
    bench: Bench,
) -> Result<(), SimError> {
    let spec = &plan.spec;
    let rng = Xoshiro256PlusPlus::seed_from_u64(timing.seed ^ TIMING_STREAM);
    let mut driver =
        Driver { bench, rng, timing: *timing, width: spec.width, n: spec.n, latency: core.latency };
    let mut frame = vec![Complex::default(); spec.n];
    driver.reset()?;
    while source.next_frame(&mut frame)? {
        if timing.resets && (driver.bench.frames_fed == 0 || driver.rng.random_ratio(1, 3)) {
            driver.false_start()?;
        }
        driver
            .feed((0..spec.n).map(|position| frame[spec.input_order.index_at(position, spec.n)]))?;
        driver.bench.frames_fed += 1;
    }
    driver.drain()?;
    driver.bench.flush()
}

struct Driver<'a> {
    bench: Bench<'a>,
    rng: Xoshiro256PlusPlus,
    timing: Timing,
    width: u32,
    n: usize,
    latency: usize,
}

impl Driver<'_> {
    fn feed(&mut self, samples: impl Iterator<Item = Complex<i64>>) -> Result<(), SimError> {
        // Some frames stay whole and follow at once, so that every mixture occurs.
        let pause_odds = match self.timing.gaps {
            true => [0.0, 0.0, 2.0 / self.n as f64, 0.4][self.rng.random_range(0..4)],
            false => 0.0,
        };
        if self.timing.gaps && self.rng.random() {
            self.pause()?;
        }
        for sample in samples {
            if pause_odds > 0.0 && self.rng.random::<f64>() < pause_odds {
                let is_rare_long_one = self.rng.random_range(0..2 * self.n) == 0;
                if is_rare_long_one { self.pause() } else { self.idle_up_to(3) }?;
            }
            self.bench.clock(Drive { reset: false, valid: true, sample })?;
        }
        Ok(())
    }

    /// Noise for anything from one sample to a full pipeline, then a reset.
    fn false_start(&mut self) -> Result<(), SimError> {
        if self.bench.frames_fed > 0 {
            self.drain()?;
        }
        self.bench.set_false_start(true)?;
        let mut length = self.rng.random_range(1..=self.latency + 2 * self.n);
        if self.rng.random_ratio(1, 4) {
            length = length.next_multiple_of(self.n);
        }
        for start in (0..length).step_by(self.n) {
            let mut noise = vec![Complex::default(); self.n.min(length - start)];
            fill_with_noise(&mut noise, self.width, &mut self.rng);
            self.feed(noise.into_iter())?;
        }
        if self.rng.random() {
            self.pause()?;
        }
        self.reset()?;
        self.bench.set_false_start(false)
    }

    fn reset(&mut self) -> Result<(), SimError> {
        let drive = Drive {
            reset: true,
            valid: self.timing.resets && self.rng.random(),
            sample: self.junk(),
        };
        self.bench.clock(drive)
    }

    fn drain(&mut self) -> Result<(), SimError> {
        self.idle(self.latency + AFTERMATH)
    }

    /// Short pauses are as likely as long ones, up to the time that the pipeline takes to empty.
    fn pause(&mut self) -> Result<(), SimError> {
        let longest = (self.latency + AFTERMATH) as f64;
        let limit = longest.powf(self.rng.random()).ceil() as usize;
        self.idle_up_to(limit)
    }

    fn idle_up_to(&mut self, limit: usize) -> Result<(), SimError> {
        let clocks = self.rng.random_range(1..=limit);
        self.idle(clocks)
    }

    fn idle(&mut self, clocks: usize) -> Result<(), SimError> {
        (0..clocks).try_for_each(|_| {
            // A core without pauses still idles at the end, where junk would only blur its waveform.
            let sample = if self.timing.gaps { self.junk() } else { Complex::default() };
            self.bench.clock(Drive { reset: false, valid: false, sample })
        })
    }

    fn junk(&mut self) -> Complex<i64> {
        let mut junk = [Complex::default()];
        fill_with_noise(&mut junk, self.width, &mut self.rng);
        junk[0]
    }
}
