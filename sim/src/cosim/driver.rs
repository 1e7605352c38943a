//! Decides what is at the inputs on each clock: samples, pauses, stalls and resets.

use num_complex::Complex;
use pipefft_hdl::Core;
use pipefft_plan::{Pin, Plan, Spec};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Timing;
use super::batch::BatchRunner;
use super::pins::Drive;
use crate::Result;
use crate::stimulus::{Source, fill_with_noise};

/// Idle clocks after the last output is due, in which a surplus one would show.
const TRAILING_IDLE_CLOCKS: usize = 8;
/// Keeps the timing's random numbers apart from the signal's.
const TIMING_STREAM: u64 = 0x7469_6d69_6e67;

pub fn drive(
    plan: &Plan,
    core: &Core,
    timing: &Timing,
    source: &mut dyn Source,
    runner: BatchRunner,
) -> Result<()> {
    let spec = &plan.spec;
    let rng = Xoshiro256PlusPlus::seed_from_u64(timing.seed ^ TIMING_STREAM);
    // A frame that ends early is padded, and one with a prefix takes longer to leave.
    let padding = if runner.pins.is_axis() { 2 * spec.inner_length() } else { 0 };
    let extra_beats = (spec.inserted_prefix() + TRAILING_IDLE_CLOCKS + padding) * spec.channels;
    let drain_clocks = core.pipeline_latency + plan.chain.output().clocks * extra_beats;
    let upper_lanes = vec![Complex::default(); spec.lanes - 1];
    let mut driver = StimulusDriver {
        runner,
        rng,
        timing,
        spec,
        core,
        drain_clocks,
        stall_probability: 0.0,
        upper_lanes,
    };
    let (mut frame, frames_in) = (Vec::new(), plan.chain.frames_in() as u64);
    driver.reset()?;
    loop {
        let setting = timing.setting(spec, driver.runner.frames_fed);
        frame.resize(setting.n * spec.channels, Complex::default());
        if !source.next_frame(&mut frame)? {
            break;
        }
        // A reset would drop the frames that wait for others to make an output frame with.
        let may_reset = timing.resets && driver.runner.frames_fed.is_multiple_of(frames_in);
        if may_reset && (driver.runner.frames_fed == 0 || driver.rng.random_ratio(1, 3)) {
            driver.noise_burst()?;
        }
        let (n, prefix) = (setting.n, spec.dropped_prefix());
        let sample = |(channel, at): (usize, usize)| {
            let position = at.checked_sub(prefix).unwrap_or_else(|| n - prefix + at);
            frame[channel * n + spec.input_order.index_at(position, n)]
        };
        let samples = plan.chain.input().interleaved(n + prefix).map(sample);
        driver.feed(Drive::of(setting), samples, (n + prefix) * spec.channels)?;
        driver.runner.frames_fed += 1;
    }
    driver.drain()?;
    driver.runner.flush()
}

struct StimulusDriver<'a, 'b> {
    runner: BatchRunner<'b>,
    rng: Xoshiro256PlusPlus,
    timing: &'a Timing,
    spec: &'a Spec,
    core: &'a Core,
    /// The most clocks that the core takes to give all that it owes.
    drain_clocks: usize,
    stall_probability: f64,
    /// What is at the lanes after the first.
    upper_lanes: Vec<Complex<i64>>,
}

impl StimulusDriver<'_, '_> {
    /// In a frame of all channels.
    fn samples(&self) -> usize {
        self.spec.n * self.spec.channels
    }

    /// The first sample comes with the settings of `lead`. Number `length`, from 1, has `tlast`.
    fn feed(
        &mut self,
        lead: Drive,
        mut samples: impl Iterator<Item = Complex<i64>>,
        length: usize,
    ) -> Result<()> {
        let (mut pause_probability, mut spacing) = (0.0, self.spec.clocks_per_sample - 1);
        if self.timing.gaps {
            // A source that heeds `in_ready` may be quicker than the core.
            if spacing > 0 && self.rng.random() {
                spacing = self.rng.random_range(0..spacing);
            }
            // Some frames stay whole and follow at once, so that every mixture occurs.
            let probabilities = [0.0, 0.0, 2.0 / self.samples() as f64, 0.4];
            pause_probability = probabilities[self.rng.random_range(0..4)];
            if self.runner.pins.is_axis() {
                self.stall_probability = probabilities[self.rng.random_range(0..4)].min(0.9);
            }
            if self.rng.random() {
                self.pause()?;
            }
        }
        let mut position = 0;
        while let Some(sample) = samples.next() {
            if pause_probability > 0.0 && self.rng.random::<f64>() < pause_probability {
                let is_rare_long_one = self.rng.random_range(0..2 * self.samples()) == 0;
                let short_limit = 3 * self.spec.clocks_per_sample;
                if is_rare_long_one { self.pause() } else { self.idle_up_to(short_limit) }?;
            }
            let settings = if position > 0 && self.timing.gaps { self.junk() } else { lead };
            self.upper_lanes.iter_mut().for_each(|lane| *lane = samples.next().unwrap_or_default());
            position += self.spec.lanes;
            self.offer(Drive { valid: true, sample, last: position >= length, ..settings })?;
            self.idle(spacing)?;
        }
        Ok(())
    }

