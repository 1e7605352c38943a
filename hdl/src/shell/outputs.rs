//! Turns the last block's stream into the core's output signals. It adds the bin numbers and the
//! last-of-frame flag and, for AXI4-Stream, a skid buffer. The latency is 1 with that buffer, and
//! otherwise 0.

use pipefft_plan::{Format, Pin};
use pipefft_rtl::Signal;

use super::{FlowControl, bin_counter, skid};
use crate::clocked::Clocked;
use crate::lanes::Lanes;
use crate::stages::Pipeline;

/// Returns each output pin with its signal. A per-lane pin appears once for each lane, in lane
/// order. Also drives `flow.room` and `flow.frame_leaves`.
pub fn place<'m>(
    pipeline: &Pipeline<'m, '_>,
    stream: &Lanes<'m>,
    format: &Format,
    flow: FlowControl<'m>,
    out_ready: Option<Signal<'m>>,
) -> Vec<(Pin, Signal<'m>)> {
    let Clocked { m, rst, en } = pipeline.c;
    m.paragraph(
        "The last stage's output is transferred on a clock on which the pipeline advances.",
    );
    let leaves = m.wire("leaves", stream.timing.valid & en);
    let bin_counter::BeatLabels { indices, channel, last } =
        bin_counter::place(rst, leaves, pipeline.frames, format);
    flow.frame_leaves.into_iter().for_each(|wire| m.assign(wire, leaves & last));
    let (mut sample, mut data, mut nyquist) = (Vec::new(), stream.data(), stream.nyquist);
    if format.frame.has_nyquist && !format.is_power() {
        m.paragraph(
            "Bins 0 and N/2 are both real, so bin N/2 has travelled in the imaginary part of bin \
             0.",
        );
        nyquist = Some(data[0].im);
        data[0].im = m.wire("first_lane_im", indices[0].is(0).select(0, data[0].im));
    }
    for (data, index) in data.into_iter().zip(indices) {
        match format.is_power() {
            true => sample.push((Pin::OutPower, data.re)),
            false => sample.extend([(Pin::OutRe, data.re), (Pin::OutIm, data.im)]),
        }
        sample.push((Pin::OutIndex, index));
    }
    sample.extend(channel.map(|channel| (Pin::OutChannel, channel)));
    sample.extend(nyquist.map(|bin| (Pin::OutNyquist, bin)));
    sample.push((Pin::OutLast, leaves & last));
    for (_, tags) in &stream.samples {
        sample.extend(tags.overflow.map(|overflow| (Pin::OutOverflow, leaves & overflow)));
        sample.extend(tags.exponent.map(|exponent| (Pin::OutExponent, exponent)));
    }
    match out_ready.zip(flow.room) {
        Some((out_ready, room)) => skid::place(rst, leaves, &sample, out_ready, room),
        None => [vec![(Pin::OutValid, leaves)], sample].concat(),
    }
}
