//! Registers the input samples, and generates the pipeline's clock enable `en`. The enable is low
//! while the source pauses inside a frame, and while `has_room` is low.
//!
//! Ports: `rst`, `en`, the streams `in_*` and `out_*`, and, in a core that can stall, `has_room`
//! and its next value `will_have_room`. Latency 1.

use pipefft_plan::Plan;
use pipefft_rtl::{Shape, Signal};

use super::{Room, enable_copies, half_rate};
use crate::clocked::Clocked;
use crate::frames::FrameCounters;
use crate::lanes::{Lanes, map_pairs};
use crate::stream::BeatTiming;

pub const LATENCY: usize = 1;

const DOC: &str = "Input registers, and the clock enable of the whole pipeline. The pipeline \
    stops while the source pauses inside a frame. It runs freely between frames, so the last \
    frame drains by itself. Latency 1.";

pub struct InputStage<'m> {
    /// The pipeline's reset and enable.
    pub c: Clocked<'m>,
    /// The next value of that enable, if the core needs a half-rate enable or copies of the enable.
    pub will_step: Option<Signal<'m>>,
    pub stream: Lanes<'m>,
    /// For a ghost copy: the registers `position`, `channel` and `running`.
    pub state: Option<[Signal<'m>; 3]>,
}

/// `is_copy` asks for a ghost copy.
pub fn place<'m>(
    outer_rst: Signal<'m>,
    room: Option<Room<'m>>,
    frames: &FrameCounters<'m>,
    input: &Lanes<'m>,
    plan: &Plan,
    is_copy: bool,
) -> InputStage<'m> {
    let outer = outer_rst.builder();
    let name = if is_copy { "input_stage_copy" } else { "input_stage" };
    let m = &outer.inner(name, DOC);
    let (rst, frames) = (m.import("rst", outer_rst), frames.inside(m));
    let c =
        Clocked { m, rst, en: room.map_or(m.constant(1), |room| m.import("has_room", room.now)) };
    let input = input.inside(m, "in");
    let data = map_pairs(&input.data(), "out", |name, part| c.register(name, part));

    m.paragraph("Run, unless a frame has begun and its next sample is missing.");
    let valid = c.delayed_flag("out_valid", input.timing.valid, 1);
    let at = frames.cursor(c.when(valid), "position", frames.beats);
    // The first stage needs this many low bits of each beat's number in its frame.
    let bits = plan.chain.input().position_bits;
    let low_bits = (bits > 0).then(|| m.wire("out_position", at.position.bits(0..bits)));
    let running = m.declare(if room.is_some() { "running" } else { "en" }, Shape::BIT);
    // Without a valid sample, `running` is high only if no frame is under way.
    let between_frames =
        m.wire("between_frames", valid.select(frames.ends(at, frames.beats), running));
    let runs_next = input.timing.valid | between_frames;
    c.control(running, 1, runs_next);

    m.paragraph("en has a high fan-out, so it is a register, computed one clock ahead.");
    let (en, next) = room.map_or((running, runs_next), |room| {
        let en = m.declare("en", Shape::BIT);
        let next = m.import("will_have_room", room.next) & c.en.select(runs_next, running);
        Clocked::always(m, rst).control(en, 1, next);
        (en, next)
    });
    let gives_next = half_rate::halving_stage(plan).is_some() || enable_copies::are_wanted(plan);
    let (en, next) = (m.output(en), gives_next.then(|| m.output(m.wire("will_step", next))));
    let output = Lanes::untagged(BeatTiming { valid, position: low_bits }, data).output();
    let state = [
        ("state_position", at.position),
        ("state_channel", at.channel.index),
        ("state_running", running),
    ];
    let state = is_copy.then(|| state.map(|(name, signal)| m.output(m.wire(name, signal))));
    outer.paragraph("");
    let placed = outer.place(name, m);
    InputStage {
        c: Clocked { m: outer, rst: outer_rst, en: placed.get(en) },
        will_step: next.map(|port| placed.get(port)),
        stream: output.outside(&placed),
        state: state.map(|ports| ports.map(|port| placed.get(port))),
    }
}
