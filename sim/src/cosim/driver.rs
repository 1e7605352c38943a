//! The stimulus side of the co-simulation. It decides what is at the core's inputs on each clock:
//! samples, pauses, output stalls and resets.

use num_complex::Complex;
use pipefft_hdl::Core;
use pipefft_plan::{Order, Pin, Plan, Runtime, SMALLEST_RUNTIME_SIZE, Setting, Spec, sequence};
use rand::{Rng, RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Timing;
use super::pins::Drive;
use super::runner::BatchRunner;
use crate::Result;
use crate::stimulus::{Source, fill_with_noise};

/// How many extra beats of each channel to idle for after the last output is due, so that a surplus
/// output would be seen.
const TRAILING_IDLE_BEATS: usize = 8;
/// XORed into the seed, so that the pauses use other random numbers than the test signal does.
const TIMING_STREAM: u64 = 0x7469_6d69_6e67;

/// Resets the core, feeds it every frame of `source`, and idles until all results have left.
pub fn drive(
    plan: &Plan,
    core: &Core,
    timing: &Timing,
    source: &mut dyn Source,
    runner: BatchRunner,
) -> Result<()> {
    let spec = &plan.spec;
    let rng = Xoshiro256PlusPlus::seed_from_u64(timing.seed ^ TIMING_STREAM);
    // An AXI4-Stream core needs time to pad a frame whose `tlast` came early, and a frame with a
    // cyclic prefix takes longer to leave. `inner_length()` is the frame's length inside the core.
    let padding = if runner.pins.is_axis() { 2 * spec.inner_length() } else { 0 };
    let extra_beats =
        (spec.inserted_prefix().longest + TRAILING_IDLE_BEATS + padding) * spec.channels;
    // `output().clocks` is the number of clocks per output beat.
    // A full input FIFO empties in the time of two frames.
    let fifo_pace =
        plan.own_fifo_depth().map(|_| (plan.beats_per_frame(), plan.clocks_per_frame()));
    let mut backlog = fifo_pace.map_or(0, |(_, clocks)| 2 * clocks);
    if spec.is_runtime(Runtime::Size) && plan.chain.in_place().is_none() {
        // Each frame in the FIFO may have to wait for a change of size.
        let frames = plan.own_fifo_depth().map_or(0, |depth| depth / SMALLEST_RUNTIME_SIZE + 2);
        backlog += frames * (core.latency + 2 * plan.clocks_per_frame());
    }
    let drain_clocks = core.pipeline_latency + backlog + plan.chain.output().clocks * extra_beats;
    let upper_lanes = vec![Complex::default(); spec.input_lanes() - 1];
    let mut driver = StimulusDriver {
        runner,
        rng,
        timing,
        spec,
        core,
        drain_clocks,
        fifo_pace,
        stall_probability: 0.0,
        upper_lanes,
        nyquists: Vec::new(),
        sideband_masks: [
            Pin::InLast,
            Pin::InSize,
            Pin::InInverse,
            Pin::InShift,
            Pin::InPrefix,
            Pin::InAccumulate,
        ]
        .map(|pin| core.fields.get(&pin).map_or(0, |field| (1 << field.shape.width) - 1)),
    };
    let (mut frame, mut reordered) = (Vec::new(), Vec::new());
    driver.reset()?;
    for (setting, begins_sum) in sequence::frames(&timing.settings_for(spec)) {
        let length = spec.input_samples(setting.n);
        frame.resize(length * spec.channels, Complex::default());
        source.set_prefix(setting.dropped());
        if !source.next_frame(&mut frame)? {
            break;
        }
        // A core that sums frames is reset only between two sums, because a reset discards a
        // partial sum.
        let may_reset = timing.resets && begins_sum;
        if may_reset && (driver.runner.frames_fed == 0 || driver.rng.random_ratio(1, 3)) {
            driver.noise_burst()?;
        }
        if spec.has_real_output() {
            driver.nyquists = frame.chunks(length).map(|bins| bins[length - 1].re).collect();
        }
        let samples = in_port_order(plan, setting, &frame, &mut reordered);
        let mut first_beat = Drive::of(setting);
        // The core must read the length of a sum with its first frame only.
        if timing.gaps && !begins_sum && spec.is_runtime(Runtime::Accumulate) {
            first_beat.accumulate = driver.junk().accumulate;
        }
        driver.feed(first_beat, samples, samples.len())?;
        driver.runner.frames_fed += 1;
    }
    driver.drain()?;
    driver.runner.flush()
}

/// Returns the samples of `frame` in the order in which the ports take them, after the cyclic prefix
/// if the core expects one, and without any bin N/2. `reordered` is the room for them.
fn in_port_order<'a>(
    Plan { spec, chain, .. }: &Plan,
    setting: Setting,
    frame: &'a [Complex<i64>],
    reordered: &'a mut Vec<Complex<i64>>,
) -> &'a [Complex<i64>] {
    let (n, prefix) = (spec.streamed_input(setting.n), setting.dropped());
    if (spec.input_order, spec.channels, prefix) == (Order::Natural, 1, 0) {
        return &frame[..n];
    }
    reordered.clear();
    reordered.extend(chain.input().interleaved(n + prefix).map(|(channel, at)| {
        let position = at.checked_sub(prefix).unwrap_or_else(|| n - prefix + at);
        frame[channel * spec.input_samples(setting.n) + spec.input_order.index_at(position, n)]
    }));
    reordered
}

