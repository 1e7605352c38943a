//! Starts a frame in its middle: the tail passes straight through, and the frame follows from a
//! delay line. This inserts a cyclic prefix, and centers a spectrum of odd length.

use pipefft_plan::CyclicPrefix;

use crate::context::{Block, Context};
use crate::memory::delay;
use crate::stream::Lane;

pub fn build<'m>(
    ctx: &Context<'m>,
    stream: Lane<'m>,
    &CyclicPrefix { n, start, length }: &CyclicPrefix,
) -> Block<'m> {
    let channels = ctx.stage.input.channels;
    let latency = start * channels + 1;
    let doc = format!(
        "Gives {length} samples of each frame, from number {start} on and round again from 0."
    );
    let [n, start, length] = [n, start, length].map(|samples| samples * channels);
    let (&Context { m, c, .. }, valid) = (ctx, stream.timing.valid);
    let mut in_tail = valid;
    if start > 0 {
        in_tail = m.wire(
            "in_tail",
            in_tail & !c.when(valid).counter("position", n, 0).less_than(start as i128),
        );
    }
    let word = m.wire("word", stream.word());
    let held = delay::word(c, ctx.device, "held", word, n);
    m.paragraph("");
    let chosen = c.register("chosen", in_tail.select(word, held));
    let (data, tags) = stream.unpacked(chosen, "");
    ctx.block(Lane { timing: ctx.run_valid(in_tail, length), data, tags }, latency, &doc)
}
