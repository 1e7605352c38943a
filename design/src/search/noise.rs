//! Estimates a chain's noise, by taking every rounding error and twiddle error as independent white
//! noise.
//!
//! The estimate only steers the search, so it need not be right in detail: a measurement decides in
//! the end. Powers are per component, in output LSBs squared, at the core's smallest shift.
//!
//! A variable shift changes from frame to frame, and its default is the usual shift. Guard bits are
//! the bits that the output's rounding drops. `--max-loss` is the SQNR, in dB, that all other
//! errors may cost.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use libm::ldexp;
use pipefft_plan::{Chain, Convolution, Kind, RealSplit, Rounding, Spec, Stage, Transform};

use super::coefficient_errors::CoefficientErrors;
use super::steps::Multiplication;

/// Stands for the number of bits below the last bit of an exact value.
const ALL_BITS: i32 = 64;

/// The mean square error, in LSBs², of rounding away `dropped` uniformly distributed bits.
fn rounding_power(rounding: Rounding, dropped: i32) -> f64 {
    let step = ldexp(1.0, -dropped);
    match rounding {
        _ if dropped <= 0 => 0.0,
        Rounding::Truncate => (1.0 - step) * (2.0 - step) / 6.0,
        Rounding::Convergent | Rounding::HalfUp => (1.0 + 2.0 * step * step) / 12.0,
    }
}

/// The noise that `--max-loss` allows on top of the noise of one rounding at the output.
pub fn allowed_noise(spec: &Spec) -> f64 {
    rounding_power(spec.rounding, ALL_BITS) * (libm::exp10(spec.max_loss / 10.0) - 1.0)
}

/// Whether fewer guard bits change the noise of the output's rounding in a way that the planner may
/// use. Truncation gets no credit for dropping few bits, nor does a variable shift, which may drop
/// more.
pub fn credits_guard_bits(spec: &Spec) -> bool {
    spec.rounding != Rounding::Truncate && !spec.has_variable_shift()
}

/// What the parts of a chain add to each output component.
#[derive(Clone, Copy, Default)]
pub struct NoiseEstimate {
    /// All roundings, including the one at the output.
    pub rounding: f64,
    /// By how much `rounding` exceeds the noise of an exact transform that is rounded once.
    pub excess_rounding: f64,
    /// The errors of all twiddles and other constants, on the strongest signal that they must
    /// serve.
    pub twiddles: f64,
}

pub struct NoiseModel<'a> {
    pub spec: &'a Spec,
    /// The tables of a FIR filter or of Bluestein's algorithm, if the core is one of those.
    pub convolution: Option<Arc<Convolution>>,
    /// The factor by which the core multiplies the power of white noise, without its window and
    /// shift.
    pub gain: f64,
    /// A cache for `errors`, as the search asks for the same tables thousands of times.
    known_errors: RefCell<HashMap<(Multiplication, u32), CoefficientErrors>>,
}

