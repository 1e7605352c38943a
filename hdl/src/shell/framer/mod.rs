//! The framer, which stands between the input ports and the pipeline. It counts the beats of each
//! frame, drops a cyclic prefix, takes the run-time settings and generates the input's ready
//! signal. A core that simply takes every sample has no framer.
//!
//! Ports: the source's beats come in on `in_*`, with `ready` as the handshake, and the beats for
//! the pipeline go out on `out_*`. Latency 0.
//!
//! The *run-time settings* are a frame's size, its direction, and the right shift that scales its
//! output. If a later stage lengthens the frames, each channel must pause for `chain.rest()` sample
//! times after each frame.

mod frame_gap;
mod settings;
mod tlast_resync;

pub use settings::last_position_for;
pub use tlast_resync::error_flags;

use pipefft_plan::{FrameValue, Interface, Pin, Plan};
use pipefft_rtl::{Shape, Signal};

use super::FlowControl;
use super::ports::InputBeat;
use crate::clocked::Clocked;
use crate::context::SidebandValue;
use crate::frames::FrameCounters;
use crate::lanes::{Lanes, map_pairs};
use crate::stream::BeatTiming;

const DOC: &str = "The input handshake: counts the beats of each frame, and decides which enter \
    the pipeline. Latency 0.";

/// What the framer gives the rest of the top module.
pub struct FramerOutput<'m> {
    pub stream: Lanes<'m>,
    /// With a run-time size: the current frame size minus one.
    pub last_position: Option<Signal<'m>>,
    /// The run-time shift and direction of each frame, for the output stages.
    pub sidebands: Vec<SidebandValue<'m>>,
    /// Signals that drive output ports of the core. Any ready signal comes first.
    pub outputs: Vec<(Pin, Signal<'m>)>,
}

/// The state of the input handshake, and the position in the input frame.
#[derive(Clone, Copy)]
struct InputState<'m> {
    c: Clocked<'m>,
    /// The pipeline can take a beat on this clock.
    has_room: Signal<'m>,
    /// A beat is taken from the source on this clock.
    accepts: Signal<'m>,
    /// The frame advances on this clock, by a beat from the source or by a beat of zero padding.
    steps: Signal<'m>,
    /// The next beat is the first of its frame.
    is_first: Signal<'m>,
    /// The next beat is the last of its frame.
    is_last: Signal<'m>,
}

fn is_needed(plan: &Plan) -> bool {
    can_refuse(plan) || !plan.spec.runtime.is_empty() || plan.chain.input().frame.prefix > 0
}

/// Whether the core can refuse a beat, and so needs a ready output.
fn can_refuse(plan: &Plan) -> bool {
    can_refuse_at_its_pace(plan) || plan.chain.input().clocks > 1
}

/// Whether even a source that never exceeds the core's sample rate must wait for the ready output.
/// `Interface::Axis` is AXI4-Stream.
pub fn can_refuse_at_its_pace(plan: &Plan) -> bool {
    plan.spec.interface == Interface::Axis
        || plan.chain.output().frame.is_sized
        || plan.chain.rest() > 0
        || plan.chain.convolution.is_some()
}

