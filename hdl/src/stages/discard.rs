//! Keeps the first `length` samples of each frame. After a circular convolution, the dropped
//! samples are the ones that have wrapped around.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. Latency 1.

use pipefft_plan::Discard;

use crate::context::{Block, Context};
use crate::stream::Lane;

pub fn build<'m>(ctx: &Context<'m>, stream: Lane<'m>, &Discard { length }: &Discard) -> Block<'m> {
    let (&Context { m, c, ref frames, .. }, valid) = (ctx, stream.timing.valid);
    let at = frames.cursor(c.when(valid), "position", frames.beats);
    let is_kept = m.wire("is_kept", valid & at.position.less_than(length as i128));
    // The sample and its tags share one register. `unpacked` splits the register into the wires
    // `out_*`, and `""` is the suffix of their names.
    let (data, tags) = stream.unpacked(c.register("word", stream.word()), "");
    let doc = format!("Keeps the first {length} of each {} samples. ", frames.beats);
    ctx.block(Lane { timing: ctx.pass_valid(is_kept, 1), data, tags }, 1, &doc)
}