impl<'a> NoiseModel<'a> {
    pub fn new(spec: &'a Spec, transforms: &[Transform]) -> NoiseModel<'a> {
        let convolution = Convolution::of(spec).map(Arc::new);
        // The inverse of the real-FFT split has a gain of 4.
        let of_join = if spec.has_real_output() { 4.0 } else { 1.0 };
        let points = transforms.iter().fold(of_join, |gain, transform| gain * transform.n as f64);
        let gain = convolution.as_ref().map_or(points, |convolution| convolution.noise_gain);
        NoiseModel { spec, convolution, gain, known_errors: RefCell::default() }
    }

    pub fn of_chain(&self, chain: &Chain) -> NoiseEstimate {
        let chain = chain.as_pipeline();
        let (spec, stages) = (self.spec, chain.before_output_rounding());
        // The noise of all inner roundings and of the latest one, and the noise of all constants as
        // a share of the signal's power.
        let (mut inner, mut latest, mut twiddle_share) = (0.0, 0.0, 0.0);
        for stage in stages {
            let mut operand_lsb = stage.input.word.lsb;
            if let Some((multiplication, multiplies)) =
                Multiplication::of(&stage.kind).zip(stage.kind.needs().multiplies)
            {
                twiddle_share += self.errors(multiplication, multiplies.fraction).noise_share;
                operand_lsb += multiplies.odd_rounded_bits as i32;
                // Rounding to odd has the errors of truncation, half of them with the other sign.
                let power = rounding_power(Rounding::Truncate, multiplies.odd_rounded_bits as i32);
                inner += self.at_output(power, operand_lsb, self.gain / stage.input.gain);
            }
            if stage.dropped_bits() > 0 {
                let power = self.result_rounding(stage, operand_lsb);
                latest =
                    self.at_output(power, stage.output.word.lsb, self.gain / stage.output.gain);
                inner += latest;
            }
        }
        // The noise of rounding an exact result, and that of the core's own last rounding.
        let limit = rounding_power(spec.rounding, ALL_BITS);
        let output = rounding_power(spec.rounding, chain.guard_bits(spec));
        let excess_at_output = match credits_guard_bits(spec) {
            // Without guard bits the last inner rounding takes the place of the output's.
            true => (output - limit).max(-latest),
            false => (output - limit).max(0.0),
        };
        NoiseEstimate {
            rounding: inner + output,
            excess_rounding: inner + excess_at_output,
            twiddles: twiddle_share * self.strongest_signal(),
        }
    }

    /// The mean square error, in its own LSBs², with which a stage rounds its results.
    fn result_rounding(&self, stage: &Stage, operand_lsb: i32) -> f64 {
        if let Kind::RealSplit(RealSplit { rounds_sum: true, .. }) = stage.kind {
            let dropped = [1, stage.dropped_bits() as i32];
            return dropped.map(|bits| rounding_power(Rounding::Convergent, bits)).iter().sum();
        }
        // A product with a short constant, such as ±1 or ±j, has only that constant's fraction bits
        // to drop. `short_share` of the results have such constants, with `short_bits` fraction
        // bits.
        let (short_share, short_bits) = match &stage.kind {
            Kind::Rotator(rotator) => (rotator.angles.trivial_share(), 0),
            Kind::OddButterfly(butterfly) => (1.0 / butterfly.radix as f64, 0),
            Kind::Windowing(window) => {
                window.weights.exact_bits.map_or((0.0, 0), |bits| (1.0, bits))
            }
            _ => (0.0, 0),
        };
        let of_short = stage.output.word.lsb - operand_lsb + short_bits as i32;
        short_share * rounding_power(Rounding::Convergent, of_short)
            + (1.0 - short_share)
                * rounding_power(Rounding::Convergent, stage.dropped_bits() as i32)
    }

    /// The errors of the constants of `multiplication`, if they have `fraction` fraction bits.
    pub fn errors(&self, multiplication: Multiplication, fraction: u32) -> CoefficientErrors {
        let new = || {
            CoefficientErrors::new(self.spec, self.convolution.as_deref(), multiplication, fraction)
        };
        *self.known_errors.borrow_mut().entry((multiplication, fraction)).or_insert_with(new)
    }

    /// The power at the output of white noise of `power` LSBs², in a word whose last bit weighs
    /// `2^lsb`. `gain` is the power gain from that word to the output.
    pub fn at_output(&self, power: f64, lsb: i32, gain: f64) -> f64 {
        ldexp(power * gain, 2 * (lsb - self.spec.shift as i32))
    }

    /// The power at the output of a white input of `power` LSBs².
    pub fn of_white_input(&self, power: f64) -> f64 {
        let of_window = self.spec.weights().map_or(1.0, |weights| weights.mean_square);
        self.at_output(power * of_window, 0, self.gain)
    }

    /// The power at the output of uniform noise at half of full scale.
    pub fn signal(&self) -> f64 {
        self.of_white_input(ldexp(1.0, 2 * (self.spec.width as i32 - 1)) / 12.0)
    }

    /// The largest result that must be accurate, in output LSBs. Where the shift varies, a frame
    /// with a larger result than the output holds should get a larger shift.
    pub fn largest_accurate_result(&self) -> f64 {
        let width = self.spec.out_width.filter(|_| self.spec.has_variable_shift());
        width.map_or(f64::INFINITY, |width| ldexp(1.0, width as i32 - 1))
    }

    /// The power of noise at half of the output's full scale, where the shift varies. Else
    /// infinite.
    pub fn fitting_signal(&self) -> f64 {
        self.largest_accurate_result().powi(2) / 12.0
    }

    /// The power of the signal that the twiddles have to be fine enough for.
    pub fn strongest_signal(&self) -> f64 {
        let spec = self.spec;
        // A short frame comes out stronger, as long as its shift is smaller: by `spared_shift`
        // bits.
        let gain = |n: usize| ldexp(n as f64 / spec.n as f64, 2 * spec.spared_shift(n));
        let signal = self.signal() * spec.sizes().into_iter().map(gain).fold(1.0, f64::max);
        // `--max-loss` must hold at the usual run-time shift, however much saturates there.
        let extra_shift = (spec.usual_setting(spec.n).shift - spec.shift) as i32;
        let at_usual_shift =
            if spec.block_float { 0.0 } else { ldexp(self.signal(), -2 * extra_shift) };
        signal.min(self.fitting_signal().max(at_usual_shift))
    }
}

#[cfg(test)]
mod tests {
    use pipefft_golden::bit_true::round;
    use strum::VariantArray;

    use super::*;

    #[test]
    fn the_power_of_a_rounding_is_the_mean_over_every_value() {
        for (&rounding, dropped) in
            Rounding::VARIANTS.iter().flat_map(|mode| (0..10).map(move |bits| (mode, bits)))
        {
            let error = |code: i64| {
                round(code, dropped as u32, rounding) as f64 - ldexp(code as f64, -dropped)
            };
            let counted = (0..4096).map(|code| error(code).powi(2)).sum::<f64>() / 4096.0;
            assert!(
                (rounding_power(rounding, dropped) - counted).abs() < 1e-12,
                "{rounding}, {dropped}"
            );
        }
    }
}