/// Places the framer or, if none is needed, passes the input through. `most_frames` gives the
/// largest number of frames that can be inside the core at once.
pub fn place<'m>(
    plan: &Plan,
    rst: Signal<'m>,
    offer: &InputBeat<'m>,
    flow: FlowControl<'m>,
    most_frames: &dyn Fn() -> usize,
) -> FramerOutput<'m> {
    let (outer, frame) = (rst.builder(), plan.chain.input().frame);
    let stream = Lanes::untagged(BeatTiming::of(offer.valid), offer.data.clone());
    if !is_needed(plan) {
        return FramerOutput {
            stream,
            last_position: None,
            sidebands: Vec::new(),
            outputs: Vec::new(),
        };
    }
    let m = &outer.inner("framer", DOC);
    let import =
        |pin: Pin, signal: Option<Signal>| signal.map(|signal| m.import(pin.name(), signal));
    let has_room = flow.divider.map(|divider| divider.can_take).or(flow.room.map(|room| room.now));
    let has_room = has_room.map_or(m.constant(1), |has_room| m.import("has_room", has_room));
    let c = Clocked::always(m, m.import("rst", rst));
    let input = stream.inside(m, "in");
    let (size, inverse, shift) = (
        import(Pin::InSize, offer.size),
        import(Pin::InInverse, offer.inverse),
        import(Pin::InShift, offer.shift),
    );
    let last_position =
        size.map(|_| m.output(m.declare("last_position", Shape::counting(frame.length))));

    let frames = FrameCounters::new(m, plan.chain.input(), last_position);
    let length = frame.prefix + frames.beats;
    let (accepts, steps) = (m.declare("accepts", Shape::BIT), m.declare("steps", Shape::BIT));
    // Counts the interleaved channels, and the beats of one channel's frame (`position`).
    let cursor = frames.cursor(c.when(steps), "position", length);
    let (position, is_first, is_last) =
        (cursor.position, cursor.is(0), frames.ends(cursor, length));
    let at = InputState { c, has_room, accepts, steps, is_first, is_last };
    let starts = size.or(inverse).or(shift).map(|_| m.output(m.wire("starts", accepts & is_first)));

    let (mut ready, mut data, mut outputs) = (has_room, input.data(), Vec::new());
    // After an early `tlast`, `padding` is high while zeros fill up the frame.
    let last = import(Pin::InLast, offer.last);
    let padding = last.map_or(m.constant(0), |last| tlast_resync::pad(at, last));
    ready = ready & !padding;
    if plan.chain.rest() > 0 {
        // With a divider, the gap counts the clocks on which the pipeline advances without a
        // sample.
        let will_idle = flow.divider.and_then(|divider| divider.will_idle);
        let idles = will_idle.map_or(has_room, |will_idle| m.import("will_idle", will_idle));
        ready = ready & !frame_gap::place(at, idles, &frames, &plan.chain.rests());
    }
    if let (Some(size), Some(last_position), Some(starts), Some(leaves)) =
        (size, last_position, starts, flow.frame_leaves)
    {
        let events = settings::FrameEvents {
            offered: input.timing.valid,
            starts,
            leaves,
            most: most_frames(),
        };
        // A frame of a new size waits until the earlier frames have left.
        ready = ready & !settings::resize(at, size, last_position, events);
    }
    if let Some((inverse, starts)) = inverse.zip(starts) {
        data = settings::swap_if_inverse(at, starts, inverse, &data);
    }
    // `ExtraShift`: how far the requested shift lies above the smallest one that the core supports.
    let extra_shift =
        shift.map(|shift| settings::extra_shift(shift, plan.spec.shifts(frame.length)));

    m.paragraph("");
    if can_refuse(plan) {
        ready = m.output(m.wire("ready", ready & !c.rst));
        outputs.push((Pin::InReady, ready));
    }
    if let Some(last) = last.filter(|_| plan.own_fifo_depth().is_none()) {
        outputs.extend(error_flags(c, accepts, last, is_last));
    }
    m.assign(accepts, input.timing.valid & ready);
    m.assign(steps, accepts | (padding & has_room));
    let is_past_prefix =
        if frame.prefix > 0 { !position.less_than(frame.prefix as i128) } else { m.constant(1) };
    let timing = BeatTiming::of(m.wire("out_valid", steps & is_past_prefix));
    let stream = Lanes::untagged(
        timing,
        map_pairs(&data, "out", |name, part| m.wire(name, padding.select(0, part))),
    )
    .output();

    outer.paragraph("");
    let placed = outer.place("framer", m);
    let values = [
        (FrameValue::ExtraShift, extra_shift.map(|port| placed.get(port))),
        (FrameValue::Inverse, offer.inverse),
    ];
    let sideband_value = |(what, value): (_, Option<_>)| {
        Some(SidebandValue { what, value: value?, valid: placed.get(starts?), per_frame: 1 })
    };
    FramerOutput {
        stream: stream.outside(&placed),
        last_position: last_position.map(|port| placed.get(port)),
        sidebands: values.into_iter().filter_map(sideband_value).collect(),
        outputs: outputs.into_iter().map(|(pin, port)| (pin, placed.get(port))).collect(),
    }
}
