//! A pipeline: a list of stages, each of which takes the stream that the one before gives.
//!
//! A core with a run-time size takes frames of several lengths: a short frame skips the first
//! butterflies, and joins the pipeline at a multiplexer stage, its entry.

use std::borrow::Cow;
use std::sync::Arc;

use crate::convolution::Convolution;
use crate::format::Format;
use crate::options::table::Spec;
use crate::order::Order;
use crate::prefix::Prefix;
use crate::setting::Setting;
use crate::stages::{InPlace, Kind, Label, Stage, StageNeeds};
use crate::transform::Transform;
use crate::weights::Weights;

#[derive(Clone, Debug)]
pub struct Chain {
    input: Format,
    pub stages: Vec<Stage>,
    /// The window, the transforms and the convolution say what the chain computes. With the orders
    /// at its two ends, they are all that the floating-point reference needs.
    pub window: Option<Arc<Weights>>,
    pub transforms: Vec<Transform>,
    pub convolution: Option<Arc<Convolution>>,
}

impl Chain {
    pub fn new(input: Format) -> Chain {
        Chain { input, stages: Vec::new(), window: None, transforms: Vec::new(), convolution: None }
    }

    /// The format of the stream at the core's input.
    pub fn input(&self) -> &Format {
        &self.input
    }

    pub fn output(&self) -> &Format {
        self.stages.last().map_or(&self.input, |stage| &stage.output)
    }

    /// How many input frames make one output frame, at most.
    pub fn frames_in(&self) -> usize {
        self.output().frame.sources
    }

    /// How many of a channel's samples from before a frame go into that frame's results.
    pub fn history(&self) -> usize {
        let taps = self.convolution.as_ref().and_then(|it| it.taps.as_ref());
        let of_window = self.window.as_deref().map_or(0, Weights::history);
        taps.map_or(of_window, |taps| taps.values.len() - 1)
    }

    /// How many earlier frames hold the samples of [`Chain::history`].
    pub fn history_frames(&self) -> usize {
        self.history().div_ceil(self.input.frame.length)
    }

    /// For how many beats each channel's input must pause after a frame of the largest size, at most.
    pub fn rest(&self) -> usize {
        self.rests()[0]
    }

    /// [`Chain::rest`] for each frame size, from the largest down. A core rests while it makes a
    /// frame longer, for a convolution's transforms or by inserting a cyclic prefix, and while it
    /// works on a frame in place.
    pub fn rests(&self) -> Vec<usize> {
        if let Some(InPlace { rests, .. }) = self.in_place().filter(|it| !it.rests.is_empty()) {
            return rests.clone();
        }
        // One rest serves both a convolution's padding and the prefix.
        let padding = self.convolution.as_ref().map_or(0, |it| it.length - self.input.frame.length);
        let rest = |size| padding.max(self.output().prefix_beats(size));
        self.input.frame.sizes().into_iter().map(rest).collect()
    }

    /// Whether each frame's rest is as long as the prefix that the frame gets.
    pub fn rests_for_prefix(&self) -> bool {
        self.output().frame.prefix.exists() && self.convolution.is_none()
    }

    /// The first stage, if the core is memory-based.
    pub fn in_place(&self) -> Option<&InPlace> {
        if let Kind::InPlace(kind) = &self.stages.first()?.kind { Some(kind) } else { None }
    }

    /// The chain of a pipeline that gives the same results. That is this chain itself, unless the
    /// core is memory-based.
    pub fn as_pipeline(&self) -> Cow<'_, Chain> {
        let Some(InPlace { arithmetic, .. }) = self.in_place() else { return Cow::Borrowed(self) };
        Cow::Owned(Chain { stages: [&arithmetic[..], &self.stages[1..]].concat(), ..self.clone() })
    }

    /// Whether a frame with this run-time `setting` asks for the opposite direction, forward or
    /// inverse, to the one that the chain is built for.
    pub fn is_reversed_by(&self, setting: Setting) -> bool {
        self.transforms.first().is_some_and(|first| first.inverse != setting.inverse)
    }

    /// Adds a stage. Its products are built from logic until the planner gives them multipliers.
    pub fn push(&mut self, kind: Kind) {
        // The stream into the stage must carry the bits of the sample's position that the stage
        // needs. The lowest of them are the lane's number, and need no wires.
        self.output_mut().position_bits =
            kind.needs().position_bits.saturating_sub(self.output().lane_bits());
        let mut input = *self.output();
        // A cyclic prefix at the input is dropped before the first stage.
        if self.stages.is_empty() {
            input.frame.prefix = Prefix::default();
        }
        self.stages.push(Stage::new(kind, input));
    }

    /// Records the order in which the stages so far leave a frame.
    pub fn set_order(&mut self, order: Order) {
        self.output_mut().order = Some(order);
    }

    /// Records that the transform that follows takes its frames in centered order.
    pub fn center_transform(&mut self) {
        self.output_mut().rotations.is_centered = true;
    }

    /// The stages ahead of the output's shift and rounding.
    pub fn before_output_rounding(&self) -> &[Stage] {
        let count = self.stages.iter().take_while(|stage| !stage.kind.rounds_output()).count();
        &self.stages[..count]
    }

    /// How many bits the output's rounding drops, at the smallest shift of `spec`. The last bit of
    /// a word weighs `2^lsb` input LSBs.
    pub fn guard_bits(&self, spec: &Spec) -> i32 {
        spec.shift as i32
            - self.before_output_rounding().last().map_or(0, |stage| stage.output.word.lsb)
    }

    /// The number of hardware multipliers, of the device's size.
    pub fn multipliers(&self) -> u32 {
        self.stages.iter().map(Stage::multipliers).sum()
    }

    /// With a run-time size, the index of the stage at which frames of `size` samples join the
    /// pipeline. Else 0.
    pub fn entry(&self, size: usize) -> usize {
        let lets_in = |StageNeeds { entry, .. }| entry == Some(size);
        self.stages.iter().position(|stage| lets_in(stage.kind.needs())).unwrap_or(0)
    }

    /// The index of the entry for full frames. Shorter frames skip from its input to their own
    /// entry.
    pub fn first_entry(&self) -> usize {
        self.entry(self.input.frame.length)
    }

    /// The indices of the stages that a frame of `size` samples passes.
    pub fn path(&self, size: usize) -> impl Iterator<Item = usize> + use<> {
        (0..self.first_entry()).chain(self.entry(size)..self.stages.len())
    }

    /// The stages' instance names in the Verilog. A name gets a number, from 1, if several stages
    /// share it or if its label always asks for one.
    pub fn names(&self) -> Vec<String> {
        let labels: Vec<_> = self.stages.iter().map(Stage::label).collect();
        let name = |(index, label): (usize, &Label)| {
            let is_namesake = |other: &&Label| other.instance == label.instance;
            if label.is_numbered || labels.iter().filter(is_namesake).count() > 1 {
                format!("{}{}", label.instance, labels[..=index].iter().filter(is_namesake).count())
            } else {
                label.instance.clone()
            }
        };
        labels.iter().enumerate().map(name).collect()
    }

    fn output_mut(&mut self) -> &mut Format {
        self.stages.last_mut().map_or(&mut self.input, |stage| &mut stage.output)
    }
}
