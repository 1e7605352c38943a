//! Turns the last block's stream into the core's outputs.

use pipefft_plan::{Format, Pin};
use pipefft_rtl::Signal;

use super::{FlowControl, bin_counter, skid};
use crate::clocked::Clocked;
use crate::lanes::Lanes;
use crate::stages::Pipeline;

pub fn place<'m>(
    pipeline: &Pipeline<'m, '_>,
    stream: &Lanes<'m>,
    format: &Format,
    flow: FlowControl<'m>,
    out_ready: Option<Signal<'m>>,
) -> Vec<(Pin, Signal<'m>)> {
    let Clocked { m, rst, en } = pipeline.c;
    m.paragraph("A sample leaves on the clock that moves the pipeline on.");
    let leaves = m.wire("leaves", stream.timing.valid & en);
    let bin_counter::BeatLabels { indices, channel, last } =
        bin_counter::place(rst, leaves, pipeline.frames, format);
    flow.frame_leaves.into_iter().for_each(|wire| m.assign(wire, leaves & last));
    // A pin that each lane has comes once for each, in their order.
    let (mut sample, mut data, mut nyquist) = (Vec::new(), stream.data(), stream.nyquist);
    if format.frame.has_nyquist && !format.is_power() {
        m.paragraph("The imaginary part of bin 0 has carried the last bin.");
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
