//! Finds the exponent of each channel's frame for block floating point, while the samples pass unchanged.

use pipefft_plan::{ExponentDetector, FrameValue};
use pipefft_rtl::Shape;

use crate::live::Live;
use crate::memory::queue;
use crate::site::{Block, Finding, Site};
use crate::stream::Stream;

/// From a frame's last sample to `found`.
const MEASURING: usize = 4;
/// The reorder memory gives a frame's first sample one clock after it takes the last, at the
/// earliest. The exponent must be through its queue by then.
const LATENCY: usize = MEASURING + queue::LATENCY - 1;

pub fn build<'m>(site: &Site<'m>, input: Stream<'m>, measure: &ExponentDetector) -> Block<'m> {
    let (&Site { m, c, ref frames, .. }, word) = (site, site.stage.input.word);
    let (valid, data, live) = (input.timing.valid, input.data, Live::when(c, input.timing.valid));
    let passed = data.delayed(c, "out", LATENCY);

    m.paragraph(
        "Each component's size, and a margin for one that rounding would carry into the next bit.",
    );
    let shape = Shape::unsigned(word.width);
    let size = data.map("size", |name, part| {
        c.register(
            name,
            live.narrow(name, part.top_bit().select(!part, part) + part.top_bit(), shape),
        )
    });
    let reach = size.map("reach", |name, size| {
        c.register(
            name,
            live.later(1).narrow(name, size + size.shift_right(measure.out_width - 1), shape),
        )
    });

    m.paragraph("Gather the bits that the frame sets.");
    let is_reach_valid = c.delayed_flag("reach_valid", valid, 2);
    let position = frames.cursor(c.when(is_reach_valid), "reach_position", frames.n).position;
    let seen = m.declare("seen", shape);
    let before = c.delayed("seen_in_channel", seen, frames.channels - 1);
    m.clock(seen, position.is(0).select(0, before) | reach.re | reach.im, c.en, None);
    let is_done = is_reach_valid & frames.is_last(position, frames.n);
    let found = c.delayed_flag("found", is_done, MEASURING - 2);
    let first_bit = (measure.out_lsb - word.lsb) as u32 + measure.out_width - 1;
    let extra = (0..measure.most).fold(m.constant(0), |smaller, extra| {
        let bit = first_bit + extra;
        let is_beyond =
            if extra + 1 == measure.most { !seen.shift_right(bit).is(0) } else { seen.bit(bit) };
        if bit < word.width { is_beyond.select(i128::from(extra) + 1, smaller) } else { smaller }
    });
    let value = c.register("extra_shift", extra.wrap(Shape::of(measure.most.into())));
    let doc = "Finds the smallest extra shift with which a frame cannot saturate.";
    let finding = Finding { what: FrameValue::ExtraShift, found, value, values: frames.channels };
    Block { finding: Some(finding), ..site.pipelined(valid, vec![passed], LATENCY, doc) }
}
