//! Fills each frame up for a convolution, while the input rests.
//!
//! ```text
//! in ─┬────────────────────────────────────────┐
//!     └─► tail of the frame before ─► history ─┴─► out
//! ```

use pipefft_plan::Extend;
use pipefft_rtl::{Shape, Signal};

use crate::context::{Block, Context};
use crate::memory::delay;
use crate::stream::Lane;

pub fn build<'m>(ctx: &Context<'m>, stream: Lane<'m>, kind: &Extend) -> Block<'m> {
    let (&Context { m, c, ref frames, .. }, valid) = (ctx, stream.timing.valid);
    let (word, added) = (m.wire("word", stream.word()), kind.length - frames.beats);
    let filling = if kind.overlaps { history(ctx, valid, word, added) } else { m.constant(0) };
    m.paragraph("");
    let (data, tags) = stream.unpacked(c.register("chosen", valid.select(word, filling)), "");
    let what = if kind.overlaps { "samples from the end of the one before" } else { "zeros" };
    let timing = ctx.run_valid(valid, kind.length * frames.channels);
    let doc = format!("Follows each frame with {added} {what}.");
    ctx.block(Lane { timing, data, tags }, 1, &doc)
}

fn history<'m>(
    ctx: &Context<'m>,
    valid: Signal<'m>,
    word: Signal<'m>,
    length: usize,
) -> Signal<'m> {
    let &Context { m, c, device, ref frames, .. } = ctx;
    m.paragraph("A frame's tail pushes out the one before, which then waits for the frame's end.");
    let at = frames.cursor(c.when(valid), "position", frames.beats);
    let in_tail =
        m.wire("in_tail", valid & !at.position.less_than((frames.beats - length) as i128));
    // A delay line may lose its first word after a reset, so that must not be a sample.
    let latest = c.when(in_tail).register("latest", word);
    let tail = delay::word(c.when(in_tail), device, "tail", latest, length - 1);
    let history = delay::word(c, device, "history", tail, length);

    m.paragraph("The first frame after a reset has zeros before it.");
    let [has_tail, has_history] =
        ["has_tail", "has_history"].map(|name| m.declare(name, Shape::BIT));
    let at_end = c.when(valid & frames.ends(at, frames.beats));
    at_end.control(has_tail, 0, m.constant(1));
    at_end.control(has_history, 0, has_tail);
    has_history.select(history, 0)
}
