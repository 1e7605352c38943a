//! The bit-true model: applies the stages of a pipeline (a `Chain`) to a whole frame, in textbook
//! integer arithmetic.
//!
//! The model rounds and saturates exactly where the hardware does. It has no clock, and its words
//! never wrap, so a word that is too narrow in the hardware shows as a mismatch. It also leaves out
//! the trivial rotations (by -1 and ±j) that the hardware's butterflies add and its output stage
//! removes.

mod decibels;
mod frame;
mod rounding;
mod stages;

pub use frame::Frame;
pub use rounding::round;

use std::mem;

use num_complex::Complex;
use pipefft_plan::{Chain, Extend, Kind, Setting};

use crate::history::History;

/// The bit-true model of one pipeline.
pub struct Model {
    chain: Chain,
    /// One function for each stage of `chain`.
    stage_fns: Vec<stages::StageFn>,
    /// Scratch space for the stages that cannot work in place.
    spare: Frame,
    /// The real and the imaginary parts of the earlier samples that a frame's results depend on.
    history: [History<i64>; 2],
}

impl Model {
    pub fn new(chain: &Chain) -> Model {
        let stage_fns = chain.stages.iter().map(stages::model_of).collect();
        let history = [0, 1].map(|_| History::new(chain.history()));
        Model { chain: chain.clone(), stage_fns, spare: Frame::default(), history }
    }

    /// Forgets all earlier frames, as a reset of the core does.
    pub fn reset(&mut self) {
        self.history.iter_mut().for_each(History::reset);
    }

    /// Transforms the next frame of `channel`. `input` and `output` are in the order of the core's
    /// ports, and `input` has no cyclic prefix. Real input gives all bins from 0 to N/2, and real output takes them. If the
    /// core sums several frames, the caller must add them with [`Frame::accumulate`].
    pub fn transform(
        &mut self,
        channel: usize,
        input: &[Complex<i64>],
        setting: Setting,
        output: &mut Frame,
    ) {
        self.transform_watched(channel, input, setting, output, |_, _| ());
    }

    /// Like [`Model::transform`], and after each stage calls `watch` with the stage's index in the
    /// chain and the frame at that point.
    pub fn transform_watched(
        &mut self,
        channel: usize,
        input: &[Complex<i64>],
        setting: Setting,
        frame: &mut Frame,
        mut watch: impl FnMut(usize, &Frame),
    ) {
        frame.load(input);
        if self.chain.input().frame.has_nyquist {
            stages::real::embed_nyquist(frame);
        }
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
            let kind = &self.chain.stages[index].kind;
            if matches!(kind, Kind::Windowing(window) if window.weights.taps > 1) {
                self.history[0].prepend(channel, &mut frame.re);
                self.history[1].prepend(channel, &mut frame.im);
            }
            self.stage_fns[index](frame, &mut self.spare);
            // An `Extend` stage pads the frame with zeros. With `overlaps` (overlap-save), the end
            // of the previous frame replaces them.
            if let Kind::Extend(Extend { overlaps: true, .. }) = kind {
                stages::convolution::overlap(&mut frame.re, self.history[0].of(channel));
                stages::convolution::overlap(&mut frame.im, self.history[1].of(channel));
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
