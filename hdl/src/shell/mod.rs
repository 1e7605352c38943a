//! Builds the top module: the ports, the flow control, and one block for each stage of the plan.
//!
//! ```text
//! ports ─► FIFO ─► framer ─► divider ─► input stage ─► block ─► … ─► block ─► outputs ─► ports
//!                    │                                                 ▲
//!                    └─────────────────────► queue ────────────────────┘
//! ```
//!
//! The FIFO, the framer, the clock-enable divider and the queues exist only if the options need them.
//! `ports.rs` declares the ports, and `latency.rs` adds up the latency. A *step* is a clock on
//! which the pipeline's enable is high.
//!
//! A *run-time size* (`frame.is_sized`) is chosen frame by frame.
//!
//! The framer handles the input handshake. The divider lets the pipeline take one step in several
//! clocks. The input stage registers the samples and makes the enable. A queue carries a per-frame
//! value (`SidebandValue`), such as a shift or a direction, to the block that needs it.

mod bin_counter;
mod divider;
mod double_rate;
mod enable_copies;
pub(crate) mod framer;
mod half_rate;
mod header;
mod input_copy;
pub(crate) mod input_fifo;
mod input_stage;
mod latency;
mod outputs;
mod placed_chain;
mod port_list;
mod ports;
mod skid;
mod tlast_check;
mod vivado;

pub(crate) use bin_counter::BeatLabels;
pub(crate) use half_rate::HalfRate;
pub(crate) use input_copy::InputCopy;
pub use latency::steps_between_frames;
pub(crate) use placed_chain::PlacedQueue;
pub use ports::{Field, Fields};
pub(crate) use ports::{InputBeat, Ports};

use std::cell::LazyCell;

use pipefft_plan::{AXIS_CLOCK, Interface, PLAIN_CLOCK, Pin, Plan};
use pipefft_rtl::{Builder, Circuit, CircuitError, ResetStyle, Shape, Signal};

use crate::Core;
use crate::frames::FrameCounters;
use crate::properties::{self, Dut, Proof};
use crate::stages::Pipeline;

use divider::DividerStatus;
use framer::FramerOutput;
use latency::{latencies, most_frames, steps_before_chain};
use placed_chain::PlacedChain;
use ports::InputPorts;

/// The flow-control signals that run towards the input. They are declared first, and driven by
/// modules that are placed later.
#[derive(Clone, Copy)]
pub(crate) struct FlowControl<'m> {
    /// With AXI4-Stream: whether the output's skid buffer can take a beat.
    room: Option<Room<'m>>,
    /// With several clocks per sample: the state of the clock-enable divider.
    divider: Option<DividerStatus<'m>>,
    /// With a run-time size: high when the last beat of a frame leaves the pipeline.
    frame_leaves: Option<Signal<'m>>,
}

/// Permission for the pipeline to advance, from the skid buffer or from the clock-enable divider.
#[derive(Clone, Copy)]
pub(crate) struct Room<'m> {
    /// The permission on this clock.
    now: Signal<'m>,
    /// The value that `now` will have on the next clock.
    next: Signal<'m>,
}

