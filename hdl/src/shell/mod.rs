//! The top module: the ports, and what stands between them and the chain's blocks.
//!
//! ```text
//! ports ─► framer ─► pacer ─► intake ─► block ─► … ─► block ─► outlet ─► ports
//!            │                                          ▲
//!            └──────────────────► queue ────────────────┘
//! ```

mod bin_counter;
mod divider;
mod framer;
mod half_rate;
mod header;
mod input_stage;
mod latency;
mod outputs;
mod port_list;
mod ports;
mod skid;

pub(crate) use half_rate::HalfRate;
pub(crate) use ports::Ports;
pub use ports::{Field, Fields};

use std::cell::LazyCell;

use pipefft_plan::{AXIS_CLOCK, Interface, PLAIN_CLOCK, Plan};
use pipefft_rtl::{Builder, Circuit, CircuitError, ResetStyle, Shape, Signal};

use crate::Core;
use crate::context::{Sideband, SidebandValue};
use crate::frames::FrameCounters;
use crate::lanes::Lanes;
use crate::memory::queue;
use crate::properties::{self, Dut, Proof};
use crate::stages::{BuiltStage, Pipeline};
use crate::stream::{BeatTiming, Lane};

use divider::DividerStatus;
use latency::{first_step_counts, latencies, most_frames, steps_before_chain};

/// The signals that run against the flow of the samples.
#[derive(Clone, Copy)]
struct FlowControl<'m> {
    room: Option<Room<'m>>,
    divider: Option<DividerStatus<'m>>,
    /// With a run-time size: a frame's last sample leaves.
    frame_leaves: Option<Signal<'m>>,
}

/// Whether what lies ahead, the output or a pacer, lets the pipeline move: on this clock and on the next.
#[derive(Clone, Copy)]
struct Room<'m> {
    now: Signal<'m>,
    next: Signal<'m>,
}

pub fn build(plan: &Plan, has_properties: bool) -> Result<(Core, Proof), CircuitError> {
    let (spec, frame) = (&plan.spec, plan.chain.input().frame);
    let is_axis = spec.interface == Interface::Axis;
    let lanes = [plan.chain.input().lanes, plan.chain.output().lanes];
    let m = &Builder::new(&spec.name, "");
    let mut ports = Ports::new(m, is_axis, lanes);
    let inputs = ports.inputs(plan);
    let flag = |name| m.declare(name, Shape::BIT);
    let (clocks, rests) = (plan.chain.input().clocks, plan.chain.rest() > 0);
    let flow = FlowControl {
        divider: (clocks > 1).then(|| DividerStatus {
            can_take: flag("can_take"),
            will_idle: rests.then(|| flag("will_idle")),
        }),
        room: is_axis.then(|| Room { now: flag("has_room"), next: flag("will_have_room") }),
        frame_leaves: frame.is_sized.then(|| flag("frame_leaves")),
    };
    let most_frames = LazyCell::new(|| most_frames(plan));
    let most_frames = || *most_frames;

    let framed = framer::place(plan, &inputs, flow, &most_frames);
    let frames = &FrameCounters::new(m, plan.chain.input(), framed.last_position);
    let divided = flow
        .divider
        .map(|divider| divider::place(inputs.rst, clocks, flow.room, &framed.stream, divider));
    let (stream, room) =
        divided.map_or((framed.stream, flow.room), |(stream, steps)| (stream, Some(steps)));
    let (c, will_step, entering) = input_stage::place(inputs.rst, room, frames, &stream, plan);
    let mut pipeline = Pipeline { c, frames, device: &plan.device };
    let (streams, stages, halved) =
        place_chain(plan, &mut pipeline, will_step, entering, framed.sidebands, &most_frames);
    let (last, format) = (&streams[stages.len()], plan.chain.output());
    let mut outputs = outputs::place(&pipeline, last, format, flow, inputs.out_ready);
    outputs.extend(framed.outputs);
    m.paragraph("");
    ports.outputs(&outputs);

    let mut latencies = latencies(plan, &stages);
    let proof = has_properties.then(|| {
        properties::place(&Dut {
            plan,
            ports: &ports,
            c,
            halved,
            has_room: flow.room.map(|room| room.now),
            streams: &streams,
            stages: &stages,
            latencies: &latencies,
            steps_before_chain: steps_before_chain(plan),
            most_frames: most_frames(),
        })
    });
    let pipeline_latency = latencies[0].1;
    // All but the last frame of a sum come before its first result.
    let (frames_in, beats) =
        (plan.chain.frames_in(), (frames.beats + frame.prefix) * frames.channels);
    latencies.iter_mut().for_each(|(_, latency)| *latency += (frames_in - 1) * beats * clocks);
    let latency = latencies[0].1;
    m.set_doc(header::text(plan, &ports.fields, latency));
    let reset_style =
        if spec.async_reset { ResetStyle::Asynchronous } else { ResetStyle::Synchronous };
    let circuit =
        Circuit::new(m.finish(), if is_axis { AXIS_CLOCK } else { PLAIN_CLOCK }, reset_style)?;
    let circuit = circuit.with_timescale(spec.timescale.clone());
    let latency_slack = latency::slack(plan);
    let core = Core {
        circuit,
        lanes,
        latency,
        pipeline_latency,
        latency_slack,
        latencies,
        stages,
        fields: ports.fields,
    };
    Ok((core, proof.unwrap_or_default()))
}

/// Each block takes the stream of the one before, and through a queue what it needs to be told.
/// Behind one that halves the stream's rate, `pipeline` has another enable. Returns all streams.
fn place_chain<'m>(
    plan: &Plan,
    pipeline: &mut Pipeline<'m, '_>,
    will_step: Option<Signal<'m>>,
    entering: Lanes<'m>,
    mut sidebands: Vec<SidebandValue<'m>>,
    most_frames: &dyn Fn() -> usize,
) -> (Vec<Lanes<'m>>, Vec<BuiltStage>, Option<HalfRate<'m>>) {
    let c = pipeline.c;
    let bare = |it: &Lanes<'m>| Lane::untagged(BeatTiming::of(it.timing.valid), it.lane(0).data);
    let (mut direct, mut streams, mut built) = (bare(&entering), vec![entering], Vec::new());
    let mut halved = None;
    for (index, (stage, name)) in plan.chain.stages.iter().zip(plan.chain.names()).enumerate() {
        let stream = &streams[index];
        if index == plan.chain.first_entry() {
            direct = bare(stream);
        }
        let needs = stage.kind.about().needs.map(|(what, _)| what);
        let frame_value =
            sidebands.iter().find(|source| Some(source.what) == needs).map(|&source| {
                (source.what, queue::place(pipeline, source, stream.timing.valid, most_frames()))
            });
        let (output, source, figures) =
            pipeline.place(&name, stage, stream, Sideband { direct, frame_value });
        sidebands
            .extend(source.map(|source| SidebandValue { valid: source.valid & c.en, ..source }));
        built.push(figures);
        streams.push(output);
        if let Some(will_step) = will_step.filter(|_| half_rate::halving_stage(plan) == Some(index))
        {
            let starts_high = first_step_counts(plan, &built);
            pipeline.c = half_rate::place(c, will_step, starts_high);
            halved = Some(HalfRate { c: pipeline.c, stage: index, starts_high });
        }
    }
    (streams, built, halved)
}
