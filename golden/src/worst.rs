//! Builds, for each arithmetic stage, the input frames that drive the stage's output to its
//! extremes. Simulating them shows whether a word can wrap.
//!
//! Apart from rounding, the pipeline is linear. So the real part of any value inside it is `Re Σ
//! g[t]·x[t]` over the input samples `x`. Applying the adjoint (the transpose) of each stage, from
//! that value back to the input, gives the weights `g`. The sum is largest when each `x[t]` is at
//! full scale with the signs of `conj(g[t])`.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use num_complex::{Complex, Complex64};
use pipefft_plan::{Chain, Kind, Order, Setting, Stage};

use crate::bit_true::{Frame, Model};
use crate::codes::to_float;

/// Up to this frame length, the position of a stage's largest value is found exactly, at the cost
/// of one impulse frame for each input sample. Longer frames try only the positions at which a few
/// clipped tones peak.
const LONGEST_FULL_SEARCH: usize = 2048;

/// Turns weights on a stage's output samples into the equivalent weights on its input samples.
type Adjoint = Box<dyn Fn(&mut Vec<Complex64>)>;

/// Returns the worst-case frames for one channel, with their samples in time order. Each arithmetic
/// stage gets one frame for its highest value and then one for its lowest. If the core remembers
/// earlier samples, further frames go before each of these and fill its history.
pub fn frames(chain: &Chain) -> Vec<Vec<Complex<i64>>> {
    let chain = &chain.as_pipeline();
    let (n, high) = (chain.input().frame.length, (1 << (chain.input().word.width - 1)) - 1);
    // For each time index, its position at the core's input, which may be bit-reversed.
    let positions = chain.input().port_order().positions(n);
    let mut frames = Vec::new();
    let length = (1 + chain.history_frames()) * n;
    for mut weights in weights(chain) {
        // A filter puts the previous frame's last samples after the new ones.
        if chain.window.is_none() {
            weights.rotate_left(n);
        }
        weights.splice(..0, vec![Complex64::ZERO; length - weights.len()]);
        for sign in [1.0, -1.0] {
            let matched = |weights: &[Complex64]| {
                let in_time = positions.iter().map(|&at| weights[at as usize]);
                Vec::from_iter(in_time.map(|weight| nearest_corner(weight.conj() * sign, high)))
            };
            frames.extend(weights.chunks(n).map(|weights| at_ports(chain, matched(weights))));
        }
    }
    frames
}

/// Returns `frame` as the model takes it. Where bin N/2 travels as the imaginary part of bin 0, it is also
/// appended.
fn at_ports(chain: &Chain, mut frame: Vec<Complex<i64>>) -> Vec<Complex<i64>> {
    if chain.input().frame.has_nyquist {
        frame.push(frame[0].im.into());
    }
    frame
}

/// Returns the full-scale sample in the quadrant of `z`. `high` is the most positive code. `!high`
/// is the most negative one.
pub fn nearest_corner(z: Complex64, high: i64) -> Complex<i64> {
    let rail = |part: f64| if part >= 0.0 { high } else { !high };
    Complex::new(rail(z.re), rail(z.im))
}

/// Returns how many frames [`frames`] gives, without computing them.
pub fn count(chain: &Chain) -> usize {
    2 * arithmetic_stages(&chain.as_pipeline()).count() * (1 + chain.history_frames())
}

/// Returns the indices of the stages that add or multiply, ahead of the output's rounding.
fn arithmetic_stages(chain: &Chain) -> impl Iterator<Item = usize> {
    // The output's rounding is the first stage whose samples carry an overflow flag. A stage has a
    // `twiddle_width` if it multiplies by constants.
    let inside = chain.stages.iter().take_while(|stage| !stage.output.tags.overflow).enumerate();
    let computes =
        |stage: &Stage| matches!(stage.kind, Kind::Butterfly(_)) || stage.twiddle_width().is_some();
    inside.filter(move |(_, stage)| computes(stage)).map(|(index, _)| index)
}

/// For each arithmetic stage, returns the weights `g` of the input samples in the stage's largest
/// value.
fn weights(chain: &Chain) -> Vec<Vec<Complex64>> {
    let inside = &chain.stages[..arithmetic_stages(chain).last().map_or(0, |index| index + 1)];
    let (adjoints, peaks) = (Vec::from_iter(inside.iter().map(adjoint)), peaks(chain));
    let strongest = |index: usize| {
        let stage = &chain.stages[index];
        // Re and im have the same extremes, except from the real-FFT split or its inverse on, which conjugates samples.
        // There the imaginary part is tried too.
        let has_conjugates =
            matches!(stage.kind, Kind::RealSplit(_)) || chain.input().frame.has_nyquist;
        let parts = &[Complex64::ONE, -Complex64::I][..1 + usize::from(has_conjugates)];
        let of_part = |(position, part): (usize, Complex64)| {
            let mut weights = vec![Complex64::ZERO; stage.output.frame.length];
            weights[position] = part;
            adjoints[..=index].iter().rev().flatten().for_each(|adjoint| adjoint(&mut weights));
            (weights.iter().map(Complex64::l1_norm).sum::<f64>(), weights)
        };
        let candidates = peaks[index].iter().flat_map(|&at| parts.iter().map(move |&it| (at, it)));
        Some(candidates.map(of_part).max_by(|a, b| a.0.total_cmp(&b.0))?.1)
    };
    arithmetic_stages(chain).filter_map(strongest).collect()
}

