//! The butterflies and multiplications of a transform, before they have word widths.
//!
//! A butterfly combines samples that are `span` positions apart. The second one of a radix-2² pair
//! first multiplies some samples by ±j: those whose position has the bit `j_bit` set.

use pipefft_plan::length::odd_radices;
use pipefft_plan::{Angles, Butterfly, Decimation, Factor, Kind, OddButterfly, Radix, Transform};

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Butterfly(Butterfly),
    Multiplication(Multiplication),
}

/// A step that multiplies and rounds, and so has a precision to choose. An `OddButterfly` has radix
/// 3 or 5. `RealSplit` makes the spectrum of real samples from a complex transform of half the
/// length. `Constants` is a convolution's product with a chirp or with its kernel's spectrum.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Multiplication {
    Window,
    OddButterfly { radix: usize, span: usize },
    Rotator(Angles),
    RealSplit,
    Constants(Factor),
}

impl Step {
    /// How many samples are summed into each result of the step.
    pub fn radix(self) -> usize {
        match self {
            Step::Butterfly(_) => 2,
            Step::Multiplication(Multiplication::OddButterfly { radix, .. }) => radix,
            Step::Multiplication(_) => 1,
        }
    }
}

impl Multiplication {
    /// The multiplication that a stage of this kind makes, if it multiplies by constants.
    pub fn of(kind: &Kind) -> Option<Multiplication> {
        Some(match *kind {
            Kind::Windowing(_) => Multiplication::Window,
            Kind::OddButterfly(OddButterfly { radix, span, .. }) => {
                Multiplication::OddButterfly { radix, span }
            }
            Kind::Rotator(rotator) => Multiplication::Rotator(rotator.angles),
            Kind::RealSplit(_) => Multiplication::RealSplit,
            Kind::Multiply(ref multiply) => Multiplication::Constants(multiply.factor),
            _ => return None,
        })
    }
}

/// The steps of `transform`, in pipeline order. The radix-2 butterflies come in groups of 4, 8 or
/// 16 points, as `grouping` says. Only a rotator between groups has many twiddles. One inside a
/// group has those of W8 or W16.
pub fn of_transform(transform: &Transform, grouping: Radix) -> Vec<Step> {
    let (in_time, inverse) = (transform.decimation == Decimation::InTime, transform.inverse);
    // In the second butterfly of a pair, `after` is the span of the first.
    let butterfly = |span: usize, after: Option<usize>| {
        Step::Butterfly(Butterfly { span, j_bit: after.map(usize::ilog2), inverse })
    };
    let pair = |length: usize| {
        let (long, short) = (length / 2, length / 4);
        [butterfly(long, in_time.then_some(short)), butterfly(short, (!in_time).then_some(long))]
    };
    let rotator = |angles| Step::Multiplication(Multiplication::Rotator(angles));
    // The steps are listed for decimation in frequency, and reversed for decimation in time.
    // `length` is that of the sub-transforms that remain.
    let (mut steps, mut length) = (Vec::new(), transform.n);
    for radix in odd_radices(transform.n) {
        steps.push(Step::Multiplication(Multiplication::OddButterfly {
            radix,
            span: length / radix,
        }));
        if length > radix {
            steps.push(rotator(Angles::new(length, radix)));
        }
        length /= radix;
    }
    while length >= 4 {
        let radix = if length >= grouping.shortest_transform() { grouping.points() } else { 4 };
        steps.extend(pair(length));
        if radix > 4 {
            steps.push(rotator(Angles { length: radix, radix: 4, stride: length / radix }));
            steps.extend(if radix == 16 {
                pair(length / 4).to_vec()
            } else {
                vec![butterfly(length / 8, None)]
            });
        }
        if length > radix {
            steps.push(rotator(Angles::new(length, radix)));
        }
        length /= radix;
    }
    if length == 2 {
        steps.push(butterfly(1, None));
    }
    if in_time {
        steps.reverse();
    }
    steps
}

/// The steps of a memory-based core's `transform`. Each pass ends in the rotator, even the last,
/// whose twiddles are all 1. If log2 N is odd, the first pass has only one butterfly.
pub fn in_passes(&Transform { n, inverse, .. }: &Transform) -> Vec<Step> {
    let butterfly = |span, j_bit| Step::Butterfly(Butterfly { span, j_bit, inverse });
    let (mut steps, mut length) = (Vec::new(), n);
    while length > 1 {
        let radix = if length.ilog2() % 2 == 1 { 2 } else { 4 };
        steps.push(butterfly(length / 2, None));
        steps.extend((radix == 4).then(|| butterfly(length / 4, Some(length.ilog2() - 1))));
        steps.push(Step::Multiplication(Multiplication::Rotator(Angles::new(length, radix))));
        length /= radix;
    }
    steps
}
