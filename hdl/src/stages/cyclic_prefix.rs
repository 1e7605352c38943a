//! Outputs the tail of each frame, and then the frame from its start. This inserts a cyclic prefix,
//! or centers a spectrum of odd length.
//!
//! The tail, from sample `start` on, passes straight through. The samples from 0 on follow from a
//! delay line of one frame, until `length` samples have been output.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is
//! `start * channels + 1`.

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
        "Outputs {length} samples for each frame: from sample {start} to the end, and then on \
         from sample 0."
    );
    // From here on `n`, `start` and `length` count the samples of all channels.
    let [n, start, length] = [n, start, length].map(|samples| samples * channels);
    let (&Context { m, c, .. }, valid) = (ctx, stream.timing.valid);
    // High for the samples from `start` on.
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
    // `run_valid` raises `out_valid` one clock after `in_tail`, for `length` clocks.
    ctx.block(Lane { timing: ctx.run_valid(in_tail, length), data, tags }, latency, &doc)
}
