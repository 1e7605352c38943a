//! A monitor that tracks the frames at the input ports, for the assertions. It follows the
//! documented protocol and uses none of the core's own counters, so that a bug in those counters
//! does not affect the monitor.

use pipefft_plan::{Format, Plan};
use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

/// The size of a frame, which may be chosen at run time.
#[derive(Clone, Copy)]
pub struct FrameSize<'m> {
    /// The size is the largest size divided by `2^halvings`.
    pub halvings: Signal<'m>,
    /// The number of sizes that the core supports.
    pub count: usize,
}

impl<'m> FrameSize<'m> {
    /// Decodes the port `in_size`, which is log2 of the size, and clamps it to the supported
    /// `sizes`. The sizes run from the largest down, each half the one before.
    pub fn of_port(in_size: Signal<'m>, sizes: &[usize]) -> FrameSize<'m> {
        let mut halvings = in_size.constant(0);
        for (index, size) in (1..).zip(&sizes[1..]) {
            halvings = in_size.less_than(i128::from(size.ilog2()) + 1).select(index, halvings);
        }
        FrameSize { halvings, count: sizes.len() }
    }

    /// The size as it was on the last clock on which `c` was enabled.
    pub fn held(self, c: Clocked<'m>, name: &str) -> FrameSize<'m> {
        if self.count == 1 {
            return self;
        }
        let halvings = c.m.declare(name, self.halvings.shape());
        c.control(halvings, 0, self.halvings);
        FrameSize { halvings, ..self }
    }

    /// `condition ? self : other`
    pub fn or_else(self, condition: Signal<'m>, other: FrameSize<'m>) -> FrameSize<'m> {
        if self.count == 1 {
            self
        } else {
            FrameSize { halvings: condition.select(self.halvings, other.halvings), ..self }
        }
    }

    /// A multiplexer that selects `value(halvings)` for the current size.
    pub fn pick(self, value: impl Fn(usize) -> Signal<'m>) -> Signal<'m> {
        (1..self.count)
            .fold(value(0), |other, index| self.halvings.is(index).select(value(index), other))
    }

    /// A multiplexer that selects the constant `value(halvings)` for the current size.
    pub fn number(self, value: impl Fn(usize) -> usize) -> Signal<'m> {
        self.pick(|index| self.halvings.constant(value(index) as i128))
    }
}

/// The beats in one frame of all channels, including its cyclic prefix, after `halvings` halvings
/// of the size.
pub fn beats(format: &Format, halvings: usize) -> usize {
    ((format.beats() >> halvings) + format.frame.prefix) * format.channels
}

/// What the monitor reports about the input.
pub struct InputFrames<'m> {
    /// The first beat of a frame is accepted on this clock.
    pub starts: Signal<'m>,
    /// With an accumulator: how many frames of the current sum started before this clock.
    pub in_sum: Signal<'m>,
    /// Like `starts`, but only for a frame that produces an output frame. With an accumulator, that
    /// is the last frame of each sum.
    pub begins: Signal<'m>,
    /// The size of the frame to which the current beat belongs.
    pub size: FrameSize<'m>,
    /// The size of the latest frame that started before this clock.
    pub earlier_size: FrameSize<'m>,
    /// The source pauses: inside a frame, the next beat is due and is not offered.
    pub pauses: Signal<'m>,
}

/// The input ports that the monitor watches. `taken` is `valid & ready`.
pub struct InputHandshake<'m> {
    pub valid: Signal<'m>,
    pub taken: Signal<'m>,
    /// AXI4-Stream's `tlast`, which ends a frame even if the frame is then too short.
    pub last: Option<Signal<'m>>,
    /// With a run-time size: log2 of the size, valid with a frame's first beat.
    pub size: Option<Signal<'m>>,
}

/// Builds the monitor. `c` is enabled on every clock.
pub fn monitor<'m>(c: Clocked<'m>, plan: &Plan, offer: InputHandshake<'m>) -> InputFrames<'m> {
    let (m, format) = (c.m, plan.chain.input());
    m.paragraph("Track the input frames.");
    let beat = m.declare("in_beat", Shape::counting(beats(format, 0)));
    let starts = m.wire("starts", offer.taken & beat.is(0));
    let fixed = FrameSize { halvings: m.constant(0), count: 1 };
    let wanted = offer.size.map_or(fixed, |port| FrameSize::of_port(port, &format.frame.sizes()));
    let earlier_size = wanted.held(c.when(starts), "halvings");
    let size = wanted.or_else(beat.is(0), earlier_size);
    let is_full = beat.equals(size.number(|halvings| beats(format, halvings) - 1));
    let ends = offer.last.map_or(is_full, |last| last | is_full);
    c.when(offer.taken).control(beat, 0, ends.select(0, beat + 1).wrap(beat.shape()));
    // The input frames per output frame, which is more than 1 only with an accumulator.
    let frames_in = plan.chain.frames_in();
    let in_sum = match frames_in {
        1 => m.wire("in_sum", m.constant(0)),
        frames => c.when(starts).counter("in_sum", frames, 0),
    };
    // The next beat is due `format.clocks` clocks after the previous beat was taken.
    let mut is_due = m.constant(1);
    if let clocks @ 2.. = format.clocks {
        let waited = m.declare("waited", Shape::counting(clocks));
        is_due = waited.is(clocks - 1);
        c.when(offer.taken | !is_due).control(
            waited,
            0,
            offer.taken.select(0, waited + 1).wrap(waited.shape()),
        );
    }
    InputFrames {
        begins: m.wire("begins", starts & in_sum.is(frames_in - 1)),
        starts,
        in_sum,
        size,
        earlier_size,
        pauses: m.wire("pauses", !beat.is(0) & is_due & !offer.valid),
    }
}
