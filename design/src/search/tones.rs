//! The error that rounded twiddles leave around a full-scale tone, which a measurement on noise
//! cannot show.
//!
//! A table holds the constants of one multiplying step, a `RoundedProduct`: twiddles, a window, or
//! a convolution's chirp or spectrum.

use std::f64::consts::PI;

use libm::ldexp;
use pipefft_plan::{Decimation, Factor, Spec};

use super::noise::NoiseModel;
use super::quantization::RoundedProduct;
use super::steps::Multiplication;

/// The error, in output LSBs, that one table may give a full-scale tone. It doubles with each 6 dB
/// of `--max-loss`.
pub fn allowed_error(spec: &Spec) -> f64 {
    0.5 * libm::exp10(spec.max_loss / 20.0)
}

/// Roughly the largest error in one bin, in output LSBs, if the constants of `product` have
/// `fraction` fraction bits. The tone is as strong as the input allows, but its result is at most
/// `largest_result`.
pub fn error(
    model: &NoiseModel,
    product: &RoundedProduct,
    fraction: u32,
    largest_result: f64,
) -> f64 {
    // `errors.noise_share` is the table's mean square error as a share of its mean square value,
    // and `errors.mean` the magnitude of its mean error.
    let (spec, errors) = (model.spec, model.errors(product.multiplication, fraction));
    let filter = model.convolution.as_ref().filter(|it| it.taps.is_some());
    let of_transform = if spec.has_real_output() { spec.n as f64 } else { model.gain };
    // The core's gain for a tone. A filter's spectrum is stored divided by its length.
    let gain = filter.map_or(of_transform, |it| it.spectrum.largest * it.length as f64);
    // A tone that is clipped to the rails has the strongest fundamental, of 4/π times full scale.
    let amplitude =
        ldexp(gain * 4.0 / PI, spec.width as i32 - 1 - spec.shift as i32).min(largest_result);
    // The tone meets this many entries of the table. A rotator's `span` is the number of twiddles
    // for one result of the butterflies before it. Decimation in time has gathered the tone into a
    // few samples.
    let entries = match product.multiplication {
        Multiplication::Window => spec.n / 2,
        Multiplication::RealSplit if spec.inverse => spec.n / 2,
        Multiplication::Rotator(angles) if product.decimation == Decimation::InFrequency => {
            angles.span()
        }
        Multiplication::Constants(Factor::FirstChirp | Factor::Spectrum) if filter.is_none() => {
            spec.n
        }
        _ => 1,
    };
    // A rule of thumb: the errors of m distinct entries cancel to 3/√m of their RMS value.
    let distinct = (entries as f64).min(ldexp(1.0, fraction as i32));
    let relative_error = errors.noise_share.sqrt() * (3.0 / distinct.sqrt()).min(1.0);
    amplitude
        * match (product.multiplication, spec.weights(), &model.convolution) {
            (Multiplication::Window, Some(window), _) => {
                (relative_error * window.mean_square.sqrt()).max(errors.mean)
            }
            // The errors of a stored spectrum are no larger at its peak than elsewhere.
            (Multiplication::Constants(Factor::Spectrum), _, Some(it)) => {
                relative_error * it.spectrum.mean_square.sqrt() / it.spectrum.largest
            }
            _ => relative_error,
        }
}

/// The combined error of all tables, if one of their `errors` is more than twice what is allowed.
/// The errors are those at the smallest shift, and are judged at a shift that is `extra_shift`
/// larger.
pub fn excess_error(spec: &Spec, errors: &[f64], extra_shift: i32) -> Option<f64> {
    let most = ldexp(2.0 * allowed_error(spec), extra_shift);
    errors.iter().any(|&error| error > most).then(|| errors.iter().copied().fold(0.0, libm::hypot))
}