/// Builds the core. With `has_properties`, the core also gets the assertions on its ports.
/// Otherwise the returned [`Proof`] is empty.
pub fn build(plan: &Plan, has_properties: bool) -> Result<(Core, Proof), CircuitError> {
    let (spec, frame) = (&plan.spec, plan.chain.input().frame);
    let is_axis = spec.interface == Interface::Axis;
    let lanes = [plan.chain.input().lanes, plan.chain.output().lanes];
    let m = &Builder::new(&spec.name, "");
    let mut ports = Ports::new(m, is_axis, lanes);
    let inputs = ports.inputs(plan);
    let flag = |name| m.declare(name, Shape::BIT);
    // `rests`: the source must pause after each frame, because a later stage lengthens the frames or
    // works on them in place.
    let (clocks, rests) = (plan.chain.input().clocks, plan.chain.rest() > 0);
    let flow = FlowControl {
        divider: (clocks > 1).then(|| DividerStatus {
            can_take: flag("can_take"),
            will_idle: rests.then(|| flag("will_idle")),
            is_halfway: double_rate::doubling_stage(plan).map(|_| flag("is_halfway")),
        }),
        room: is_axis.then(|| Room { now: flag("has_room"), next: flag("will_have_room") }),
        frame_leaves: frame.is_sized.then(|| flag("frame_leaves")),
    };
    // An upper bound on the number of frames inside the core. Computing the bound builds every
    // block a second time, hence the `LazyCell`.
    let most_frames = LazyCell::new(|| most_frames(plan));
    let most_frames = || *most_frames;

    let (framed, behind_fifo) = place_input(plan, &inputs, flow, &most_frames);
    let frames = &FrameCounters::new(m, plan.chain.input(), framed.last_position);
    let divided = flow
        .divider
        .map(|divider| divider::place(inputs.rst, clocks, flow.room, &framed.stream, divider));
    let (stream, room) =
        divided.map_or((framed.stream.clone(), flow.room), |(stream, steps)| (stream, Some(steps)));
    let registered = input_stage::place(inputs.rst, room, frames, &stream, plan, false);
    let (c, will_step, entering) = (registered.c, registered.will_step, registered.stream.clone());
    let mut pipeline = Pipeline { c, frames, device: &plan.device };
    let PlacedChain { streams, labels: prefixed, stages, halved, enable_copies, queues } =
        placed_chain::place(
            plan,
            &mut pipeline,
            (will_step, flow.divider.and_then(|divider| divider.is_halfway)),
            entering,
            framed.sidebands.clone(),
            &most_frames,
        );
    let (last, format) = (&streams[stages.len()], plan.chain.output());
    let (leaves, labels) = outputs::label(&pipeline, last, prefixed, format);
    let mut outputs =
        outputs::place(inputs.rst, (last, leaves), &labels, format, flow, inputs.out_ready);
    outputs.extend(&framed.outputs);
    m.paragraph("");
    ports.outputs(&outputs);

    let latencies = latencies(plan, &stages);
    let proof = has_properties.then(|| {
        let ready = framed.outputs.iter().find(|(pin, _)| *pin == Pin::InReady).map(|it| it.1);
        let handshake =
            behind_fifo.as_ref().map_or((&inputs.offer, ready), |it| (&it.0, Some(it.1)));
        let copy = |_: &str| {
            input_copy::place(plan, handshake, flow, &most_frames, (&framed, &registered))
        };
        let input_copy = input_copy::is_needed(plan).then(|| m.ghost(copy));
        properties::place(&Dut {
            input_copy,
            plan,
            ports: &ports,
            behind_fifo,
            c,
            halved,
            doubled: double_rate::doubling_stage(plan).map(|_| pipeline.c.en),
            enable_copies: &enable_copies,
            has_room: flow.room.map(|room| room.now),
            streams: &streams,
            labels: &labels,
            prefixed,
            last_position: framed.last_position,
            frame_leaves: flow.frame_leaves,
            starts: framed.starts,
            queues: &queues,
            stages: &stages,
            latencies: &latencies,
            steps_before_chain: steps_before_chain(plan),
            most_frames: most_frames(),
        })
    });
    let mut latencies = latency::at_ports(plan, &latencies);
    let pipeline_latency = latencies[0].1;
    // An accumulator gives its first result during the last of the frames that it sums, so the
    // earlier frames add to the latency.
    let earlier = (plan.chain.frames_in() - 1) * plan.clocks_per_frame();
    latencies.iter_mut().for_each(|(_, latency)| *latency += earlier);
    let latency = latencies[0].1;
    m.set_doc(header::text(plan, &ports.fields, latency));
    let reset_style =
        if spec.async_reset { ResetStyle::Asynchronous } else { ResetStyle::Synchronous };
    let mut top = m.finish();
    if plan.device.has_slow_shift_luts {
        top.keep_shift_outputs();
    }
    if is_axis && plan.device.is_for_vivado {
        top.port_attributes = vivado::port_attributes();
    }
    let circuit = Circuit::new(top, if is_axis { AXIS_CLOCK } else { PLAIN_CLOCK }, reset_style)?;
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

/// Places the framer, and the FIFO ahead of it if there is one. With a FIFO, also returns the beat that
/// it offers to the framer, and the framer's ready signal.
fn place_input<'m>(
    plan: &Plan,
    inputs: &InputPorts<'m>,
    flow: FlowControl<'m>,
    most_frames: &dyn Fn() -> usize,
) -> (FramerOutput<'m>, Option<(InputBeat<'m>, Signal<'m>)>) {
    let (m, rst) = (inputs.rst.builder(), inputs.rst);
    let Some(depth) = plan.own_fifo_depth() else {
        return (framer::place(plan, rst, &inputs.offer, flow, most_frames, false), None);
    };
    let ready = m.declare("fifo_is_read", Shape::BIT);
    let (offer, in_ready) = input_fifo::place(inputs, ready, depth, &plan.device);
    let mut framed = framer::place(plan, rst, &offer, flow, most_frames, false);
    let (_, framer_ready) = framed.outputs.remove(0);
    m.assign(ready, framer_ready);
    framed.outputs.push((Pin::InReady, in_ready));
    framed.outputs.extend(tlast_check::place(plan, inputs, in_ready).into_iter().flatten());
    (framed, Some((offer, ready)))
}
