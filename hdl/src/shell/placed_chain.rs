//! Places the blocks of a core in series, with the queues that carry per-frame values to them.

use pipefft_plan::{FrameValue, Kind, Plan};
use pipefft_rtl::Signal;

use super::latency::first_step_counts;
use super::{HalfRate, double_rate, enable_copies, half_rate};
use crate::context::{PrefixedLabels, Sideband, SidebandValue};
use crate::frames::FrameCounters;
use crate::lanes::Lanes;
use crate::memory::queue;
use crate::stages::{BuiltStage, Pipeline, PlacedBlock, to_square};
use crate::stream::{BeatTiming, Lane};

/// A queue that carries a value for each frame to a block.
pub struct PlacedQueue<'m> {
    pub what: FrameValue,
    /// The queue's instance name.
    pub instance: String,
    /// The number of the block that computes the values, or `None` if the framer gives them.
    pub source: Option<usize>,
    /// The number of the block that uses the values.
    pub block: usize,
    /// The queue's input and its output.
    pub pushed: Signal<'m>,
    pub head: Signal<'m>,
}

pub struct PlacedChain<'m> {
    /// The stream into each block, and the last block's output.
    pub streams: Vec<Lanes<'m>>,
    /// The labels of the last block's output, if that block inserts a cyclic prefix.
    pub labels: Option<PrefixedLabels<'m>>,
    pub stages: Vec<BuiltStage>,
    pub halved: Option<HalfRate<'m>>,
    /// Each block's own enable, if the blocks have them.
    pub enable_copies: Vec<Signal<'m>>,
    pub queues: Vec<PlacedQueue<'m>>,
}

/// Places the blocks in series, with a queue for each block that needs one of the `sidebands`.
///
/// If a stage halves the rate, by packing two real samples into one, `pipeline.c` becomes the
/// half-rate enable from there on. `will_step`, the next value of the full-rate enable, must then
/// be given. Likewise, a stage that doubles the rate gets the doubled enable, and needs the divider's
/// `is_halfway`.
pub fn place<'m>(
    plan: &Plan,
    pipeline: &mut Pipeline<'m, '_>,
    (will_step, is_halfway): (Option<Signal<'m>>, Option<Signal<'m>>),
    entering: Lanes<'m>,
    sidebands: Vec<SidebandValue<'m>>,
    most_frames: &dyn Fn() -> usize,
) -> PlacedChain<'m> {
    let c = pipeline.c;
    // With a run-time size, a short frame skips the first butterflies. Its samples come from
    // `direct`, the input of stage `first_entry()`. `bare` reduces a stream to its valid flag and
    // the data of lane 0.
    let bare = |it: &Lanes<'m>| Lane::untagged(BeatTiming::of(it.timing.valid), it.lane(0).data);
    let (mut direct, mut streams, mut built) = (bare(&entering), vec![entering], Vec::new());
    let (mut halved, mut copies, mut labels) = (None, Vec::new(), None);
    // Each value, with the number of the block that computes it.
    let mut sidebands = Vec::from_iter(sidebands.into_iter().map(|value| (None, value)));
    let mut queues = Vec::new();
    let (to_square, mut squares) =
        (to_square(&plan.chain, |name, shape| c.m.declare(name, shape)), None);
    for (index, (stage, name)) in plan.chain.stages.iter().zip(plan.chain.names()).enumerate() {
        let stream = &streams[index];
        if index == plan.chain.first_entry() {
            direct = bare(stream);
        }
        let needs = stage.kind.needs().frame_value.map(|(what, _)| what);
        let needed = sidebands.iter().find(|(_, value)| Some(value.what) == needs);
        let frame_value =
            needed.map(|&(source, value @ SidebandValue { what, value: pushed, .. })| {
                let frames =
                    &FrameCounters::new(c.m, &stage.input, pipeline.frames.last_position());
                let head = queue::place(
                    &Pipeline { frames, ..*pipeline },
                    value,
                    stream.timing.valid,
                    most_frames(),
                );
                let instance = queue::instance(what);
                queues.push(PlacedQueue { what, instance, source, block: index, pushed, head });
                (what, head)
            });
        if let Some(is_halfway) =
            is_halfway.filter(|_| double_rate::doubling_stage(plan) == Some(index))
        {
            pipeline.c = double_rate::place(c, is_halfway);
        }
        let copy = will_step
            .filter(|_| enable_copies::are_wanted(plan))
            .map(|will_step| enable_copies::place(c, will_step, &name));
        copies.extend(copy.map(|copy| copy.en));
        let own = Pipeline { c: copy.unwrap_or(pipeline.c), ..*pipeline };
        if let Some(wires) = to_square.filter(|_| matches!(stage.kind, Kind::Power(_))) {
            c.m.assign(wires.re, stream.lane(0).data.re);
            c.m.assign(wires.im, stream.lane(0).data.im);
        }
        let PlacedBlock {
            output,
            sideband_out: source,
            squares: lent,
            labels: own_labels,
            built: figures,
        } = own.place(&name, stage, stream, Sideband { direct, frame_value, to_square, squares });
        (squares, labels) = (squares.or(lent), own_labels);
        sidebands
            .extend(source.map(|it| (Some(index), SidebandValue { valid: it.valid & c.en, ..it })));
        built.push(figures);
        streams.push(output);
        if let Some(will_step) = will_step.filter(|_| half_rate::halving_stage(plan) == Some(index))
        {
            let starts_high = first_step_counts(plan, &built);
            pipeline.c = half_rate::place(c, will_step, starts_high);
            halved = Some(HalfRate { c: pipeline.c, stage: index, starts_high });
        }
    }
    PlacedChain { streams, labels, stages: built, halved, enable_copies: copies, queues }
}
