//! The `Source` trait, through which a simulation gets its input frames, and the generator of the
//! built-in test signals.

use std::f64::consts::{PI, TAU};

use num_complex::{Complex, Complex64};
use pipefft_golden::worst;
use pipefft_plan::{Plan, Spec};
use rand::{Rng, RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strum::{Display, EnumString, VariantArray, VariantNames};

use crate::Result;

pub trait Source {
    /// Fills `frame` with the next frame: all samples of channel 0 in time order, then those of
    /// channel 1, and so on. Returns false if there are no more frames.
    fn next_frame(&mut self, frame: &mut [Complex<i64>]) -> Result<bool>;

    /// Says how many samples of cyclic prefix come ahead of each channel's next frame. A recording
    /// has those samples and must skip them. A generated signal has none.
    fn set_prefix(&mut self, _samples: usize) {}
}

/// A list of sources gives all frames of the first source, then all of the second, and so on.
impl<T: Source> Source for Vec<T> {
    fn next_frame(&mut self, frame: &mut [Complex<i64>]) -> Result<bool> {
        for source in self {
            if source.next_frame(frame)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantArray, VariantNames,
)]
#[strum(serialize_all = "kebab-case")]
pub enum TestSignal {
    /// One full-scale sample, which comes one position later in each frame.
    Impulse,
    /// A constant at half of full scale.
    Dc,
    /// A full-scale tone on a bin.
    Tone,
    /// A half-scale tone on a bin, and one 20 dB weaker between two bins.
    TwoTones,
    /// A half-scale sweep over all frequencies in each frame.
    Chirp,
    /// Uniform complex noise at half of full scale.
    #[default]
    Noise,
    /// Full-scale patterns that tend to overflow a fixed-point FFT.
    Corners,
    /// For each stage of the core in turn, the full-scale frames that drive that stage's output
    /// highest and lowest.
    Worst,
}

impl TestSignal {
    /// How many frames of [`TestSignal::Corners`] it takes to include every kind. Later frames
    /// alternate between clipped tones and random full-scale samples.
    pub const CORNER_KINDS: u64 = 8;
}

/// A source of a fixed number of frames of one test signal.
pub struct Generator {
    signal: TestSignal,
    /// The core's options. The generator reads the input width, the channels, whether the input is
    /// real, and a filter's taps.
    spec: Spec,
    /// The frames of [`TestSignal::Worst`]. Empty for other signals.
    worst: Vec<Vec<Complex<i64>>>,
    frames_left: u64,
    /// The number of frames made so far, counting each channel's frame separately. Most signals
    /// vary with this count, so that neighbouring channels differ.
    frame: u64,
    gain: f64,
    rng: Xoshiro256PlusPlus,
}

impl Generator {
    /// For [`TestSignal::Worst`], the caller must also call [`Generator::against`].
    pub fn new(spec: &Spec, signal: TestSignal, frames: u64, seed: u64) -> Generator {
        let (spec, rng) = (spec.clone(), Xoshiro256PlusPlus::seed_from_u64(seed));
        Generator { signal, spec, worst: Vec::new(), frames_left: frames, frame: 0, gain: 1.0, rng }
    }

    /// Returns a generator that is ready for any signal. If the core sums frames, `frames` is
    /// rounded up to a whole number of sums.
    pub fn for_core(plan: &Plan, signal: TestSignal, frames: u64, seed: u64) -> Generator {
        let frames = frames.next_multiple_of(plan.spec.accumulate as u64);
        Generator::new(&plan.spec, signal, frames, seed).against(plan)
    }

    /// Computes the frames of [`TestSignal::Worst`] for the stages of this core. Does nothing for other
    /// signals.
    pub fn against(self, plan: &Plan) -> Generator {
        let worst = (self.signal == TestSignal::Worst).then(|| worst::frames(&plan.chain));
        Generator { worst: worst.unwrap_or_default(), ..self }
    }

    /// Returns the most positive input code. Its complement `!high` is the most negative one.
    fn high(&self) -> i64 {
        (1 << (self.spec.width - 1)) - 1
    }

    /// Multiplies the signal by `gain`, which is from 0 to 1.
    pub fn with_gain(self, gain: f64) -> Generator {
        Generator { gain, ..self }
    }

    /// Fills one channel's frame with a full-scale pattern. The frame's number selects the pattern.
    fn corner(&mut self, frame: &mut [Complex<i64>]) {
        let (n, high) = (frame.len(), self.high());
        let rail = |positive: bool| if positive { high } else { !high };
        // Gives the full-scale sample in the quadrant of `z`.
        let clipped = |z: Complex64| worst::nearest_corner(z, high);
        let (bin, phase) =
            (self.rng.random_range(0..n) as f64, Complex::cis(TAU * self.rng.random::<f64>()));
        let taps = self.spec.filter.as_ref().map_or(&[][..], |taps| &taps.values);
        for (t, sample) in frame.iter_mut().enumerate() {
            let matched = || taps[taps.len() - 1 - t % taps.len()].conj();
            *sample = match self.frame {
                // For a filter, samples that match the signs of the taps. They give the highest
                // real output, and the lowest imaginary output.
                6 if !taps.is_empty() => clipped(matched()),
                7 if !taps.is_empty() => clipped(matched() * -Complex::I),
                0 => Complex::new(!high, !high),
                1 => Complex::new(high, high),
                2 => Complex::new(rail(t % 2 == 0), rail(t % 2 == 0)),
                3 => nearest(tone(3.0, t, n) * high as f64),
                // Clipped tones. At bin N/8 a 45-degree twiddle rotates full-scale re and im onto
                // one axis, so that re or im grows by √2. At bin N/4 a rotation by -j negates the
                // most negative code.
                4 => clipped(tone((n / 8) as f64, t, n) * Complex::cis(PI / 8.0)),
                5 => clipped(tone((n / 4) as f64, t, n) * Complex::new(-1.0, -1.0)),
                later if later % 2 == 0 => clipped(tone(bin, t, n) * phase),
                _ => Complex::new(rail(self.rng.random()), rail(self.rng.random())),
            };
        }
    }

    /// Fills one channel's frame with the signal.
    fn fill(&mut self, frame: &mut [Complex<i64>]) {
        let (n, index, full) = (frame.len(), self.frame as usize, self.high() as f64);
        let (half, bin) = ((full + 1.0) / 2.0, (n / 8 + 1) as f64);
        let mut fill = |wave: &dyn Fn(usize) -> Complex64| {
            frame.iter_mut().enumerate().for_each(|(t, sample)| *sample = nearest(wave(t)));
        };
        match self.signal {
            TestSignal::Impulse => {
                fill(&|t| Complex::from(if t == index % n { full } else { 0.0 }))
            }
            TestSignal::Dc => fill(&|_| Complex::new(half, -half)),
            TestSignal::Tone => {
                fill(&|t| tone(bin, t, n) * Complex::from_polar(full, index as f64))
            }
            TestSignal::TwoTones => {
                // A frequency between two bins. It is a multiple of a quarter bin, so the tone's
                // phase repeats every four frames.
                let between = -2.25 * bin - if bin % 4.0 == 0.0 { 0.25 } else { 0.0 };
                fill(&|t| (tone(bin, t, n) + tone(between, t + index % 4 * n, n) / 10.0) * half)
            }
            TestSignal::Chirp => {
                fill(&|t| tone(t as f64 / 2.0, t, n) * Complex::from_polar(half, index as f64))
            }
            TestSignal::Noise => fill_with_noise(frame, self.spec.width - 1, &mut self.rng),
            TestSignal::Worst => {
                // Each channel cycles through the whole list in order, from a different start. A
                // frame with a shorter run-time size takes evenly spaced samples.
                let (round, channel) = (index / self.spec.channels, index % self.spec.channels);
                let whole = &self.worst[(round + 2 * channel) % self.worst.len()];
                let kept = whole.iter().step_by(whole.len() / n);
                frame.iter_mut().zip(kept).for_each(|(sample, &x)| *sample = x);
            }
            TestSignal::Corners => self.corner(frame),
        }
        if self.gain != 1.0 {
            let scaled = |part: i64| (part as f64 * self.gain).round_ties_even() as i64;
            frame.iter_mut().for_each(|x| *x = Complex::new(scaled(x.re), scaled(x.im)));
        }
        if self.spec.has_real_input() {
            frame.iter_mut().for_each(|sample| sample.im = 0);
        }
        self.frame += 1;
    }
}

impl Source for Generator {
    fn next_frame(&mut self, frame: &mut [Complex<i64>]) -> Result<bool> {
        if self.frames_left == 0 {
            return Ok(false);
        }
        self.frames_left -= 1;
        frame.chunks_mut(frame.len() / self.spec.channels).for_each(|frame| self.fill(frame));
        Ok(true)
    }
}

/// Fills `samples` with noise whose re and im are uniform over all signed values of `width` bits.
/// `width` is at most 32.
pub(crate) fn fill_with_noise(samples: &mut [Complex<i64>], width: u32, rng: &mut impl RngCore) {
    for sample in samples {
        let bits = rng.next_u64() as i64;
        *sample = Complex::new(bits >> (64 - width), bits << 32 >> (64 - width));
    }
}

/// Returns sample `t` of a unit tone with `bin` cycles in `n` samples.
fn tone(bin: f64, t: usize, n: usize) -> Complex64 {
    Complex::cis(TAU * (bin * t as f64 % n as f64) / n as f64)
}

fn nearest(value: Complex64) -> Complex<i64> {
    Complex::new(value.re.round() as i64, value.im.round() as i64)
}
