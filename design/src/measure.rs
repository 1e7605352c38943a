//! Runs a chain's bit-true model on seeded noise, and compares it with the exact transform.
//!
//! The model runs without its last rounding, which is then made here. So one run shows the noise
//! inside the core, the error at its output, and the error that the output would have if it never
//! saturated.

use libm::ldexp;
use num_complex::Complex;
use pipefft_golden::bit_true::{Frame, Model, round};
use pipefft_golden::metrics::{EnergyRatio, rounded_once};
use pipefft_golden::reference::Reference;
use pipefft_plan::{Chain, Kind, Setting, Spec};
use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Any number would do. The same options must always give the same core.
const SEED: u64 = 0x7069_7065_6666_7400;
/// The errors of a long frame are summed in blocks of this many samples, whose scatter gives the
/// standard error.
const BLOCK_SAMPLES: usize = 1024;

/// Uniform white noise, and the setting of its frames.
#[derive(Clone, Copy)]
pub struct TestNoise {
    pub setting: Setting,
    /// Whether each frame takes the shift that block floating point finds for it, in place of the
    /// setting's.
    pub is_block_float: bool,
    /// Each component is from `-amplitude` to `amplitude - 1`.
    pub amplitude: u32,
    /// Roughly the RMS value of an exact result, in output LSBs.
    pub level: f64,
}

/// Sums over the output components of a run. Energies are in output LSBs squared. With block
/// floating point they are in the LSBs of the smallest shift.
#[derive(Default)]
pub struct Measurement {
    /// How many components were compared.
    pub components: f64,
    /// How many of the exact components lie outside the output's range.
    pub saturated: f64,
    /// The core's error against the signal, with the exact result clipped to the output's range.
    pub clipped: EnergyRatio,
    /// The error of that clipped result when it is rounded once.
    pub clipped_limit: f64,
    /// The core's error against that of the exact result rounded once, both without saturation.
    pub loss: EnergyRatio,
    /// The energies of the exact signal, and of the core's error ahead of its last rounding, each
    /// in its own frame's LSBs.
    pub signal: f64,
    pub inner_noise: f64,
    /// The sums of the signed errors of the core, and of the exact result rounded once.
    pub bias: f64,
    pub limit_bias: f64,
}

/// Measures the chains of one core, which differ only in their widths.
pub struct Meter<'a> {
    spec: &'a Spec,
    reference: Reference,
    /// The first frames of a run, which only fill the core's history and are not measured.
    history_frames: usize,
}

/// The bit-true model of a chain without the output's rounding, and what that rounding needs.
pub struct UnroundedModel {
    model: Model,
    /// How many bits the output's rounding drops, at the smallest shift.
    guard_bits: i32,
    /// The constant that the chain adds ahead of an output that truncates, in the LSBs of its last
    /// inner word. It keeps noise from taking whole-number results down by 1.
    offset: i64,
    out_width: u32,
}

impl UnroundedModel {
    pub fn new(spec: &Spec, chain: &Chain) -> UnroundedModel {
        let offset =
            |kind: &Kind| if let Kind::Requantize(it) = kind { it.offset() as i64 } else { 0 };
        let mut unrounded = chain.clone();
        unrounded.stages.retain(|stage| {
            !stage.kind.rounds_output() && !matches!(stage.kind, Kind::Power(_) | Kind::Decibels(_))
        });
        UnroundedModel {
            model: Model::new(&unrounded),
            guard_bits: chain.guard_bits(spec),
            offset: chain.stages.iter().map(|stage| offset(&stage.kind)).sum(),
            out_width: chain.output().word.width,
        }
    }
}

