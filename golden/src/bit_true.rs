//! The bit-true model: the plan's stages as textbook integer arithmetic on a whole frame.
//!
//! It has no clock and no word widths but the output's. Hardware that wraps therefore differs.

use std::ops::{Add, BitAnd, Mul, Shr, Sub};

use multiversion::multiversion;
use num_complex::Complex;
use pipefft_plan::{Butterfly, Kind, Plan, Rounding, Stage};

/// A frame, with the components apart so that loops over it vectorize.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub re: Vec<i64>,
    pub im: Vec<i64>,
    /// Which samples were saturated.
    pub overflow: Vec<bool>,
}

impl Frame {
    pub fn len(&self) -> usize {
        self.re.len()
    }

    pub fn is_empty(&self) -> bool {
        self.re.is_empty()
    }

    pub fn sample(&self, position: usize) -> Complex<i64> {
        Complex::new(self.re[position], self.im[position])
    }

    pub fn samples(&self) -> impl Iterator<Item = Complex<i64>> {
        self.re.iter().zip(&self.im).map(|(&re, &im)| Complex::new(re, im))
    }

    pub fn push(&mut self, sample: Complex<i64>, overflow: bool) {
        self.re.push(sample.re);
        self.im.push(sample.im);
        self.overflow.push(overflow);
    }

    pub fn clear(&mut self) {
        self.re.clear();
        self.im.clear();
        self.overflow.clear();
    }

    fn load(&mut self, samples: &[Complex<i64>]) {
        self.clear();
        self.re.extend(samples.iter().map(|sample| sample.re));
        self.im.extend(samples.iter().map(|sample| sample.im));
        self.overflow.resize(samples.len(), false);
    }
}

/// Shorter twiddle tables are repeated, as a short loop wastes most of a vector unit.
const SHORTEST_TABLE: usize = 256;

enum Step {
    Butterfly(Butterfly),
    Rotate(Rotation),
    Requantize { rounding: Rounding, dropped: u32, width: u32 },
    Reorder { sources: Vec<u32> },
}

struct Rotation {
    cos: Vec<i64>,
    sin: Vec<i64>,
    jammed: u32,
    dropped: u32,
    is_wide: bool,
}

pub struct Model {
    steps: Vec<Step>,
    inverse: bool,
    spare: Frame,
}

impl Model {
    pub fn new(plan: &Plan) -> Model {
        Model {
            steps: plan.stages.iter().map(|stage| step(stage, plan.spec.n)).collect(),
            inverse: plan.spec.inverse,
            spare: Frame::default(),
        }
    }

    /// Both frames are in the order of the core's ports.
    pub fn transform(&mut self, input: &[Complex<i64>], output: &mut Frame) {
        self.transform_watched(input, output, |_, _| ());
    }

    /// Also shows `watch` the frame after each stage, with the stage's index in the plan.
    pub fn transform_watched(
        &mut self,
        input: &[Complex<i64>],
        frame: &mut Frame,
        mut watch: impl FnMut(usize, &Frame),
    ) {
        frame.load(input);
        for (index, step) in self.steps.iter().enumerate() {
            apply(step, frame, self.inverse, &mut self.spare);
            watch(index, frame);
        }
    }
}

fn step(stage: &Stage, n: usize) -> Step {
    let dropped = stage.dropped_bits();
    match &stage.kind {
        Kind::Butterfly(butterfly) => Step::Butterfly(*butterfly),
        Kind::Rotator(rotator) => {
            let twiddles = (0..rotator.length.max(SHORTEST_TABLE.min(n)))
                .map(|position| rotator.twiddle(position));
            let (cos, sin) = twiddles.map(|twiddle| (twiddle.re, twiddle.im)).unzip();
            let is_wide = stage.input.width + rotator.twiddle_width() > 62;
            Step::Rotate(Rotation { cos, sin, jammed: rotator.jammed_bits, dropped, is_wide })
        }
        Kind::Requantize(kind) => {
            Step::Requantize { rounding: kind.rounding, dropped, width: stage.output.width }
        }
        Kind::Reorder(kind) => Step::Reorder {
            sources: (0..kind.n).map(|position| kind.source(position) as u32).collect(),
        },
    }
}

