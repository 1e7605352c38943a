//! The block-exponent detector. For each channel's frame it finds the smallest extra right shift
//! with which no output of the core saturates. The samples pass through unchanged.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. `extra_shift` is the result, and
//! `extra_shift_valid` is high for one enabled clock for each result. The samples' latency is
//! [`LATENCY`].
//!
//! The extra shift is at most `detector.most`, and is added to the core's smallest shift. With no
//! extra shift, its LSB is worth `2^(out_lsb - word.lsb)` LSBs of this block's input. A queue
//! carries the extra shift, as a `SidebandValue`, to the shifter behind the reorder RAM.

use pipefft_plan::{ExponentDetector, FrameValue};
use pipefft_rtl::Shape;

use crate::context::{Block, Context, SidebandValue};
use crate::guard::Guard;
use crate::memory::queue;
use crate::stream::Lane;

/// The clocks from a frame's last sample to `extra_shift_valid`.
const MEASURING: usize = 4;
/// The samples are delayed so that a frame's extra shift gets through the queue before the frame
/// leaves the reorder RAM that follows. At the earliest, that RAM outputs a frame's first sample
/// one clock after taking the frame's last sample.
const LATENCY: usize = MEASURING + queue::LATENCY - 1;

pub fn build<'m>(ctx: &Context<'m>, input: Lane<'m>, detector: &ExponentDetector) -> Block<'m> {
    let (&Context { m, c, ref frames, .. }, word) = (ctx, ctx.stage.input.word);
    let (valid, data, guard) = (input.timing.valid, input.data, Guard::when(c, input.timing.valid));
    let passed = data.delayed(c, "out", LATENCY);

    m.paragraph(
        "The magnitudes of re and im, plus a margin in case rounding carries into the next bit.",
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

    m.paragraph(
        "OR the magnitudes of a frame together. The highest bit that is set gives the shift.",
    );
    let is_margin_valid = c.delayed_flag("margin_valid", valid, 2);
    let position = frames.cursor(c.when(is_margin_valid), "margin_position", frames.beats).position;
    let bits_seen = m.declare("bits_seen", shape);
    // The OR of the magnitudes so far, in the current sample's channel.
    let before = c.delayed("channel_bits_seen", bits_seen, frames.channels - 1);
    m.clock(
        bits_seen,
        position.is(0).select(0, before) | with_margin.re | with_margin.im,
        c.en,
        None,
    );
    let is_done = is_margin_valid & frames.is_last(position, frames.beats);
    // `is_done` is already 2 clocks behind the input.
    let value_valid = c.delayed_flag("extra_shift_valid", is_done, MEASURING - 2);
    // The lowest magnitude bit that does not fit the output without an extra shift.
    let first_bit = (detector.out_lsb - word.lsb) as u32 + detector.out_width - 1;
    // A priority encoder. The largest shift also covers all higher bits.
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
