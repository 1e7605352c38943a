//! The points at which a core rounds, and how strongly an error at each reaches the output.

use pipefft_plan::{Decimation, Factor, Transform};

use super::noise::NoiseModel;
use super::steps::{Multiplication, Step};

/// A step that multiplies by constants. It may round its operand, and it rounds its result.
pub struct RoundedProduct {
    pub multiplication: Multiplication,
    /// That of the transform that the step belongs to. Outside a transform, that of the first.
    pub decimation: Decimation,
    pub operand: QuantizationPoint,
    pub result: QuantizationPoint,
}

#[derive(Clone, Copy)]
pub struct QuantizationPoint {
    /// How many samples at this point are summed into one result of their transform.
    pub summands: usize,
    /// The power gain for white noise from this point to the output.
    pub noise_gain: f64,
    /// A later product scales every result of the transform down by at least this many bits.
    pub spare_bits: i32,
}

impl QuantizationPoint {
    /// A point that is followed only by a transform of `summands` points.
    pub fn before(summands: usize) -> QuantizationPoint {
        QuantizationPoint { summands, noise_gain: summands as f64, spare_bits: 0 }
    }
}

/// All rounded products of a core with these transforms, in pipeline order. `model` supplies the
/// core's options and its convolution.
pub fn rounded_products(
    model: &NoiseModel,
    transforms: &[(Transform, Vec<Step>)],
) -> Vec<RoundedProduct> {
    let (spec, decimation) = (model.spec, transforms[0].0.decimation);
    let plain = |multiplication, summands| {
        let point = QuantizationPoint::before(summands);
        RoundedProduct { multiplication, decimation, operand: point, result: point }
    };
    let window = |summands| spec.window.is_some().then(|| plain(Multiplication::Window, summands));
    let Some(convolution) = &model.convolution else {
        let mut summands = transforms.iter().map(|(transform, _)| transform.n).product();
        let mut products = Vec::from_iter(window(summands));
        // The inverse of the real-FFT split, with its gain, comes before the transform.
        products.extend(spec.has_real_output().then(|| RoundedProduct {
            operand: QuantizationPoint::before(model.gain as usize),
            ..plain(Multiplication::RealSplit, summands)
        }));
        for transform in transforms {
            products.extend(of_transform(transform, summands, QuantizationPoint::before));
            summands /= transform.0.n;
        }
        products.extend(spec.has_real_input().then(|| plain(Multiplication::RealSplit, 1)));
        return products;
    };
    let (length, spectrum) = (convolution.length, &convolution.spectrum);
    // A point in the first transform. Its noise also passes the spectrum and the second transform.
    let before_spectrum = |summands: usize| QuantizationPoint {
        summands,
        noise_gain: summands as f64 * spectrum.mean_square * length as f64,
        spare_bits: -libm::log2(spectrum.largest).ceil() as i32,
    };
    let constants = |factor, summands| plain(Multiplication::Constants(factor), summands);
    let chirp = |factor, summands| convolution.chirp.is_some().then(|| constants(factor, summands));
    let mut products = Vec::from_iter(window(spec.n));
    products.extend(chirp(Factor::FirstChirp, spec.n));
    products.extend(of_transform(&transforms[0], length, before_spectrum));
    products.push(RoundedProduct {
        operand: before_spectrum(1),
        ..constants(Factor::Spectrum, length)
    });
    products.extend(of_transform(&transforms[1], length, QuantizationPoint::before));
    products.extend(chirp(Factor::LastChirp, 1));
    products
}

/// The rounded products among one transform's steps. `summands` is the count at the transform's
/// input, and `point` makes the quantization point for a given count.
fn of_transform(
    (Transform { decimation, .. }, steps): &(Transform, Vec<Step>),
    mut summands: usize,
    point: impl Fn(usize) -> QuantizationPoint,
) -> Vec<RoundedProduct> {
    let product = |&step: &Step| {
        summands /= step.radix();
        let (Step::Multiplication(multiplication), point) = (step, point(summands)) else {
            return None;
        };
        Some(RoundedProduct {
            multiplication,
            decimation: *decimation,
            operand: point,
            result: point,
        })
    };
    steps.iter().filter_map(product).collect()
}