#[multiversion(targets("x86_64+avx2+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn apply(step: &Step, frame: &mut Frame, inverse: bool, spare: &mut Frame) {
    match step {
        // With its span a constant, a short butterfly is vectorized across blocks.
        Step::Butterfly(Butterfly { span: 1, twist_bit }) => {
            butterfly(frame, 1, *twist_bit, inverse)
        }
        Step::Butterfly(Butterfly { span: 2, twist_bit }) => {
            butterfly(frame, 2, *twist_bit, inverse)
        }
        Step::Butterfly(Butterfly { span: 4, twist_bit }) => {
            butterfly(frame, 4, *twist_bit, inverse)
        }
        Step::Butterfly(Butterfly { span: 8, twist_bit }) => {
            butterfly(frame, 8, *twist_bit, inverse)
        }
        Step::Butterfly(Butterfly { span, twist_bit }) => {
            butterfly(frame, *span, *twist_bit, inverse)
        }
        Step::Rotate(rotation) if rotation.is_wide => rotate::<i128>(frame, rotation),
        Step::Rotate(rotation) => rotate::<i64>(frame, rotation),
        Step::Requantize { rounding, dropped, width } => {
            requantize(frame, *rounding, *dropped, *width)
        }
        Step::Reorder { sources } => reorder(frame, sources, spare),
    }
}

#[inline(always)]
fn butterfly(frame: &mut Frame, span: usize, twist_bit: Option<u32>, inverse: bool) {
    if let Some(bit) = twist_bit {
        twist(frame, span | 1 << bit, inverse);
    }
    for part in [&mut frame.re, &mut frame.im] {
        for block in part.chunks_exact_mut(2 * span) {
            let (early, late) = block.split_at_mut(span);
            for (a, b) in early.iter_mut().zip(late) {
                (*a, *b) = (*a + *b, *a - *b);
            }
        }
    }
}

/// Multiplies by -j, or by +j, wherever the position has all the bits of `mask`.
#[inline(always)]
fn twist(frame: &mut Frame, mask: usize, inverse: bool) {
    for (position, (re, im)) in frame.re.iter_mut().zip(&mut frame.im).enumerate() {
        let turned = if inverse { (-*im, *re) } else { (*im, -*re) };
        (*re, *im) = if position & mask == mask { turned } else { (*re, *im) };
    }
}

#[inline(always)]
fn rotate<T: Integer>(frame: &mut Frame, rotation: &Rotation) {
    let Rotation { ref cos, ref sin, jammed, dropped, .. } = *rotation;
    let to_odd = |value: i64| value >> jammed | i64::from(value & ((1 << jammed) - 1) != 0);
    for (re, im) in frame.re.chunks_exact_mut(cos.len()).zip(frame.im.chunks_exact_mut(cos.len())) {
        for (((re, im), &cos), &sin) in re.iter_mut().zip(im).zip(cos).zip(sin) {
            let [a, b, cos, sin] = [to_odd(*re), to_odd(*im), cos, sin].map(T::from);
            *re = round(a * cos - b * sin, dropped, Rounding::Convergent);
            *im = round(a * sin + b * cos, dropped, Rounding::Convergent);
        }
    }
}

#[inline(always)]
fn requantize(frame: &mut Frame, rounding: Rounding, dropped: u32, width: u32) {
    let highest = (1_i64 << (width - 1)) - 1;
    for part in [&mut frame.re, &mut frame.im] {
        for (value, overflow) in part.iter_mut().zip(&mut frame.overflow) {
            let rounded = round(*value, dropped, rounding);
            *value = rounded.max(!highest).min(highest);
            *overflow |= *value != rounded;
        }
    }
}

fn reorder(frame: &mut Frame, sources: &[u32], spare: &mut Frame) {
    std::mem::swap(frame, spare);
    frame.clear();
    frame.re.extend(sources.iter().map(|&source| spare.re[source as usize]));
    frame.im.extend(sources.iter().map(|&source| spare.im[source as usize]));
    frame.overflow.extend(sources.iter().map(|&source| spare.overflow[source as usize]));
}

/// `value / 2^dropped`, rounded.
#[inline(always)]
pub fn round<T: Integer>(value: T, dropped: u32, rounding: Rounding) -> i64 {
    let (one, half) = (T::from(1), T::power_of_two(dropped) >> 1);
    let offset = match rounding {
        Rounding::Convergent if dropped > 0 => half - one + ((value >> dropped) & one),
        Rounding::HalfUp => half,
        _ => T::from(0),
    };
    ((value + offset) >> dropped).narrow()
}

/// `i64` where products fit it, `i128` otherwise.
pub trait Integer:
    Copy
    + From<i64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + Shr<u32, Output = Self>
{
    fn power_of_two(exponent: u32) -> Self;
    fn narrow(self) -> i64;
}

macro_rules! integer {
    ($($type:ty),*) => {$(
        impl Integer for $type {
            fn power_of_two(exponent: u32) -> Self {
                1 << exponent
            }

            fn narrow(self) -> i64 {
                self as i64
            }
        }
    )*};
}

integer!(i64, i128);
