//! Shifts each frame circularly, to convert between natural and centered order.
//!
//! The tail, from sample `start` on, passes straight through. The samples from 0 on follow from a
//! delay line of one frame.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is
//! `start * channels + 1`.

use pipefft_plan::CircularShift;

use crate::context::{Block, Context};
use crate::memory::delay;
use crate::stream::Lane;

pub fn build<'m>(ctx: &Context<'m>, stream: Lane<'m>, shift: &CircularShift) -> Block<'m> {
    let doc = format!(
        "Outputs each frame from sample {} to the end, and then on from sample 0.",
        shift.start
    );
    // `n` and `start` count the samples of all channels.
    let [n, start] = [shift.n, shift.start].map(|samples| samples * ctx.stage.input.channels);
    let (&Context { m, c, .. }, valid) = (ctx, stream.timing.valid);
    let position = c.when(valid).counter("position", n, 0);
    let in_tail = m.wire("in_tail", valid & !position.less_than(start as i128));
    let word = m.wire("word", stream.word());
    let held = delay::word(c, ctx.device, "held", word, n);
    m.paragraph("");
    let chosen = c.register("chosen", in_tail.select(word, held));
    let (data, tags) = stream.unpacked(chosen, "");
    // `run_valid` raises `out_valid` one clock after `in_tail`, for `n` clocks.
    ctx.block(Lane { timing: ctx.run_valid(in_tail, n), data, tags }, start + 1, &doc)
}
