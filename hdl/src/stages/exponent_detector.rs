//! Finds the exponent of each channel's frame for block floating point, while the samples pass unchanged.

use pipefft_plan::{ExponentDetector, FrameValue};
use pipefft_rtl::Shape;

use crate::context::{Block, Context, SidebandValue};
use crate::guard::Guard;
use crate::memory::queue;
use crate::stream::Lane;

/// From a frame's last sample to `found`.
const MEASURING: usize = 4;
/// The reorder memory gives a frame's first sample one clock after it takes the last, at the
/// earliest. The exponent must be through its queue by then.
const LATENCY: usize = MEASURING + queue::LATENCY - 1;

pub fn build<'m>(ctx: &Context<'m>, input: Lane<'m>, detector: &ExponentDetector) -> Block<'m> {
    let (&Context { m, c, ref frames, .. }, word) = (ctx, ctx.stage.input.word);
    let (valid, data, guard) = (input.timing.valid, input.data, Guard::when(c, input.timing.valid));
    let passed = data.delayed(c, "out", LATENCY);

    m.paragraph(
        "Each component's size, and a margin for one that rounding would carry into the next bit.",
    );
    let shape = Shape::unsigned(word.width);
    let magnitude = data.map("magnitude", |name, part| {
        let absolute = part.top_bit().select(!part, part) + part.top_bit();
        c.register(name, guard.narrow(name, absolute, shape))
    });
    let with_margin = magnitude.map("with_margin", |name, magnitude| {
        let raised = magnitude + magnitude.shift_right(detector.out_width - 1);
        c.register(name, guard.later(1).narrow(name, raised, shape))
    });

    m.paragraph("Gather the bits that the frame sets.");
    let is_margin_valid = c.delayed_flag("margin_valid", valid, 2);
    let position = frames.cursor(c.when(is_margin_valid), "margin_position", frames.beats).position;
    let bits_seen = m.declare("bits_seen", shape);
    let before = c.delayed("channel_bits_seen", bits_seen, frames.channels - 1);
    m.clock(
        bits_seen,
        position.is(0).select(0, before) | with_margin.re | with_margin.im,
        c.en,
        None,
    );
    let is_done = is_margin_valid & frames.is_last(position, frames.beats);
    let value_valid = c.delayed_flag("extra_shift_valid", is_done, MEASURING - 2);
    let first_bit = (detector.out_lsb - word.lsb) as u32 + detector.out_width - 1;
    let extra = (0..detector.most).fold(m.constant(0), |smaller, extra| {
        let bit = first_bit + extra;
        let is_beyond = if extra + 1 == detector.most {
            !bits_seen.shift_right(bit).is(0)
        } else {
            bits_seen.bit(bit)
        };
        if bit < word.width { is_beyond.select(i128::from(extra) + 1, smaller) } else { smaller }
    });
    let value = c.register("extra_shift", extra.wrap(Shape::of(detector.most.into())));
    let doc = "Finds the smallest extra shift with which a frame cannot saturate.";
    let sideband_out = SidebandValue {
        what: FrameValue::ExtraShift,
        valid: value_valid,
        value,
        per_frame: frames.channels,
    };
    Block { sideband_out: Some(sideband_out), ..ctx.pipelined(valid, vec![passed], LATENCY, doc) }
}
