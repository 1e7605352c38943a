//! Bounds a chain's error for any input: every error at its largest, and all in the same direction.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use libm::ldexp;
use pipefft_plan::{Chain, Factor, Format, Kind, Multiply, Rounding, round_to_odd_error};

use super::noise::NoiseModel;
use super::steps::Multiplication;

/// No input can put an output component further than this many LSBs from the exact, saturated
/// value.
pub fn error_bound(model: &NoiseModel, chain: &Chain) -> f64 {
    let (spec, shift) = (model.spec, model.spec.shift as i32);
    let convolution_length = model.convolution.as_ref().map(|it| it.length as f64);
    // Bounds the sum of the magnitudes of all values, in any one stage, that go into one result.
    let gain = convolution_length.map_or(model.gain, |length| (model.gain * length).sqrt());
    let growth = spec.weights().map_or(1.0, |weights| weights.growth());
    let largest_sum = ldexp(gain * growth, spec.width as i32 - 1 - shift) * SQRT_2;
    // `length_ahead` is the convolution's length while its product with the spectrum is still
    // ahead.
    let (mut bound, mut length_ahead) = (0.0, convolution_length);
    // What an error of up to `size` LSBs in every sample of `stream` can add to a result. Ahead of
    // a convolution's product the Cauchy-Schwarz inequality bounds it, over the spectra of error
    // and kernel.
    let at_output = |size: f64, stream: &Format, length_ahead: Option<f64>| {
        let gain = model.gain / stream.gain;
        let gain = length_ahead.map_or(gain, |length| (length * gain).sqrt());
        ldexp(size * gain, stream.word.lsb - shift)
    };
    for stage in chain.as_pipeline().before_output_rounding() {
        if let Some((multiplication, multiplies)) =
            Multiplication::of(&stage.kind).zip(stage.kind.needs().multiplies)
        {
            // The fraction bits of the constants, and the bits that are rounded off the operand, to
            // odd.
            let (fraction, odd_rounded_bits) = (multiplies.fraction, multiplies.odd_rounded_bits);
            bound += at_output(round_to_odd_error(odd_rounded_bits), &stage.input, length_ahead);
            // The error of the stage's constants, relative to their size.
            let relative_error = match &stage.kind {
                // Each result meets only one of these constants.
                Kind::Multiply(Multiply { factor: Factor::LastChirp, constants, .. }) => {
                    ldexp(FRAC_1_SQRT_2, constants.lsb(fraction))
                }
                Kind::Multiply(_) => model.errors(multiplication, fraction).noise_share.sqrt(),
                Kind::Windowing(window) => {
                    ldexp(FRAC_1_SQRT_2, -(fraction as i32)) * window.weights.taps as f64
                }
                // The twiddles of so short a real-FFT split are 1 and ±j, which are exact.
                Kind::RealSplit(split) if split.n <= 4 => 0.0,
                _ => ldexp(FRAC_1_SQRT_2, -(fraction as i32)),
            };
            bound += (largest_sum + bound) * relative_error;
            match multiplication {
                // Each bin takes two samples, with weights whose squares add up to 1.
                Multiplication::RealSplit if !spec.inverse => bound *= SQRT_2,
                Multiplication::Constants(Factor::Spectrum) => length_ahead = None,
                _ => {}
            }
        }
        if stage.dropped_bits() > 0 {
            let rounds_twice = matches!(stage.kind, Kind::RealSplit(split) if split.rounds_sum);
            let error = if rounds_twice { SQRT_2 } else { FRAC_1_SQRT_2 };
            bound += at_output(error, &stage.output, length_ahead);
        }
    }
    // The output's own rounding.
    bound + if spec.rounding == Rounding::Truncate { 1.0 } else { 0.5 }
}
