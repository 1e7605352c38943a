//! Extends each frame to the FFT length of a convolution, while the core pauses its input after the
//! frame. The appended samples are zeros for Bluestein's algorithm, and the tail of the previous
//! frame for overlap-save (`kind.overlaps`).
//!
//! Overlap-save usually puts those old samples before the new ones. The convolution is circular, so
//! putting them after only rotates the result.
//!
//! ```text
//! in ─┬──────────────────────────────────────────┐
//!     └─► tail of the previous frame ─► history ─┴─► out
//! ```
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. Latency 1.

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
    let what = if kind.overlaps { "samples from the end of the previous frame" } else { "zeros" };
    // `out_valid` rises one clock after `valid`, and stays high for the extended frames of all
    // channels.
    let timing = ctx.run_valid(valid, kind.length * frames.channels);
    let doc = format!("Extends each frame with {added} {what}.");
    ctx.block(Lane { timing, data, tags }, 1, &doc)
}

/// The last `length` samples of each channel's previous frame, timed to follow the end of the current frame.
fn history<'m>(
    ctx: &Context<'m>,
    valid: Signal<'m>,
    word: Signal<'m>,
    length: usize,
) -> Signal<'m> {
    let &Context { m, c, device, ref frames, .. } = ctx;
    m.paragraph(
        "Each frame's tail pushes the previous frame's tail out of the first delay line. The \
         second line delays that older tail until the frame has ended.",
    );
    let at = frames.cursor(c.when(valid), "position", frames.beats);
    let in_tail =
        m.wire("in_tail", valid & !at.position.less_than((frames.beats - length) as i128));
    // A delay line in RAM may lose the first word written after a reset. The register `latest`
    // makes that word a dummy instead of a sample.
    let (latest, beats) = (c.when(in_tail).register("latest", word), length * frames.channels);
    let tail = delay::word(c.when(in_tail), device, "tail", latest, beats - 1);
    let history = delay::word(c, device, "history", tail, beats);

    m.paragraph("The first frame after a reset has no previous frame, and gets zeros.");
    let [has_tail, has_history] =
        ["has_tail", "has_history"].map(|name| m.declare(name, Shape::BIT));
    let at_end = c.when(valid & frames.ends(at, frames.beats));
    // A reset clears both flags. `has_tail` is set by the end of the first frame, and `has_history`
    // by the end of the second.
    at_end.control(has_tail, 0, m.constant(1));
    at_end.control(has_history, 0, has_tail);
    has_history.select(history, 0)
}
