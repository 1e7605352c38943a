//! Keeps the first `length` samples of each frame. After a circular convolution, the samples that
//! it drops are the ones that have wrapped around.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. Latency 1.
//!
//! A `Lane` is a stream of one sample per clock, and its tags are its overflow flag and exponent,
//! if any. `frames.beats` is the length of an input frame, and `at.position` a sample's number in
//! it. `m` builds the Verilog module, and `c` makes registers with its reset and clock enable.

use pipefft_plan::Discard;

use crate::context::{Block, Context};
use crate::stream::Lane;

pub fn build<'m>(ctx: &Context<'m>, stream: Lane<'m>, &Discard { length }: &Discard) -> Block<'m> {
    let (&Context { m, c, ref frames, .. }, valid) = (ctx, stream.timing.valid);
    let at = frames.cursor(c.when(valid), "position", frames.beats);
    let is_kept = m.wire("is_kept", valid & at.position.less_than(length as i128));
    // The sample and its tags share one register. `unpacked` splits it into the wires `out_*`,
    // whose names get no suffix.
    let (data, tags) = stream.unpacked(c.register("word", stream.word()), "");
    let doc = format!("Keeps the first {length} of each {} samples. ", frames.beats);
    ctx.block(Lane { timing: ctx.pass_valid(is_kept, 1), data, tags }, 1, &doc)
}