/// For each stage, returns the candidate positions of its largest output value.
fn peaks(chain: &Chain) -> Vec<BTreeSet<usize>> {
    let (format, mut model) = (chain.input(), Model::new(chain));
    let (n, high) = (format.frame.length, (1 << (format.word.width - 1)) - 1);
    // A `Setting` is a frame's size, direction and right shift. The output's last bit weighs
    // `2^lsb` input LSBs, so `lsb` is the core's own shift.
    let shift = chain.output().word.lsb as u32;
    let setting =
        Setting { n, inverse: chain.transforms[0].inverse, shift, prefix: 0, accumulate: 1 };
    let (mut output, is_complex) = (Frame::default(), format.parts() == 2);
    // Runs the frames through the model. For each stage, returns the position at which the absolute
    // values of the responses have the largest sum. The model is the bit-true one, and shows the
    // frame after each stage.
    let mut peak_of = |frames: &mut dyn Iterator<Item = Vec<Complex<i64>>>| {
        let mut sums = vec![Vec::new(); chain.stages.len()];
        for input in frames {
            model.transform_watched(
                0,
                &at_ports(chain, input),
                setting,
                &mut output,
                |index, frame| {
                    sums[index].resize(frame.len(), 0.0);
                    for (sum, value) in sums[index].iter_mut().zip(frame.samples()) {
                        *sum +=
                            (value.re.abs() + if is_complex { value.im.abs() } else { 0 }) as f64;
                    }
                },
            );
        }
        let peak = |sums: &Vec<f64>| (0..sums.len()).max_by(|&a, &b| sums[a].total_cmp(&sums[b]));
        Vec::from_iter(sums.iter().map(peak))
    };
    let impulse =
        |at: usize| Vec::from_iter((0..n).map(|t| Complex::from(if t == at { high } else { 0 })));
    // Frames of zeros follow each impulse, to catch the response through the core's history.
    // `impulse(n)` is such a frame.
    let spanned = 1 + chain.history_frames();
    let with_silence = |at| (0..spanned).map(move |frame| impulse(if frame == 0 { at } else { n }));
    let is_short = n * spanned.isqrt() <= LONGEST_FULL_SEARCH;
    let mut found = Vec::from_iter(is_short.then(|| peak_of(&mut (0..n).flat_map(with_silence))));
    // Clipped tones, with their frequencies in cycles per sample.
    for frequency in [0.0, 0.25, 0.5, 0.125, 1.0 / n as f64] {
        // The phase of 0.1 cycle keeps the samples of the first four tones off the axes, where the
        // quadrant is ambiguous.
        let tone =
            |t: usize| nearest_corner(Complex::cis(TAU * (frequency * t as f64 + 0.1)), high);
        // The time indices in the order of the input port, without any cyclic prefix.
        let frame = format.indices(n, 0).map(tone).collect();
        found.push(peak_of(&mut std::iter::repeat_n(frame, spanned)));
    }
    let of_stage = |stage: usize| found.iter().filter_map(|peaks| peaks[stage]).collect();
    (0..chain.stages.len()).map(of_stage).collect()
}