impl<'a> Meter<'a> {
    pub fn new(spec: &'a Spec, chain: &Chain) -> Meter<'a> {
        Meter { spec, reference: Reference::new(chain), history_frames: chain.history_frames() }
    }

    /// Runs frames of `noise` until `is_enough` says so. It is told the number of input samples so
    /// far.
    pub fn run(
        &mut self,
        core: &mut UnroundedModel,
        noise: TestNoise,
        is_enough: impl Fn(usize, &Measurement) -> bool,
    ) -> Measurement {
        let (spec, setting, amplitude) = (self.spec, noise.setting, i64::from(noise.amplitude));
        let (mut rng, mut sums) = (Xoshiro256PlusPlus::seed_from_u64(SEED), Measurement::default());
        // 32 random bits, scaled to the range from -amplitude to amplitude - 1.
        let mut draw = || ((i64::from(rng.next_u32()) * amplitude) >> 31) - amplitude;
        let (mut input, mut output, mut pairs) = (Vec::new(), Frame::default(), Vec::new());
        let unmeasured = self.history_frames;
        for frame in 0.. {
            input.clear();
            input.extend(
                (0..spec.input_samples(setting.n))
                    .map(|_| Complex::new(draw(), if spec.has_real_input() { 0 } else { draw() })),
            );
            core.model.transform(0, &input, setting, &mut output);
            let shift = if noise.is_block_float { output.shift } else { setting.shift };
            let exact = self.reference.run(0, &input, Setting { shift, ..setting });
            if frame < unmeasured {
                continue;
            }
            // A cyclic prefix only repeats other samples.
            let samples = output.samples().zip(exact).skip(setting.inserted());
            pairs.clear();
            match spec.has_real_output() {
                true => pairs.extend(samples.map(|(got, exact)| (got.re, exact.re))),
                false => samples.for_each(|(got, exact)| {
                    pairs.extend([(got.re, exact.re), (got.im, exact.im)])
                }),
            }
            let extra_shift = (shift - spec.shifts(setting.n).start()) as i32;
            for block in pairs.chunks(2 * BLOCK_SAMPLES) {
                sums.add_block(block, spec, core, extra_shift, noise.level);
            }
            if is_enough((frame + 1 - unmeasured) * setting.n, &sums) {
                break;
            }
        }
        sums
    }
}

impl Measurement {
    /// `block` holds components of one frame: the core's before its last rounding, and the exact
    /// ones. `extra_shift` is the frame's shift beyond the smallest, and `level` is as in
    /// `TestNoise`.
    fn add_block(
        &mut self,
        block: &[(i64, f64)],
        spec: &Spec,
        core: &UnroundedModel,
        extra_shift: i32,
        level: f64,
    ) {
        // The limit keeps the shift inside an `i64`.
        let dropped = (core.guard_bits + extra_shift).min(62);
        // The last inner bit and the output's full scale, both in output LSBs.
        let (step, rail) = (ldexp(1.0, -dropped), ldexp(1.0, core.out_width as i32 - 1));
        let (square, clip) = (|x: f64| x * x, |x: f64| x.clamp(-rail, rail - 1.0));
        let exponent = if spec.block_float { extra_shift } else { 0 };
        // `weight` brings an energy to the LSBs of the smallest shift.
        let (weight, level) = (ldexp(1.0, 2 * exponent), ldexp(level, -exponent));
        let [mut error, mut limit, mut clipped_signal, mut clipped_error, mut clipped_limit] =
            [0.0; 5];
        for &(unrounded, exact) in block {
            let got = round(unrounded, dropped as u32, spec.rounding) as f64;
            let ideal = rounded_once(exact, spec.rounding, level);
            error += square(got - exact);
            limit += square(ideal - exact);
            clipped_signal += square(clip(exact));
            clipped_error += square(clip(got) - clip(exact));
            clipped_limit += square(clip(ideal) - clip(exact));
            self.saturated += f64::from(u8::from(clip(ideal) != ideal));
            self.signal += square(exact);
            self.inner_noise += square((unrounded - core.offset) as f64 * step - exact);
            self.bias += got - exact;
            self.limit_bias += ideal - exact;
        }
        self.components += block.len() as f64;
        self.clipped.add_block(weight * clipped_error, weight * clipped_signal);
        self.clipped_limit += weight * clipped_limit;
        self.loss.add_block(weight * error, weight * limit);
    }
}
