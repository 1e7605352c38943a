//! The multiplexer at which frames of one run-time size enter the pipeline. A short frame needs
//! fewer butterflies, so it skips the first stages.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. `direct_*` carries the samples
//! from ahead of the first butterfly, and is selected if the current frame size is `entry.size`.
//! Latency 1.

use pipefft_plan::Entry;

use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::lanes::Lanes;
use crate::stream::Lane;

pub fn build<'m>(ctx: &Context<'m>, input: Lane<'m>, entry: &Entry) -> Block<'m> {
    let (&Context { m, c, ref frames, sideband, .. }, size) = (ctx, entry.size);
    let (mut valid, mut data) = (input.timing.valid, input.data);
    let is_chosen =
        m.wire("is_chosen", frames.last_position().map_or(m.constant(1), |mask| mask.is(size - 1)));
    if size == frames.beats {
        // This is the entry for the largest size, ahead of all butterflies. It keeps shorter frames
        // out of the stages that they skip.
        valid = valid & is_chosen;
    } else {
        let direct = Lanes::from(sideband.direct).inside(m, "direct").lane(0);
        let guard = Guard::when(c, is_chosen & direct.timing.valid);
        valid = is_chosen.select(direct.timing.valid, valid);
        data = direct.data.with(data, |direct, part| {
            // The shift by `gain_bits` aligns the direct sample with the word format of `in_*`.
            let raised = direct.shift_left(entry.gain_bits);
            is_chosen.select(guard.narrow("a direct sample", raised, part.shape()), part)
        });
    }
    let data = data.register(c, "out");
    ctx.pipelined(
        valid,
        vec![data],
        1,
        &format!(
            "Frames of {size} samples enter the pipeline here, and skip any earlier butterflies."
        ),
    )
}
