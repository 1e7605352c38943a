//! What each kind of stage does to a frame. Hot loops are compiled for each vector unit.

mod butterfly;
pub(super) mod convolution;
mod gather;
mod odd_butterfly;
pub(super) mod real;
mod rotator;
mod scaling;

use std::panic::{RefUnwindSafe, UnwindSafe};

use pipefft_plan::{Kind, Stage};

use super::Frame;

type Function = dyn Fn(&mut Frame, &mut Frame) + Send + Sync + UnwindSafe + RefUnwindSafe;

/// One stage, with its tables made.
pub struct Step(Box<Function>);

impl Step {
    pub fn new(stage: &Stage) -> Step {
        let (input, output, dropped) = (stage.input.word, stage.output.word, stage.dropped_bits());
        let has_nyquist = stage.input.frame.has_nyquist;
        Step(match stage.kind {
            Kind::Windowing(ref kind) => {
                let coefficients = kind.coefficients(&stage.input);
                Box::new(move |frame, _| scaling::apply_window(frame, &coefficients, dropped))
            }
            Kind::Pack(_) => Box::new(real::pack),
            Kind::RealSplit(kind) => {
                let splitter = real::Splitter::new(stage, &kind);
                Box::new(move |frame, spare| splitter.apply(frame, spare))
            }
            Kind::Merge(kind) => {
                let gather = gather::Gather::of_merge(kind.bins);
                Box::new(move |frame, spare| gather.apply(frame, spare))
            }
            Kind::Entry(kind) => Box::new(move |frame, _| scaling::enter(frame, &kind)),
            Kind::Extend(_) | Kind::Discard(_) => {
                let length = stage.output.frame.length;
                Box::new(move |frame, _| convolution::resize(frame, length))
            }
            Kind::Multiply(ref kind) => {
                let (constants, odd_rounded) = (
                    Vec::from_iter(kind.constants.quantized(kind.fraction)),
                    kind.odd_rounded_bits,
                );
                Box::new(move |frame, _| {
                    convolution::multiply(frame, &constants, odd_rounded, dropped)
                })
            }
            Kind::Butterfly(kind) => Box::new(move |frame, _| butterfly::apply(frame, &kind)),
            Kind::OddButterfly(kind) => {
                let roots = odd_butterfly::roots(&kind);
                Box::new(move |frame, _| odd_butterfly::apply(frame, kind.span, &roots, dropped))
            }
            Kind::Rotator(kind) => {
                let rotation = rotator::Rotation::new(stage, &kind);
                Box::new(move |frame, _| rotator::apply(frame, &rotation))
            }
            Kind::ExponentDetector(kind) => Box::new(move |frame, _| {
                frame.shift += scaling::block_exponent(frame, &kind, input.lsb)
            }),
            Kind::Scale(kind) => Box::new(move |frame, _| {
                scaling::scale(frame, output.lsb - input.lsb + (frame.shift - kind.least) as i32)
            }),
            Kind::Requantize(kind) => {
                Box::new(move |frame, _| scaling::requantize(frame, &kind, dropped))
            }
            Kind::Reorder(kind) => {
                let gather = gather::Gather::of_permutation(kind.permutation, &stage.input.frame);
                Box::new(move |frame, spare| gather.apply(frame, spare))
            }
            Kind::Power(_) => Box::new(move |frame, _| {
                if has_nyquist {
                    real::separate_nyquist(frame);
                }
                let square = |part: &i64| u128::from(part.unsigned_abs()).pow(2);
                frame
                    .power
                    .extend(frame.re.iter().zip(&frame.im).map(|(re, im)| square(re) + square(im)));
            }),
            Kind::Accumulate(kind) => {
                let gather = kind
                    .permutation
                    .map(|it| gather::Gather::of_permutation(it, &stage.input.frame));
                Box::new(move |frame, spare| {
                    gather.iter().for_each(|gather| gather.apply(frame, spare))
                })
            }
            Kind::CyclicPrefix(kind) => {
                let gather = gather::Gather::of_cyclic_prefix(&kind);
                Box::new(move |frame, spare| gather.apply(frame, spare))
            }
        })
    }

    /// `spare` is only room to work in.
    pub fn apply(&self, frame: &mut Frame, spare: &mut Frame) {
        self.0(frame, spare);
    }
}
