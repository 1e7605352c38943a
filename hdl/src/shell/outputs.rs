//! Turns the last block's stream into the core's output signals. It adds the bin numbers and the
//! last-of-frame flag and, for AXI4-Stream, a skid buffer. The latency is 1 with that buffer, and
//! otherwise 0.

use pipefft_plan::{Format, Pin};
use pipefft_rtl::Signal;

use super::bin_counter::{self, BeatLabels};
use super::{FlowControl, skid};
use crate::clocked::Clocked;
use crate::context::PrefixedLabels;
use crate::lanes::Lanes;
use crate::stages::Pipeline;

/// Returns a flag for each beat of the last block's `stream` that is transferred, and that beat's
/// labels. `prefixed` are the block's own labels, if it inserts a cyclic prefix.
pub fn label<'m>(
    pipeline: &Pipeline<'m, '_>,
    stream: &Lanes<'m>,
    prefixed: Option<PrefixedLabels<'m>>,
    format: &Format,
) -> (Signal<'m>, BeatLabels<'m>) {
    let Clocked { m, rst, en } = pipeline.c;
    m.paragraph(
        "The last stage's output is transferred on a clock on which the pipeline advances.",
    );
    let leaves = m.wire("leaves", stream.timing.valid & en);
    match prefixed {
        Some(labels) => (leaves, BeatLabels::of_prefixed(labels, format.lanes)),
        None => (leaves, bin_counter::place(rst, leaves, pipeline.frames, format)),
    }
}

/// Returns each output pin with its signal. A per-lane pin appears once for each lane, in lane
/// order. Also drives `flow.room`, which says that the skid buffer can take a beat, and
/// `flow.frame_leaves`, which marks the last beat of a frame. `format` describes `stream`.
pub fn place<'m>(
    rst: Signal<'m>,
    (stream, leaves): (&Lanes<'m>, Signal<'m>),
    labels: &BeatLabels<'m>,
    format: &Format,
    flow: FlowControl<'m>,
    out_ready: Option<Signal<'m>>,
) -> Vec<(Pin, Signal<'m>)> {
    let (m, &BeatLabels { ref indices, channel, last, .. }) = (rst.builder(), labels);
    flow.frame_leaves.into_iter().for_each(|wire| m.assign(wire, leaves & last));
    let (mut pins, mut data, mut nyquist) = (Vec::new(), stream.data(), stream.nyquist);
    // The N-point spectrum of real input has a bin N/2, the Nyquist bin, with a pin of its own. A
    // stream of powers already carries that bin separately, in `stream.nyquist`.
    if format.frame.has_nyquist && !format.is_power() {
        m.paragraph(
            "Bins 0 and N/2 are both real, so bin N/2 has travelled in the imaginary part of bin \
             0.",
        );
        nyquist = Some(data[0].im);
        data[0].im = m.wire("first_lane_im", indices[0].is(0).select(0, data[0].im));
    }
    for (data, index) in data.into_iter().zip(indices.iter().copied()) {
        match format.is_power() {
            true if format.is_decibels() => pins.push((Pin::OutDb, data.re)),
            true => pins.push((Pin::OutPower, data.re)),
            false if !data.is_complex() => pins.push((Pin::OutRe, data.re)),
            false => pins.extend([(Pin::OutRe, data.re), (Pin::OutIm, data.im)]),
        }
        pins.push((Pin::OutIndex, index));
    }
    pins.extend(channel.map(|channel| (Pin::OutChannel, channel)));
    pins.extend(nyquist.map(|bin| (Pin::OutNyquist, bin)));
    pins.push((Pin::OutLast, leaves & last));
    for (_, tags) in &stream.samples {
        pins.extend(tags.overflow.map(|overflow| (Pin::OutOverflow, leaves & overflow)));
        pins.extend(tags.exponent.map(|exponent| (Pin::OutExponent, exponent)));
    }
    match out_ready.zip(flow.room) {
        Some((out_ready, room)) => skid::place(rst, leaves, &pins, out_ready, room),
        None => [vec![(Pin::OutValid, leaves)], pins].concat(),
    }
}
