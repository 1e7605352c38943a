//! The framer, which stands between the input ports and the pipeline. It counts the beats of each
//! frame, drops a cyclic prefix, takes the run-time settings and any input bin N/2, and generates
//! the input's ready signal. A core that simply takes every sample has no framer.
//!
//! Ports: the source's beats come in on `in_*`, with `ready` as the handshake, and the beats for
//! the pipeline go out on `out_*`. Latency 0.
//!
//! The *run-time settings* are a frame's size, its direction, the right shift that scales its
//! output, the length of its prefix, and the number of frames in its sum. If a later stage
//! lengthens the frames or works on them in place, each channel must pause for up to `chain.rest()`
//! beats after each frame.

mod frame_gap;
mod prefix;
mod settings;
mod sum_length;
mod tlast_resync;

pub use prefix::length as prefix_length;
pub use settings::last_position_for;
pub use tlast_resync::error_flags;

use pipefft_plan::{FrameValue, Interface, Pin, Plan};
use pipefft_rtl::{Shape, Signal};

use super::FlowControl;
use super::ports::InputBeat;
use crate::clocked::Clocked;
use crate::context::SidebandValue;
use crate::frames::{Cursor, FrameCounters};
use crate::lanes::{Lanes, map_pairs};
use crate::stream::BeatTiming;
use prefix::PrefixLength;

pub const INSTANCE: &str = "framer";
pub const COPY: &str = "framer_copy";

const DOC: &str = "The input handshake: counts the beats of each frame, and decides which enter \
    the pipeline. Latency 0.";

/// What the framer gives the rest of the top module.
pub struct FramerOutput<'m> {
    pub stream: Lanes<'m>,
    /// With a run-time size: the current frame size minus one.
    pub last_position: Option<Signal<'m>>,
    /// High when a frame's first beat is taken, if a later part of the core depends on its settings.
    pub starts: Option<Signal<'m>>,
    /// What the run-time settings say about each frame, for the output stages.
    pub sidebands: Vec<SidebandValue<'m>>,
    /// `Some` for a ghost copy.
    pub state: Option<FramerState<'m>>,
    /// Signals that drive output ports of the core. Any ready signal comes first.
    pub outputs: Vec<(Pin, Signal<'m>)>,
}

/// The framer's registers, which only a ghost copy of the framer shows. A register that the framer
/// lacks is a constant.
#[derive(Clone, Copy)]
pub struct FramerState<'m> {
    /// The beats of one channel's prefix that have been dropped, and those of its frame that have
    /// passed.
    pub dropped: Signal<'m>,
    pub position: Signal<'m>,
    pub channel: Signal<'m>,
    /// The prefix's length and the direction of the latest frame.
    pub prefix: Signal<'m>,
    pub is_inverse: Signal<'m>,
    pub padding: Signal<'m>,
    /// The flag for the gap after a frame, its count of positions from 1, and its channel.
    pub gap: [Signal<'m>; 3],
}

