//! A ghost copy of the framer and the input stage, which shows their registers to the lemmas of a proof.

use pipefft_plan::{FrameValue, Pin, Plan};
use pipefft_rtl::Signal;

use super::framer::{self, FramerOutput, FramerState};
use super::input_stage::{self, InputStage};
use super::{FlowControl, InputBeat};
use crate::frames::FrameCounters;

pub struct InputCopy<'m> {
    pub framer: FramerState<'m>,
    /// The input stage's registers `position`, `channel` and `running`.
    pub input_stage: [Signal<'m>; 3],
    /// Each control output of the hardware, with the same output of the copy.
    pub outputs: Vec<(Signal<'m>, Signal<'m>)>,
}

/// Whether the proof needs the copy. The counters of a varying prefix are too many for BDDs. The
/// lemmas on the copy do not model several clocks per sample or a convolution's pause, so those
/// cores get no copy.
pub fn is_needed(plan: &Plan) -> bool {
    let (chain, input) = (&plan.chain, plan.chain.input());
    let varies = input.frame.prefix.varies || chain.output().frame.prefix.varies;
    varies && input.clocks == 1 && chain.convolution.is_none()
}

/// `framed` and `registered` are the outputs of the real framer and the real input stage. `offer` is
/// the beat offered to that framer, and `ready` is its answer.
pub fn place<'m>(
    plan: &Plan,
    (offer, ready): (&InputBeat<'m>, Option<Signal<'m>>),
    flow: FlowControl<'m>,
    most_frames: &dyn Fn() -> usize,
    (framed, registered): (&FramerOutput<'m>, &InputStage<'m>),
) -> InputCopy<'m> {
    let (m, rst) = (registered.c.m, registered.c.rst);
    let framer = framer::place(plan, rst, offer, flow, most_frames, true);
    let frames = FrameCounters::new(m, plan.chain.input(), framer.last_position);
    let stage = input_stage::place(rst, flow.room, &frames, &framer.stream, plan, true);
    let controls = |framer: &FramerOutput<'m>, stage: &InputStage<'m>| {
        let is_followed = |what| matches!(what, FrameValue::Prefix | FrameValue::EndsSum);
        let followed = framer.sidebands.iter().find(|it| is_followed(it.what));
        let timing = stage.stream.timing;
        let of_framer = [framer.last_position, framer.starts, followed.map(|it| it.value)];
        of_framer
            .into_iter()
            .chain([Some(stage.c.en), Some(timing.valid), timing.position])
            .flatten()
    };
    let copied_ready = framer.outputs.iter().find(|(pin, _)| *pin == Pin::InReady).map(|it| it.1);
    let outputs = controls(framed, registered).zip(controls(&framer, &stage));
    InputCopy {
        framer: framer.state.expect("a copy shows its state"),
        input_stage: stage.state.expect("a copy shows its state"),
        outputs: outputs.chain(ready.zip(copied_ready)).collect(),
    }
}
