//! Counts the output beats, and labels each with its bin numbers, its channel and a last-of-frame
//! flag.
//!
//! Ports: `leaves` is high for each output beat. `index`, `channel` and `last` describe that same
//! beat, so the latency is 0.

use pipefft_plan::{Format, Order};
use pipefft_rtl::Signal;

use crate::bins;
use crate::channels::ChannelCounter;
use crate::clocked::Clocked;
use crate::context::PrefixedLabels;
use crate::frames::FrameCounters;
use crate::lanes::{numbered, position_in};

const DOC: &str = "Counts the output beats. index is the bin number of the current sample, and \
    last marks the last beat of a frame.";

pub struct BeatLabels<'m> {
    /// The bin number of each lane's sample.
    pub indices: Vec<Signal<'m>>,
    /// `None` if there is only one channel.
    pub channel: Option<Signal<'m>>,
    pub last: Signal<'m>,
    /// The names of the top module's wires that all these come from.
    pub wires: Vec<String>,
}

impl<'m> BeatLabels<'m> {
    /// The labels from the block that inserts a cyclic prefix, which need no counter.
    pub fn of_prefixed(labels: PrefixedLabels<'m>, lanes: usize) -> BeatLabels<'m> {
        let PrefixedLabels { position, channel, last, .. } = labels;
        let indices = (0..lanes).map(|lane| position_in(position, lane, lanes)).collect();
        let wires = [Some(position), channel, Some(last)].into_iter().flatten();
        BeatLabels { indices, channel, last, wires: wires.filter_map(Signal::name).collect() }
    }
}

pub fn place<'m>(
    rst: Signal<'m>,
    leaves: Signal<'m>,
    frames: &FrameCounters<'m>,
    format: &Format,
) -> BeatLabels<'m> {
    let outer = rst.builder();
    let m = &outer.inner("bin_counter", DOC);
    let c = Clocked { m, rst: m.import("rst", rst), en: m.import("leaves", leaves) };
    let (frames, order) = (frames.inside(m), format.port_order());
    // `ends` is high on the last channel's beat, and `c` is now enabled only on those beats.
    let ChannelCounter { index: channel, is_last: ends, per_position: c, .. } =
        frames.channel_counter(c, "channel");
    let n = format.frame.length;
    let (indices, last) = if order == Order::DigitReversed {
        let (bin, last) = bins::digit_reversed(c, "", n);
        (vec![bin], last)
    } else if n.is_power_of_two() {
        let (beat, lanes) = (frames.counter(c, "position", format.beats(), 0), format.lanes);
        let index = |lane| {
            // `beat * lanes + lane`
            let position = position_in(beat, lane, lanes);
            match order {
                Order::BitReversed => frames.reversed(&numbered("reversed", lane, lanes), position),
                // Bin 0 is in the middle: add half the frame size, modulo that size.
                Order::Centered => position ^ frames.half(n),
                _ => position,
            }
        };
        ((0..lanes).map(index).collect(), frames.is_last(beat, format.beats()))
    } else {
        // Natural or centered order, with a length that is not a power of two.
        let bin = c.counter("bin", n, order.index_at(0, n));
        (vec![bin], bin.is(order.index_at(n - 1, n)))
    };
    let port = |(lane, index)| m.output(m.wire(&numbered("index", lane, format.lanes), index));
    let indices = Vec::from_iter(indices.into_iter().enumerate().map(port));
    let last = m.output(m.wire("last", last & ends));
    let channel = (format.channels > 1).then(|| m.output(channel));
    outer.paragraph("");
    let placed = outer.place("bin_counter", m);
    let indices = Vec::from_iter(indices.into_iter().map(|index| placed.get(index)));
    let (channel, last) = (channel.map(|channel| placed.get(channel)), placed.get(last));
    let wires =
        indices.iter().copied().chain(channel).chain([last]).filter_map(Signal::name).collect();
    BeatLabels { indices, channel, last, wires }
}
