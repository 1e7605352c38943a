//! The bit-true model: a chain's stages as textbook integer arithmetic on a whole frame.
//!
//! It has no clock, no turns and no word widths but where a stage saturates. Hardware that wraps therefore
//! differs.

mod frame;
mod rounding;
mod stages;

pub use frame::Frame;
pub use rounding::round;

use std::mem;

use num_complex::Complex;
use pipefft_plan::{Chain, Extend, Kind, Setting};

pub struct Model {
    chain: Chain,
    stage_fns: Vec<stages::StageFn>,
    spare: Frame,
    /// Of a filter's latest frame.
    tail: Frame,
}

impl Model {
    pub fn new(chain: &Chain) -> Model {
        let stage_fns = chain.stages.iter().map(stages::model_of).collect();
        Model { chain: chain.clone(), stage_fns, spare: Frame::default(), tail: Frame::default() }
    }

    /// A filter forgets its earlier frames.
    pub fn reset(&mut self) {
        self.tail.clear();
    }

    /// One frame of one channel, in the order of the core's ports. `input` has no cyclic prefix. A sum
    /// of several frames is left to [`Frame::accumulate`]. Real input gives all bins from 0 to N/2.
    pub fn transform(&mut self, input: &[Complex<i64>], setting: Setting, output: &mut Frame) {
        self.transform_watched(input, setting, output, |_, _| ());
    }

    /// Also shows `watch` the frame after each stage, with the stage's index in the chain.
    pub fn transform_watched(
        &mut self,
        input: &[Complex<i64>],
        setting: Setting,
        frame: &mut Frame,
        mut watch: impl FnMut(usize, &Frame),
    ) {
        frame.load(input);
        (frame.shift, frame.is_swapped) = (setting.shift, self.chain.is_reversed_by(setting));
        // Swapping re and im here and in the output stage reverses the direction.
        if frame.is_swapped {
            mem::swap(&mut frame.re, &mut frame.im);
        }
        for index in self.chain.path(setting.n) {
            self.stage_fns[index](frame, &mut self.spare);
            if let Kind::Extend(Extend { overlaps: true, .. }) = self.chain.stages[index].kind {
                stages::convolution::overlap(frame, setting.n, &mut self.tail);
            }
            watch(index, frame);
        }
        if self.chain.output().frame.has_nyquist && frame.power.is_empty() {
            stages::real::separate_nyquist(frame);
        }
    }
}
