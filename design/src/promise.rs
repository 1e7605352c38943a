//! Checks a chain against `--max-loss` by measurement, and measures the figures that `info`
//! reports.
//!
//! The promise is that the loss is at most `--max-loss`. Noise powers are in output LSBs².

use libm::ldexp;
use pipefft_plan::{Chain, Rounding, Runtime, Setting, Spec};

use crate::measure::{Measurement, Meter, TestNoise, UnroundedModel};
use crate::search::noise::{NoiseModel, allowed_noise, credits_guard_bits};

/// The input samples in each run that decides about a chain.
const TRIAL_SAMPLES: usize = 1 << 16;
/// A chain must keep the promise by this many standard errors, so that it keeps it on other noise
/// too.
const MARGIN: f64 = 4.0;
/// Where exact results are whole numbers, one wrong result would be an infinite loss. With this
/// much noise ahead of the last rounding, half an LSB is 8 standard deviations away.
const NOISE_ON_EXACT_RESULTS: f64 = 1.0 / 256.0;

/// The reported SQNR is measured until its standard error is this small, or for [`MOST_SAMPLES`].
const WANTED_STANDARD_ERROR_DB: f64 = 0.025;
const MOST_SAMPLES: usize = 1 << 22;
/// With block floating point the SQNR depends on the frames' exponents, which no practical run
/// averages out.
const BLOCK_FLOAT_SAMPLES: usize = 1 << 20;

/// How a chain did in the measurement.
pub struct PromiseCheck {
    /// The share of the allowed loss that the chain uses. It keeps the promise if this is at most
    /// 1.
    pub usage: f64,
    /// If truncation takes the chain's results lower than it takes the exact ones: the offset, in
    /// output LSBs, that would give them the same mean. That happens where many exact results are
    /// whole numbers, as the least noise takes half of those down by 1.
    pub wanted_offset: Option<f64>,
}

/// Measures the chains of one core.
pub struct Promise<'a> {
    spec: &'a Spec,
    model: &'a NoiseModel<'a>,
    meter: Meter<'a>,
}

