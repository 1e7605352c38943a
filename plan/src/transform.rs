//! One DFT, and its steps before they have word widths.

use crate::length::odd_radices;
use crate::{Angles, Butterfly, Factor, Order, Radix, Spec};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transform {
    pub n: usize,
    pub inverse: bool,
    pub decimation: Decimation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimation {
    /// From natural order to digit-reversed.
    InFrequency,
    /// Its mirror image, for powers of two.
    InTime,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Butterfly(Butterfly),
    Multiplying(Multiplying),
}

/// A step that multiplies and rounds, and so has a precision to choose.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Multiplying {
    Window,
    OddButterfly { radix: usize, span: usize },
    Rotator(Angles),
    RealSplit,
    Constants(Factor),
}

impl Step {
    /// How many samples each of its results is a sum of.
    pub fn radix(self) -> usize {
        match self {
            Step::Butterfly(_) => 2,
            Step::Multiplying(Multiplying::OddButterfly { radix, .. }) => radix,
            Step::Multiplying(_) => 1,
        }
    }
}

impl Transform {
    pub fn of(spec: &Spec) -> Transform {
        let in_time = spec.input_order == Order::BitReversed;
        let decimation = if in_time { Decimation::InTime } else { Decimation::InFrequency };
        Transform {
            n: if spec.real { spec.n / 2 } else { spec.n },
            inverse: spec.inverse,
            decimation,
        }
    }

    /// A convolution has two, of which the second takes the order that the first gives.
    pub(crate) fn all_of(spec: &Spec) -> Vec<Transform> {
        if !spec.convolves() {
            return vec![Transform::of(spec)];
        }
        let there = Transform { n: spec.inner_length(), ..Transform::of(spec) };
        vec![there, Transform { inverse: !there.inverse, decimation: Decimation::InTime, ..there }]
    }

    pub fn output_order(&self) -> Order {
        match self.decimation {
            Decimation::InFrequency => Order::DigitReversed.simplest(self.n),
            Decimation::InTime => Order::Natural,
        }
    }

    /// The radix-2 butterflies come in groups of 4, 8 or 16 points, as `grouping` says. Only between
    /// groups does a rotator have many twiddles. Inside one it has those of W8 or W16.
    pub(crate) fn steps(&self, grouping: Radix) -> Vec<Step> {
        let (in_time, inverse) = (self.decimation == Decimation::InTime, self.inverse);
        let butterfly = |span: usize, after: Option<usize>| {
            Step::Butterfly(Butterfly { span, j_bit: after.map(usize::ilog2), inverse })
        };
        let pair = |length: usize| {
            let (long, short) = (length / 2, length / 4);
            [
                butterfly(long, in_time.then_some(short)),
                butterfly(short, (!in_time).then_some(long)),
            ]
        };
        let rotator = |angles| Step::Multiplying(Multiplying::Rotator(angles));
        let (mut steps, mut length) = (Vec::new(), self.n);
        for radix in odd_radices(self.n) {
            steps
                .push(Step::Multiplying(Multiplying::OddButterfly { radix, span: length / radix }));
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
}