struct StimulusDriver<'a, 'b> {
    runner: BatchRunner<'b>,
    rng: Xoshiro256PlusPlus,
    timing: &'a Timing,
    spec: &'a Spec,
    core: &'a Core,
    /// The most clocks that the core takes to output everything that it holds.
    drain_clocks: usize,
    /// With an input FIFO, the rate that it is built for, as `(beats, clocks)`.
    fifo_pace: Option<(usize, usize)>,
    /// The probability, on each clock, that `m_axis_tready` is held low.
    stall_probability: f64,
    /// The samples at the inputs of lanes 1 and up.
    upper_lanes: Vec<Complex<i64>>,
    /// With real output: each channel's bin N/2 in the latest of the user's frames.
    nyquists: Vec<i64>,
    /// The highest values that fit `tlast` and the inputs for the size, the direction, the shift,
    /// the prefix and the length of a sum. An input that the core lacks has 0.
    sideband_masks: [u32; 6],
}

impl StimulusDriver<'_, '_> {
    /// Returns the number of samples in a full frame, over all channels.
    fn samples(&self) -> usize {
        self.spec.n * self.spec.channels
    }

    /// Feeds one frame, with random pauses if `timing.gaps` is set. `first_beat` holds the run-time
    /// settings that go with the first beat. `tlast` is set on the beat that holds
    /// sample number `length`, counting from 1.
    fn feed(&mut self, first_beat: Drive, samples: &[Complex<i64>], length: usize) -> Result<()> {
        // `spacing` is the number of idle clocks after each beat.
        let (mut pause_probability, mut spacing) = (0.0, self.spec.clocks_per_input_beat() - 1);
        if !self.timing.gaps
            && !self.runner.pins.has_ready()
            && spacing == 0
            && !self.spec.has_real_output()
        {
            return self.runner.stream(Drive { valid: true, ..first_beat }, samples);
        }
        if self.timing.gaps {
            // A source that obeys `in_ready` may offer samples faster than the core takes them.
            if spacing > 0 && self.rng.random() {
                spacing = self.rng.random_range(0..spacing);
            }
            // Half of the choices are zero, so that frames without pauses or stalls also occur.
            let probabilities = [0.0, 0.0, 2.0 / self.samples() as f64, 0.4];
            pause_probability = probabilities[self.rng.random_range(0..4)];
            if self.runner.pins.is_axis() {
                self.stall_probability = probabilities[self.rng.random_range(0..4)].min(0.9);
            }
            if self.rng.random() {
                self.pause()?;
            }
        }
        // The beats for a FIFO are spread evenly, except in half of the frames of a run with gaps.
        let pace = self.fifo_pace.filter(|_| !self.timing.gaps || self.rng.random());
        let mut position = 0;
        for (number, beat) in samples.chunks(self.spec.input_lanes()).enumerate() {
            if pause_probability > 0.0 && self.rng.random::<f64>() < pause_probability {
                let is_rare_long_one = self.rng.random_range(0..2 * self.samples()) == 0;
                let short_limit = 3 * self.spec.clocks_per_input_beat();
                if is_rare_long_one { self.pause() } else { self.idle_up_to(short_limit) }?;
            }
            // The core must read its run-time settings on the first beat only, so in a run with
            // gaps the later beats get random settings.
            let settings = if position > 0 && self.timing.gaps { self.junk() } else { first_beat };
            let sample = beat[0];
            self.upper_lanes.iter_mut().zip(&beat[1..]).for_each(|(lane, &sample)| *lane = sample);
            position += self.spec.input_lanes();
            let nyquist = self.nyquists.get(number).copied().unwrap_or(settings.nyquist);
            self.offer(Drive {
                valid: true,
                sample,
                nyquist,
                last: position >= length,
                ..settings
            })?;
            let evenly =
                |(beats, clocks)| (number + 1) * clocks / beats - number * clocks / beats - 1;
            self.idle(pace.map_or(spacing, evenly))?;
        }
        Ok(())
    }

