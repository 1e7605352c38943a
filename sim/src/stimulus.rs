//! Where frames come from, and the built-in test signals.

use std::f64::consts::{PI, TAU};

use num_complex::{Complex, Complex64};
use pipefft_golden::worst;
use pipefft_plan::{Plan, Taps};
use rand::{Rng, RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strum::{Display, EnumString, VariantArray, VariantNames};

use crate::SimError;

pub trait Source {
    /// Fills `frame` with samples in time order, one channel after another. False when there are no more.
    fn next_frame(&mut self, frame: &mut [Complex<i64>]) -> Result<bool, SimError>;
}

/// One source after another.
impl<T: Source> Source for Vec<T> {
    fn next_frame(&mut self, frame: &mut [Complex<i64>]) -> Result<bool, SimError> {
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
pub enum Signal {
    /// One full-scale sample, a step later in each frame.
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
    /// Frames on the rails that tend to overflow a fixed-point FFT.
    Corners,
    /// For each stage of the core in turn, the frames on the rails that drive it hardest.
    Worst,
}

impl Signal {
    /// Corner frames that differ in kind. Those after them are random rails and clipped tones.
    pub const CORNER_KINDS: u64 = 8;
}

/// A number of frames of one signal.
pub struct Generator {
    signal: Signal,
    /// The most positive sample.
    high: i64,
    channels: usize,
    is_real: bool,
    taps: Option<Taps>,
    worst: Vec<Vec<Complex<i64>>>,
    frames_left: u64,
    /// Each channel's counts as one, so that neighbours differ.
    frame: u64,
    gain: f64,
    rng: Xoshiro256PlusPlus,
}

impl Generator {
    pub fn new(signal: Signal, width: u32, frames: u64, seed: u64) -> Generator {
        let rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        Generator {
            signal,
            high: (1 << (width - 1)) - 1,
            channels: 1,
            is_real: false,
            taps: None,
            worst: Vec::new(),
            frames_left: frames,
            frame: 0,
            gain: 1.0,
            rng,
        }
    }

    /// With more frames, where that completes a sum.
    pub fn for_core(plan: &Plan, signal: Signal, frames: u64, seed: u64) -> Generator {
        let spec = &plan.spec;
        let frames = frames.next_multiple_of(spec.accumulate as u64);
        Generator::new(signal, spec.width, frames, seed)
            .with_channels(spec.channels)
            .with_real(spec.real)
            .against(plan)
    }

    /// Aims the corner frames and the worst ones at this core.
    pub fn against(self, plan: &Plan) -> Generator {
        let worst =
            if self.signal == Signal::Worst { worst::frames(&plan.chain) } else { Vec::new() };
        Generator { worst, ..self.with_taps(plan.spec.filter.clone()) }
    }

    /// Two of the corner frames are then the worst for this filter.
    pub fn with_taps(self, taps: Option<Taps>) -> Generator {
        Generator { taps, ..self }
    }

    /// Keeps only the real part.
    pub fn with_real(self, is_real: bool) -> Generator {
        Generator { is_real, ..self }
    }

    pub fn with_channels(self, channels: usize) -> Generator {
        Generator { channels, ..self }
    }

    /// Scales the signal down: `gain` is from 0 to 1.
    pub fn with_gain(self, gain: f64) -> Generator {
        Generator { gain, ..self }
    }

    fn corner(&mut self, frame: &mut [Complex<i64>]) {
        let (n, high) = (frame.len(), self.high);
        let rail = |positive: bool| if positive { high } else { !high };
        let clipped = |z: Complex64| Complex::new(rail(z.re >= 0.0), rail(z.im >= 0.0));
        let (bin, phase) =
            (self.rng.random_range(0..n) as f64, Complex::cis(TAU * self.rng.random::<f64>()));
        let taps = self.taps.as_ref().map_or(&[][..], |taps| &taps.values);
        for (t, sample) in frame.iter_mut().enumerate() {
            let matched = || taps[taps.len() - 1 - t % taps.len()].conj();
            *sample = match self.frame {
                // The signs of the taps: for the highest real part, and the lowest imaginary one.
                6 if !taps.is_empty() => clipped(matched()),
                7 if !taps.is_empty() => clipped(matched() * -Complex::I),
                0 => Complex::new(!high, !high),
                1 => Complex::new(high, high),
                2 => Complex::new(rail(t % 2 == 0), rail(t % 2 == 0)),
                3 => nearest(tone(3.0, t, n) * high as f64),
                // Corner samples that a rotator turns onto an axis, and that -j negates.
                4 => clipped(tone((n / 8) as f64, t, n) * Complex::cis(PI / 8.0)),
                5 => clipped(tone((n / 4) as f64, t, n) * Complex::new(-1.0, -1.0)),
                later if later % 2 == 0 => clipped(tone(bin, t, n) * phase),
                _ => Complex::new(rail(self.rng.random()), rail(self.rng.random())),
            };
        }
    }

    fn fill(&mut self, frame: &mut [Complex<i64>]) {
        let (n, index, full) = (frame.len(), self.frame as usize, self.high as f64);
        let (half, bin) = ((full + 1.0) / 2.0, (n / 8 + 1) as f64);
        let mut fill = |wave: &dyn Fn(usize) -> Complex64| {
            frame.iter_mut().enumerate().for_each(|(t, sample)| *sample = nearest(wave(t)));
        };
        match self.signal {
            Signal::Impulse => fill(&|t| Complex::from(if t == index % n { full } else { 0.0 })),
            Signal::Dc => fill(&|_| Complex::new(half, -half)),
            Signal::Tone => fill(&|t| tone(bin, t, n) * Complex::from_polar(full, index as f64)),
            Signal::TwoTones => {
                let between = -2.25 * bin - if bin % 4.0 == 0.0 { 0.25 } else { 0.0 };
                fill(&|t| (tone(bin, t, n) + tone(between, t + index % 4 * n, n) / 10.0) * half)
            }
            Signal::Chirp => {
                fill(&|t| tone(t as f64 / 2.0, t, n) * Complex::from_polar(half, index as f64))
            }
            Signal::Noise => fill_with_noise(frame, self.high.ilog2() + 1, &mut self.rng),
            Signal::Worst => {
                // Every channel gets every frame, in its order. A short frame skips samples.
                let (round, channel) = (index / self.channels, index % self.channels);
                let whole = &self.worst[(round + 2 * channel) % self.worst.len()];
                frame
                    .iter_mut()
                    .zip(whole.iter().step_by(whole.len() / n))
                    .for_each(|(sample, &x)| *sample = x);
            }
            Signal::Corners => self.corner(frame),
        }
        if self.gain != 1.0 {
            let scaled = |part: i64| (part as f64 * self.gain).round_ties_even() as i64;
            frame
                .iter_mut()
                .for_each(|sample| *sample = Complex::new(scaled(sample.re), scaled(sample.im)));
        }
        if self.is_real {
            frame.iter_mut().for_each(|sample| sample.im = 0);
        }
        self.frame += 1;
    }
}

impl Source for Generator {
    fn next_frame(&mut self, frame: &mut [Complex<i64>]) -> Result<bool, SimError> {
        if self.frames_left == 0 {
            return Ok(false);
        }
        self.frames_left -= 1;
        frame.chunks_mut(frame.len() / self.channels).for_each(|frame| self.fill(frame));
        Ok(true)
    }
}

/// Uniform over all values of `width` bits, 32 at most.
pub(crate) fn fill_with_noise(samples: &mut [Complex<i64>], width: u32, rng: &mut impl RngCore) {
    for sample in samples {
        let bits = rng.next_u64() as i64;
        *sample = Complex::new(bits >> (64 - width), bits << 32 >> (64 - width));
    }
}

fn tone(bin: f64, t: usize, n: usize) -> Complex64 {
    Complex::cis(TAU * (bin * t as f64 % n as f64) / n as f64)
}

fn nearest(value: Complex64) -> Complex<i64> {
    Complex::new(value.re.round() as i64, value.im.round() as i64)
}