    /// Holds a sample until the core takes it. The scoreboard reports a core that never does.
    #[inline]
    fn offer(&mut self, drive: Drive) -> Result<()> {
        for _ in 0..32 * self.drain_clocks {
            if self.clock(drive)? {
                break;
            }
        }
        Ok(())
    }

    /// Noise for anything from one sample to a full pipeline, then a reset. The frames have any
    /// settings, out of range too, and `tlast` in the wrong place now and then.
    fn noise_burst(&mut self) -> Result<()> {
        if self.runner.frames_fed > 0 {
            self.drain()?;
        }
        self.runner.set_noise_burst(true)?;
        let ends_whole = self.rng.random_ratio(1, 4);
        let in_pipeline = self.core.latency * self.spec.lanes / self.spec.clocks_per_sample;
        let mut left = self.rng.random_range(1..=in_pipeline + 2 * self.samples());
        while left > 0 {
            let lead = self.junk();
            let mut length =
                (lead.setting(self.spec).n + self.spec.dropped_prefix()) * self.spec.channels;
            if self.runner.pins.is_axis() && self.rng.random_ratio(1, 3) {
                length = self.rng.random_range(1..=2 * length);
            }
            let mut noise =
                vec![Complex::default(); if ends_whole { length } else { length.min(left) }];
            fill_with_noise(&mut noise, self.spec.width, &mut self.rng);
            self.feed(lead, noise.into_iter(), length)?;
            left = left.saturating_sub(length);
        }
        if self.rng.random() {
            self.pause()?;
        }
        self.reset()?;
        self.runner.set_noise_burst(false)
    }

    fn reset(&mut self) -> Result<()> {
        let drive = if self.timing.resets {
            Drive { valid: self.rng.random(), ..self.junk() }
        } else {
            Drive::default()
        };
        self.clock(Drive { reset: true, ..drive }).map(drop)
    }

    fn drain(&mut self) -> Result<()> {
        self.idle(if self.stall_probability > 0.0 { self.drain_clocks } else { 0 })?;
        self.stall_probability = 0.0;
        self.idle(self.drain_clocks)
    }

    /// Short pauses are as likely as long ones, up to the time that the pipeline takes to empty.
    fn pause(&mut self) -> Result<()> {
        let limit = (self.drain_clocks as f64).powf(self.rng.random()).ceil() as usize;
        self.idle_up_to(limit)
    }

    fn idle_up_to(&mut self, limit: usize) -> Result<()> {
        let clocks = self.rng.random_range(1..=limit);
        self.idle(clocks)
    }

    fn idle(&mut self, clocks: usize) -> Result<()> {
        (0..clocks).try_for_each(|_| {
            self.upper_lanes.fill(Complex::default());
            // A run without pauses still idles at the end, where junk would only blur its waveform.
            let drive = if self.timing.gaps { self.junk() } else { Drive::default() };
            self.clock(drive).map(drop)
        })
    }

    /// Whether the core was ready.
    #[inline]
    fn clock(&mut self, drive: Drive) -> Result<bool> {
        let stall =
            self.stall_probability > 0.0 && self.rng.random::<f64>() < self.stall_probability;
        self.runner.clock(Drive { stall, ..drive }, &self.upper_lanes)
    }

    /// Anything on the inputs that count only with a valid sample.
    fn junk(&mut self) -> Drive {
        let mut sample = [Complex::default()];
        fill_with_noise(&mut sample, self.spec.width, &mut self.rng);
        fill_with_noise(&mut self.upper_lanes, self.spec.width, &mut self.rng);
        let mut any = |pin| {
            let field = self.core.fields.get(&pin);
            field.map_or(0, |field| self.rng.random_range(0..1_u32 << field.shape.width))
        };
        let (last, log2_size, inverse, shift) =
            (any(Pin::InLast) == 1, any(Pin::InSize), any(Pin::InInverse) == 1, any(Pin::InShift));
        Drive { sample: sample[0], last, log2_size, inverse, shift, ..Drive::default() }
    }
}