    /// Holds a beat at the inputs until the core takes it. Gives up after a long wait, and leaves
    /// it to the scoreboard to report a core that is stuck.
    #[inline]
    fn offer(&mut self, drive: Drive) -> Result<()> {
        for _ in 0..32 * self.drain_clocks {
            self.clock(drive)?;
            if self.runner.was_ready() {
                break;
            }
        }
        Ok(())
    }

    /// Feeds noise for anything from one sample to more than a full pipeline, and then resets the
    /// core. The noise frames have random run-time settings, including some out of range, and
    /// sometimes a misplaced `tlast`.
    fn noise_burst(&mut self) -> Result<()> {
        if self.runner.frames_fed > 0 {
            self.drain()?;
        }
        self.runner.set_noise_burst(true)?;
        // Whether the burst's last frame is fed to its end before the reset.
        let ends_whole = self.rng.random_ratio(1, 4);
        // `in_pipeline` and `left` count samples.
        let in_pipeline =
            self.core.latency * self.spec.input_lanes() / self.spec.clocks_per_input_beat();
        let mut left = self.rng.random_range(1..=in_pipeline + 2 * self.samples());
        while left > 0 {
            let first_beat = self.junk();
            let setting = first_beat.setting(self.spec);
            let mut length =
                (setting.dropped() + self.spec.streamed_input(setting.n)) * self.spec.channels;
            if self.runner.pins.is_axis() && self.rng.random_ratio(1, 3) {
                length = self.rng.random_range(1..=2 * length);
            }
            let fed = if ends_whole { length } else { length.min(left) };
            let mut noise = vec![Complex::default(); fed.next_multiple_of(self.spec.input_lanes())];
            fill_with_noise(&mut noise, self.spec.width, &mut self.rng);
            self.feed(first_beat, &noise, length)?;
            left = left.saturating_sub(length);
        }
        if self.rng.random() {
            self.pause()?;
        }
        self.reset()?;
        self.runner.set_noise_burst(false)
    }

    /// Asserts the reset for one clock. In a run that tests resets, the other inputs are random on
    /// that clock.
    fn reset(&mut self) -> Result<()> {
        let drive = if self.timing.resets {
            Drive { valid: self.rng.random(), ..self.junk() }
        } else {
            Drive::default()
        };
        self.clock(Drive { reset: true, ..drive })
    }

    /// Idles until the core is empty. If the output is being stalled, the stalls go on for a while
    /// first.
    fn drain(&mut self) -> Result<()> {
        self.idle(if self.stall_probability > 0.0 { self.drain_clocks } else { 0 })?;
        self.stall_probability = 0.0;
        self.idle(self.drain_clocks)
    }

    /// Idles for a random time of up to `drain_clocks`. The limit is drawn on a logarithmic scale,
    /// so that both short and long pauses are common.
    fn pause(&mut self) -> Result<()> {
        let limit = (self.drain_clocks as f64).powf(self.rng.random()).ceil() as usize;
        self.idle_up_to(limit)
    }

    fn idle_up_to(&mut self, limit: usize) -> Result<()> {
        let clocks = self.rng.random_range(1..=limit);
        self.idle(clocks)
    }

    fn idle(&mut self, clocks: usize) -> Result<()> {
        // A run without gaps idles with zeros at the inputs, which keeps its waveform easy to read.
        if !self.timing.gaps {
            return self.runner.repeat(Drive::default(), clocks);
        }
        (0..clocks).try_for_each(|_| {
            let drive = self.junk();
            self.clock(drive)
        })
    }

    /// Runs one clock, with a random stall of the output.
    #[inline]
    fn clock(&mut self, drive: Drive) -> Result<()> {
        let stall =
            self.stall_probability > 0.0 && self.rng.random::<f64>() < self.stall_probability;
        self.runner.clock(Drive { stall, ..drive }, &self.upper_lanes)
    }

    /// Returns random values, with `valid` low, for the inputs that matter only with a valid
    /// sample. Also randomizes `upper_lanes`.
    fn junk(&mut self) -> Drive {
        let mut sample = [Complex::default()];
        fill_with_noise(&mut sample, self.spec.width, &mut self.rng);
        fill_with_noise(&mut self.upper_lanes, self.spec.width, &mut self.rng);
        // The last two inputs can be wide, and so get the highest bits.
        let bits = self.rng.next_u64();
        let [last, log2_size, inverse, shift, prefix, accumulate] =
            std::array::from_fn(|index| (bits >> (8 * index)) as u32 & self.sideband_masks[index]);
        let (last, inverse) = (last == 1, inverse == 1);
        let (sample, nyquist) = (sample[0], sample[0].re ^ sample[0].im);
        Drive {
            sample,
            nyquist,
            last,
            log2_size,
            inverse,
            shift,
            prefix,
            accumulate,
            ..Drive::default()
        }
    }
}