impl<'m> FramerState<'m> {
    /// Replaces each signal with `make(port_name, signal)`.
    pub fn map<'o>(self, make: impl Fn(&str, Signal<'m>) -> Signal<'o>) -> FramerState<'o> {
        let [gap, count, channel] = self.gap;
        FramerState {
            dropped: make("state_dropped", self.dropped),
            position: make("state_position", self.position),
            channel: make("state_channel", self.channel),
            prefix: make("state_prefix", self.prefix),
            is_inverse: make("state_inverse", self.is_inverse),
            padding: make("state_padding", self.padding),
            gap: [
                make("state_gap", gap),
                make("state_gap_count", count),
                make("state_gap_channel", channel),
            ],
        }
    }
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
    let frame = plan.chain.input().frame;
    can_refuse(plan) || !plan.spec.runtime.is_empty() || frame.prefix.exists() || frame.has_nyquist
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
/// largest number of frames that can be inside the core at once. `is_copy` asks for a ghost copy.
pub fn place<'m>(
    plan: &Plan,
    rst: Signal<'m>,
    offer: &InputBeat<'m>,
    flow: FlowControl<'m>,
    most_frames: &dyn Fn() -> usize,
    is_copy: bool,
) -> FramerOutput<'m> {
    let (outer, frame) = (rst.builder(), plan.chain.input().frame);
    let stream = Lanes::untagged(BeatTiming::of(offer.valid), offer.data.clone());
    if !is_needed(plan) {
        return FramerOutput {
            stream,
            last_position: None,
            starts: None,
            state: None,
            sidebands: Vec::new(),
            outputs: Vec::new(),
        };
    }
    let name = if is_copy { COPY } else { INSTANCE };
    let m = &outer.inner(name, DOC);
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
    let accumulate = import(Pin::InAccumulate, offer.accumulate);
    let prefix_port = import(Pin::InPrefix, offer.prefix);
    let last_position =
        size.map(|_| m.output(m.declare("last_position", Shape::counting(frame.length))));

    let frames = FrameCounters::new(m, plan.chain.input(), last_position);
    let [accepts, steps] = ["accepts", "steps"].map(|name| m.declare(name, Shape::BIT));
    // `dropped` counts the beats of one channel's prefix, and `position` those of its frame.
    let (drops, dropped) = match plan.chain.input().prefix_beats(frame.length) {
        0 => (m.constant(0), m.constant(0)),
        most => (m.declare("drops", Shape::BIT), m.declare("dropped", Shape::counting(most + 1))),
    };
    let channel = frames.channel_counter(c.when(steps), "channel");
    let position = frames.counter(channel.per_position.when(!drops), "position", frames.beats, 0);
    let cursor = Cursor { position, channel };
    let (is_first, is_last) = (cursor.is(0) & dropped.is(0), frames.ends(cursor, frames.beats));
    let at = InputState { c, has_room, accepts, steps, is_first, is_last };
    let has_settings = size.or(inverse).or(shift).or(accumulate).is_some()
        || plan.chain.output().frame.prefix.varies;
    let starts = has_settings.then(|| m.output(m.wire("starts", accepts & is_first)));
    let [is_inverse, was_inverse] = match inverse.zip(starts) {
        Some((inverse, starts)) => settings::direction(at, starts, inverse),
        None => [m.constant(plan.spec.inverse.into()); 2],
    };
    let prefix = PrefixLength::new(at, plan, prefix_port, last_position);
    if frame.prefix.exists() {
        m.paragraph("The prefix of a forward frame is dropped.");
        m.assign(drops, prefix.drops(at, dropped, !is_inverse));
        let next = is_last.select(0, dropped + 1).wrap(dropped.shape());
        channel.per_position.when(drops | is_last).control(dropped, 0, next);
    }

    let (mut ready, mut data, mut outputs) = (has_room, input.data(), Vec::new());
    // After an early `tlast`, `padding` is high while zeros fill up the frame.
    let last = import(Pin::InLast, offer.last);
    let padding = last.map_or(m.constant(0), |last| tlast_resync::pad(at, last));
    ready = ready & !padding;
    let mut gap = [0, 1, 0].map(|value| m.constant(value));
    if plan.chain.rest() > 0 {
        // With a divider, the gap counts the clocks on which the pipeline advances without a
        // sample.
        let will_idle = flow.divider.and_then(|divider| divider.will_idle);
        let idles = will_idle.map_or(has_room, |will_idle| m.import("will_idle", will_idle));
        let rests = plan.chain.rests();
        let rest = match plan.chain.rests_for_prefix() {
            true => [is_inverse & !prefix.held.is(0), prefix.held],
            false => [m.constant(1), frames.by_size(|size| m.constant(rests[size] as i128))],
        };
        gap = frame_gap::place(at, idles, &frames, rest);
        ready = ready & !gap[0];
    }
    if let (Some(size), Some(last_position), Some(starts), Some(leaves)) =
        (size, last_position, starts, flow.frame_leaves)
    {
        let events = settings::FrameEvents {
            offered: input.timing.valid,
            starts,
            leaves,
            rests: if plan.chain.rests_for_prefix() { m.constant(0) } else { gap[0] },
            most: most_frames(),
        };
        // A frame of a new size waits until the earlier frames have left.
        ready = ready & !settings::resize(at, size, last_position, events);
    }
    if let Some(nyquist) = import(Pin::InNyquist, offer.nyquist) {
        m.paragraph(
            "Bins 0 and N/2 are both real, so bin N/2 travels in the imaginary part of bin 0.",
        );
        data[0].im = m.wire("first_lane_im", position.is(0).select(nyquist, data[0].im));
    }
    if inverse.is_some() {
        data.iter_mut().for_each(|sample| *sample = sample.swapped_if(is_inverse));
    }
    let inserted = plan.chain.output().frame.prefix.varies.then(|| {
        let beats = inverse.map_or(prefix.offered, |inverse| inverse.select(prefix.offered, 0));
        m.output(m.wire("inserted_prefix", beats))
    });
    // `ExtraShift`: how far the requested shift lies above the smallest one that the core supports.
    let extra_shift =
        shift.map(|shift| settings::extra_shift(shift, plan.spec.shifts(frame.length)));
    let ends_sum = accumulate
        .zip(starts)
        .map(|(wanted, starts)| sum_length::ends_sum(c.when(starts), wanted, plan.spec.accumulate));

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
    let timing = BeatTiming::of(m.wire("out_valid", steps & !drops));
    let stream = Lanes::untagged(
        timing,
        map_pairs(&data, "out", |name, part| m.wire(name, padding.select(0, part))),
    )
    .output();
    let (channel, prefix, is_inverse) = (channel.index, prefix.held, was_inverse);
    let state = FramerState { dropped, position, channel, prefix, is_inverse, padding, gap };
    let state = is_copy.then(|| state.map(|name, signal| m.output(m.wire(name, signal))));

    outer.paragraph("");
    let placed = outer.place(name, m);
    let values = [
        (FrameValue::ExtraShift, extra_shift.map(|port| placed.get(port))),
        (FrameValue::EndsSum, ends_sum.map(|port| placed.get(port))),
        (FrameValue::Inverse, offer.inverse),
        (FrameValue::Prefix, inserted.map(|port| placed.get(port))),
    ];
    let sideband_value = |(what, value): (_, Option<_>)| {
        Some(SidebandValue { what, value: value?, valid: placed.get(starts?), per_frame: 1 })
    };
    FramerOutput {
        stream: stream.outside(&placed),
        last_position: last_position.map(|port| placed.get(port)),
        starts: starts.map(|port| placed.get(port)),
        state: state.map(|state| state.map(|_, port| placed.get(port))),
        sidebands: values.into_iter().filter_map(sideband_value).collect(),
        outputs: outputs.into_iter().map(|(pin, port)| (pin, placed.get(port))).collect(),
    }
}