impl<'a> Promise<'a> {
    /// `chain` is any chain of the core. Only what it computes matters, and not its widths.
    pub fn new(model: &'a NoiseModel, chain: &Chain) -> Promise<'a> {
        Promise { spec: model.spec, model, meter: Meter::new(model.spec, chain) }
    }

    /// Measures each size at its usual shift. That would hide the inner roundings of a core with a
    /// variable shift, so such a core first gets weaker noise at its smallest shift.
    pub fn trial(&mut self, chain: &Chain) -> PromiseCheck {
        let (spec, mut core) = (self.spec, UnroundedModel::new(self.spec, chain));
        let mut inputs = Vec::from_iter(spec.has_variable_shift().then(|| self.fitting_noise()));
        inputs
            .extend(spec.sizes().into_iter().map(|n| self.half_scale_noise(spec.usual_setting(n))));
        let mut trial = PromiseCheck { usage: 0.0, wanted_offset: None };
        for (number, noise) in inputs.into_iter().enumerate() {
            let sums = self.meter.run(&mut core, noise, |samples, _| samples >= TRIAL_SAMPLES);
            trial.usage = trial.usage.max(self.usage(chain, &sums));
            if trial.usage > 1.0 {
                // An offset is in the LSBs of the smallest shift, which the first input has. `bias`
                // sums the core's signed errors, and `limit_bias` those of the exact result rounded
                // once.
                let sinks = number == 0
                    && spec.rounding == Rounding::Truncate
                    && sums.bias < sums.limit_bias;
                trial.wanted_offset = sinks.then_some(0.5 + sums.limit_bias / sums.components);
                break;
            }
        }
        trial
    }

    /// The run behind the SQNR of `pipefft info`. It begins with the frames that [`Promise::trial`]
    /// has seen.
    pub fn report(&mut self, chain: &Chain) -> Measurement {
        let (spec, noise) =
            (self.spec, self.half_scale_noise(self.spec.usual_setting(self.spec.frame())));
        let is_enough = |samples: usize, sums: &Measurement| match samples {
            _ if spec.block_float => samples >= BLOCK_FLOAT_SAMPLES,
            ..TRIAL_SAMPLES => false,
            MOST_SAMPLES.. => true,
            // Where nearly everything saturates, it may take long to see any error.
            _ if sums.clipped.error == 0.0 => sums.loss.error == 0.0,
            _ => sums.clipped.is_known_within(WANTED_STANDARD_ERROR_DB),
        };
        self.meter.run(&mut UnroundedModel::new(spec, chain), noise, is_enough)
    }

    /// With a run-time shift: the inner noise on half-scale input at the smallest shift, as a
    /// multiple of what is allowed.
    pub fn usage_at_smallest_shift(&mut self, chain: &Chain) -> Option<f64> {
        self.spec.is_runtime(Runtime::Shift).then(|| {
            let (mut core, noise) =
                (UnroundedModel::new(self.spec, chain), self.at_smallest_shift());
            let sums = self.meter.run(&mut core, noise, |samples, _| samples >= TRIAL_SAMPLES);
            sums.inner_noise / sums.components / allowed_noise(self.spec)
        })
    }

    /// The share of the allowed loss that a run with these `sums` has used.
    fn usage(&self, chain: &Chain, sums: &Measurement) -> f64 {
        let (spec, noise, loss) = (self.spec, sums.inner_noise / sums.components, &sums.loss);
        // Inner noise that takes a result across a rounding threshold adds an energy of twice that
        // noise at most. The noise is taken to stay within 8 standard deviations.
        let rare_error = (2.0 * 8.0 * noise.sqrt()).min(1.0);
        // `loss.error` is the core's error energy, and `loss.other` that of one exact rounding.
        let with_margin = loss.error * (1.0 + MARGIN * loss.relative_standard_error(rare_error));
        let of_loss = (with_margin / loss.other - 1.0) / (libm::exp10(spec.max_loss / 10.0) - 1.0);
        let of_output = match loss.error == loss.other {
            true => of_loss.min(noise / NOISE_ON_EXACT_RESULTS),
            false => of_loss,
        };
        // The last rounding can hide inner noise, as when it rounds a weak signal to zero. Other
        // signals would show that noise, so it has to fit the allowance by itself. If the output
        // drops no bits, the last inner rounding may take its place, with its 1/12 LSB².
        let replaces_last_rounding = credits_guard_bits(spec) && chain.guard_bits(spec) == 0;
        of_output.max(
            noise / (allowed_noise(spec) + if replaces_last_rounding { 1.0 / 12.0 } else { 0.0 }),
        )
    }

    /// Uniform noise at half of the input's full scale. Its `level` is the RMS value at the output.
    fn half_scale_noise(&self, setting: Setting) -> TestNoise {
        let power = self.model.signal() * setting.n as f64 / self.spec.frame() as f64;
        let level = ldexp(power.sqrt(), self.spec.shift as i32 - setting.shift as i32);
        TestNoise {
            setting,
            is_block_float: self.spec.block_float,
            amplitude: 1 << (self.spec.width - 2),
            level,
        }
    }

    fn at_smallest_shift(&self) -> TestNoise {
        self.half_scale_noise(Setting {
            shift: self.spec.shift,
            ..self.spec.usual_setting(self.spec.n)
        })
    }

    /// Noise that comes out at half of full scale at the smallest shift, unless the input would
    /// have to be stronger than that.
    fn fitting_noise(&self) -> TestNoise {
        let strong = self.at_smallest_shift();
        let scale = (self.model.fitting_signal().sqrt() / strong.level).min(1.0);
        let amplitude = ((f64::from(strong.amplitude) * scale) as u32).max(1);
        TestNoise { amplitude, is_block_float: false, level: strong.level * scale, ..strong }
    }
}