/// Returns the stage's adjoint up to a positive factor, or `None` if the stage leaves the weights
/// as they are or comes after the last arithmetic stage.
fn adjoint(stage: &Stage) -> Option<Adjoint> {
    let (length, is_centered) = (stage.input.frame.length, stage.input.rotations.is_centered);
    Some(match stage.kind {
        Kind::Windowing(ref kind) => {
            let (product, taps) = (
                times(kind.coefficients(&stage.input).into_iter().map(Complex::from), 1),
                kind.weights.taps,
            );
            // Each result is a sum over all frames that the window spans.
            Box::new(move |weights| {
                *weights = weights.repeat(taps);
                product(weights)
            })
        }
        // A twiddle multiplier. Lane 0 of a single lane, `twiddles_of(0, 1)`, has all its twiddles.
        Kind::Rotator(kind) => times(kind.twiddles_of(0, 1), kind.angles.stride),
        // A convolution's product with a chirp or with the kernel's spectrum. Here and below, the
        // constants are integers with `fraction` fraction bits.
        Kind::Multiply(ref kind) => times(kind.constants.quantized(kind.fraction), 1),
        // Pairs samples that lie `span` apart. The second butterfly of a radix-2² pair has a
        // `j_bit`: where that bit of the position is set, it first rotates the later sample.
        Kind::Butterfly(kind) => Box::new(move |weights| {
            let (span, trivial_rotation) =
                (kind.span, if kind.inverse { Complex64::I } else { -Complex64::I });
            for early in (0..length).filter(|at| at & span == 0) {
                let (sum, difference) = (weights[early], weights[early + span]);
                let is_rotated = kind.j_bit.is_some_and(|bit| early >> bit & 1 == 1);
                weights[early] = sum + difference;
                weights[early + span] =
                    (sum - difference) * if is_rotated { trivial_rotation } else { Complex64::ONE };
            }
            if is_centered && length == 2 * span {
                weights.rotate_left(span);
            }
        }),
        Kind::CircularShift(kind) => Box::new(move |weights| weights.rotate_right(kind.start)),
        // Radix 3 or 5. `root(e)` is e^(+j2π·e/radix).
        Kind::OddButterfly(kind) => {
            let (radix, span, one) = (kind.radix, kind.span, 2_f64.powi(kind.fraction as i32));
            let roots = (0..radix).map(|exponent| to_float(kind.root(exponent)) / one);
            let roots =
                Vec::from_iter(roots.map(|root| if kind.inverse { root } else { root.conj() }));
            Box::new(move |weights| {
                let of_input = |at: usize| {
                    let time = at / span % radix;
                    let first = at - time * span;
                    let term = |bin: usize| weights[first + bin * span] * roots[time * bin % radix];
                    (0..radix).map(term).sum()
                };
                *weights = (0..length).map(of_input).collect();
            })
        }
        // Two real samples became the re and the im of one complex sample.
        Kind::Pack(_) => Box::new(|weights| {
            let unpacked = |weight: &Complex64| [weight.re, -weight.im].map(Complex64::from);
            *weights = weights.iter().flat_map(unpacked).collect();
        }),
        // The join computes Z[k] from X[k] and its partner X[-k]. Bin 0 holds both as its re and im.
        Kind::RealSplit(kind) if kind.inverse => Box::new(move |weights| {
            let (mut of_inputs, one) =
                (vec![Complex64::ZERO; length], 2_f64.powi(kind.fraction as i32));
            for (bin, weight) in weights.iter().enumerate().filter(|it| *it.1 != Complex64::ZERO) {
                let rotation = Complex64::I * to_float(kind.twiddle_at(bin)) / one;
                let (own, partner) =
                    (weight * (1.0 + rotation), (weight * (1.0 - rotation)).conj());
                if bin == 0 {
                    of_inputs[0] = Complex::new(own.re, -partner.re);
                } else {
                    of_inputs[bin] += own;
                    of_inputs[length - bin] += partner;
                }
            }
            *weights = of_inputs;
        }),
        // The real-FFT split computes bin k from Z[k] and its partner Z[-k], where Z is the
        // transform of the packed samples. It gives `copies` results for each position: bin k
        // alone, or the pair of bins k and N/2 - k, where a frame has N real samples.
        Kind::RealSplit(kind) => Box::new(move |weights| {
            let (positions, copies) =
                (Order::DigitReversed.positions(length), weights.len() / length);
            let mut of_inputs = vec![Complex64::ZERO; length];
            // Where the split gives pairs, the second result of a pair equals the first result at
            // the partner's position.
            for (at, weight) in weights.iter().enumerate().filter(|it| *it.1 != Complex64::ZERO) {
                let partner = |at: usize| positions[(length - kind.bin_at(at)) % length] as usize;
                let own = if at % copies == 1 { partner(at / copies) } else { at / copies };
                let one = 2_f64.powi(kind.fraction as i32);
                let rotation = -Complex64::I * to_float(kind.twiddle_at(own)) / one;
                of_inputs[own] += weight * (1.0 + rotation);
                of_inputs[partner(own)] += (weight * (1.0 - rotation)).conj();
            }
            *weights = of_inputs;
        }),
        // `Extend` pads a frame with zeros, and `Discard` cuts it short. Overlap-save pads with the
        // previous frame's last samples, whose weights must be kept.
        Kind::Extend(kind) if kind.overlaps => return None,
        Kind::Extend(_) | Kind::Discard(_) => {
            Box::new(move |weights| weights.resize(length, Complex64::ZERO))
        }
        Kind::InPlace(_) => unreachable!("a pipeline has no such stage"),
        // `Entry`, where short frames join the pipeline, passes full-size frames unchanged, and
        // `Requantize` rounds. The others come after the last arithmetic stage: they scale the
        // results to the output, put them in order, or square and sum them.
        Kind::Entry(_)
        | Kind::ExponentDetector(_)
        | Kind::Scale(_)
        | Kind::Requantize(_)
        | Kind::Reorder(_)
        | Kind::Merge(_)
        | Kind::Unpack(_)
        | Kind::Power(_)
        | Kind::Accumulate(_)
        | Kind::Decibels(_) => return None,
    })
}

/// Returns the adjoint of a product with a repeating table, each entry of which serves `stride`
/// consecutive samples.
fn times(codes: impl IntoIterator<Item = Complex<i64>>, stride: usize) -> Adjoint {
    let table = Vec::from_iter(codes.into_iter().map(to_float));
    // Dividing by the largest entry keeps the weights from growing from stage to stage.
    let largest = table.iter().map(Complex64::l1_norm).fold(1.0, f64::max);
    Box::new(move |weights| {
        for (at, weight) in weights.iter_mut().enumerate().filter(|it| *it.1 != Complex64::ZERO) {
            *weight *= table[at / stride % table.len()] / largest;
        }
    })
}
