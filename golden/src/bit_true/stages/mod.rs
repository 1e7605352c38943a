//! Maps each kind of pipeline stage to the function that applies it to a frame, bit for bit.

mod butterfly;
pub(super) mod convolution;
mod gather;
mod odd_butterfly;
pub(super) mod real;
mod rotator;
mod scaling;

use std::panic::{RefUnwindSafe, UnwindSafe};

use num_complex::Complex;
use pipefft_plan::{Chain, Kind, Stage};

use super::Frame;
use crate::codes::squared;
use gather::Gather;

/// A function `(frame, scratch)` that applies one stage to `frame`, in place.
pub type StageFn = Box<dyn Fn(&mut Frame, &mut Frame) + Send + Sync + UnwindSafe + RefUnwindSafe>;

/// Computes the stage's tables once, and returns the function that applies the stage to a frame.
pub fn model_of(stage: &Stage) -> StageFn {
    let (input, output, dropped) = (stage.input.word, stage.output.word, stage.dropped_bits());
    let framing = stage.input.frame;
    match stage.kind {
        Kind::Windowing(ref kind) => {
            let coefficients = kind.coefficients(&stage.input);
            match kind.weights.taps {
                1 => Box::new(move |frame, _| scaling::apply_window(frame, &coefficients, dropped)),
                // The model's `transform` has put the earlier frames ahead of this one.
                _ => Box::new(move |frame, _| {
                    scaling::fold(frame, &coefficients, framing.length, dropped)
                }),
            }
        }
        // With real input, `Pack` makes one complex sample of each two real ones. After the
        // transform, `RealSplit` computes their spectrum. If it gives two bins at a time, `Merge`
        // sorts them.
        Kind::Pack(_) => Box::new(real::pack),
        Kind::Unpack(_) => Box::new(real::unpack),
        Kind::RealSplit(kind) if kind.inverse => {
            let twiddles = Vec::from_iter((0..framing.length).map(|bin| kind.twiddle_at(bin)));
            Box::new(move |frame, spare| {
                real::join(frame, spare, &twiddles, kind.fraction, dropped)
            })
        }
        Kind::RealSplit(kind) => {
            let splitter = real::Splitter::new(stage, &kind);
            Box::new(move |frame, spare| splitter.apply(frame, spare))
        }
        Kind::Merge(kind) => reorder(Gather::of_merge(kind.bins)),
        // Where a short frame joins the pipeline of a core with a run-time size.
        Kind::Entry(kind) => Box::new(move |frame, _| scaling::enter(frame, &kind)),
        // Pad a frame ahead of a fast convolution, and drop the unwanted results after it.
        Kind::Extend(_) | Kind::Discard(_) => {
            let length = stage.output.frame.length;
            Box::new(move |frame, _| convolution::resize(frame, length))
        }
        // A convolution's product with a chirp or with the kernel's spectrum. The constants have
        // `fraction` fraction bits. A sample first loses `odd_rounded_bits`, rounded to odd.
        Kind::Multiply(ref kind) => {
            let constants = Vec::from_iter(kind.constants.quantized(kind.fraction));
            let odd_rounded = kind.odd_rounded_bits;
            Box::new(move |frame, _| convolution::multiply(frame, &constants, odd_rounded, dropped))
        }
        Kind::Butterfly(kind) => {
            let is_centered = stage.input.rotations.is_centered;
            Box::new(move |frame, _| {
                // The first butterfly that a frame meets pairs its two halves.
                if is_centered && frame.len() == 2 * kind.span {
                    frame.re.rotate_left(kind.span);
                    frame.im.rotate_left(kind.span);
                }
                butterfly::apply(frame, &kind)
            })
        }
        // Radix 3 or 5.
        Kind::OddButterfly(kind) => {
            let roots = odd_butterfly::roots(&kind);
            Box::new(move |frame, _| odd_butterfly::apply(frame, kind.span, &roots, dropped))
        }
        // The twiddle multiplier.
        Kind::Rotator(kind) => {
            let rotation = rotator::Rotation::new(stage, &kind);
            Box::new(move |frame, _| rotator::apply(frame, &rotation))
        }
        // A memory-based core's transform, as the stages of a pipeline.
        Kind::InPlace(ref kind) => {
            let mut chain = Chain::new(stage.input);
            chain.stages = kind.arithmetic.to_vec();
            let stage_fns = Vec::from_iter(chain.stages.iter().map(model_of));
            Box::new(move |frame, spare| {
                chain.path(frame.len()).for_each(|index| stage_fns[index](frame, spare))
            })
        }
        // Block floating point: raises the frame's shift until the output will not saturate.
        Kind::ExponentDetector(kind) => Box::new(move |frame, _| {
            frame.shift += scaling::block_exponent(frame, &kind, input.lsb)
        }),
        // Shifts right by as much as the frame's shift exceeds the core's smallest, `kind.least`,
        // and moves to the LSB weight of the output word.
        Kind::Scale(kind) => Box::new(move |frame, _| {
            scaling::scale(frame, output.lsb - input.lsb + (frame.shift - kind.least) as i32)
        }),
        // Appends zeros, or rounds and saturates to a new word.
        Kind::Requantize(_) if output.lsb < input.lsb && !stage.kind.rounds_output() => {
            Box::new(move |frame, _| scaling::scale(frame, output.lsb - input.lsb))
        }
        Kind::Requantize(kind) => {
            Box::new(move |frame, _| scaling::requantize(frame, &kind, dropped))
        }
        Kind::Reorder(kind) => {
            let gather = Gather::of_permutation(kind.permutation, &framing);
            Box::new(move |frame, spare| {
                gather.apply(frame, spare);
                if kind.prefix.exists() {
                    frame.insert_prefix();
                }
            })
        }
        Kind::Power(_) => Box::new(move |frame, _| {
            // With real input, bin N/2 travels as the imaginary part of bin 0.
            if framing.has_nyquist {
                real::separate_nyquist(frame);
            }
            let samples = frame.re.iter().zip(&frame.im).map(|(&re, &im)| Complex::new(re, im));
            frame.power.extend(samples.map(squared));
        }),
        // Sums the powers of several frames. The model's user does the summing, so only the
        // reordering that the accumulator's memory may also do is modelled here.
        Kind::Accumulate(kind) => match kind.permutation {
            Some(permutation) => reorder(Gather::of_permutation(permutation, &framing)),
            None => Box::new(|_, _| ()),
        },
        Kind::Decibels(_) => Box::new(|frame, _| frame.compute_decibels()),
        Kind::CircularShift(kind) => reorder(Gather::of_circular_shift(&kind)),
    }
}

fn reorder(gather: Gather) -> StageFn {
    Box::new(move |frame, spare| gather.apply(frame, spare))
}
