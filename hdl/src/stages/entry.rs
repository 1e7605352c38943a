//! Lets frames of one size into the pipeline, past the stages that they are too short for.

use pipefft_plan::Entry;

use crate::lanes::Lanes;
use crate::live::Live;
use crate::site::{Block, Site};
use crate::stream::Stream;

pub fn build<'m>(site: &Site<'m>, input: Stream<'m>, entry: &Entry) -> Block<'m> {
    let (&Site { m, c, ref frames, side, .. }, size) = (site, entry.size);
    let (mut valid, mut data) = (input.timing.valid, input.data);
    let is_chosen =
        m.wire("is_chosen", frames.last_position().map_or(m.constant(1), |mask| mask.is(size - 1)));
    if size == frames.n {
        valid = valid & is_chosen;
    } else {
        let direct = Lanes::from(side.direct).inside(m, "direct").lane(0);
        let live = Live::when(c, is_chosen & direct.timing.valid);
        valid = is_chosen.select(direct.timing.valid, valid);
        data = direct.data.with(data, |direct, part| {
            let raised = direct.shift_left(entry.gain_bits);
            is_chosen.select(live.narrow("a direct sample", raised, part.shape()), part)
        });
    }
    let data = data.register(c, "out");
    site.pipelined(valid, vec![data], 1, &format!("Where frames of {size} samples enter."))
}
