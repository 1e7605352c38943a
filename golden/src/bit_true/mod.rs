//! The bit-true model: applies the stages of a pipeline (a `Chain`) to a whole frame, in textbook
//! integer arithmetic.
//!
//! The model rounds and saturates exactly where the hardware does. It has no clock, and its words
//! never wrap, so a word that is too narrow in the hardware shows as a mismatch. It also leaves out
//! the trivial rotations (by -1 and ±j) that the hardware's butterflies add and its output stage
//! removes.

mod frame;
mod rounding;
mod stages;

pub use frame::Frame;
pub use rounding::round;

use std::mem;

use num_complex::Complex;
use pipefft_plan::{Chain, Extend, Kind, Setting};

/// The bit-true model of one pipeline.
pub struct Model {
    chain: Chain,
    /// One function for each stage of `chain`.
    stage_fns: Vec<stages::StageFn>,
    /// Scratch space for the stages that cannot work in place.
    spare: Frame,
    /// In an overlap-save filter, the last samples of the previous input frame.
    tail: Frame,
}

impl Model {
    pub fn new(chain: &Chain) -> Model {
        let stage_fns = chain.stages.iter().map(stages::model_of).collect();
        Model { chain: chain.clone(), stage_fns, spare: Frame::default(), tail: Frame::default() }
    }

    /// Clears a filter's history, as a reset of the core does.
    pub fn reset(&mut self) {
        self.tail.clear();
    }

    /// Transforms one frame of one channel. `input` and `output` are in the order of the core's
    /// ports, and `input` has no cyclic prefix. Real input gives all bins from 0 to N/2. If the
    /// core sums several frames, the caller must add them with [`Frame::accumulate`].
    pub fn transform(&mut self, input: &[Complex<i64>], setting: Setting, output: &mut Frame) {
        self.transform_watched(input, setting, output, |_, _| ());
    }

    /// Like [`Model::transform`], and after each stage calls `watch` with the stage's index in the
    /// chain and the frame at that point.
    pub fn transform_watched(
        &mut self,
        input: &[Complex<i64>],
        setting: Setting,
        frame: &mut Frame,
        mut watch: impl FnMut(usize, &Frame),
    ) {
        frame.load(input);
        frame.prefix = setting.inserted();
        // `is_reversed_by` tells whether the frame's direction is the opposite of the one that the
        // stages are built for.
        (frame.shift, frame.is_swapped) = (setting.shift, self.chain.is_reversed_by(setting));
        // Swapping re and im here and in the output stage reverses the direction.
        if frame.is_swapped {
            mem::swap(&mut frame.re, &mut frame.im);
        }
        // `path` lists the stages that a frame of this size passes: a short frame skips the first
        // butterflies.
        for index in self.chain.path(setting.n) {
            self.stage_fns[index](frame, &mut self.spare);
            // An `Extend` stage pads the frame with zeros. With `overlaps` (overlap-save), the end
            // of the previous frame replaces them.
            if let Kind::Extend(Extend { overlaps: true, .. }) = self.chain.stages[index].kind {
                stages::convolution::overlap(frame, setting.n, &mut self.tail);
            }
            watch(index, frame);
        }
        // With real input, bin N/2 has travelled as the imaginary part of bin 0. If the core
        // outputs powers, the power stage has already separated the two.
        if self.chain.output().frame.has_nyquist && frame.power.is_empty() {
            stages::real::separate_nyquist(frame);
        }
    }
}
