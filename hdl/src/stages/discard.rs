//! Drops the results of a convolution that have wrapped round.

use pipefft_plan::Discard;

use crate::site::{Block, Site};
use crate::stream::Stream;

pub fn build<'m>(site: &Site<'m>, stream: Stream<'m>, &Discard { length }: &Discard) -> Block<'m> {
    let (&Site { m, c, ref frames, .. }, valid) = (site, stream.timing.valid);
    let at = frames.cursor(c.when(valid), "position", frames.n);
    let is_kept = m.wire("is_kept", valid & at.position.less_than(length as i128));
    let (data, tags) = stream.unpacked(c.register("word", stream.word()), "");
    let doc = format!("Keeps the first {length} of each {} samples. ", frames.n);
    site.block(Stream { timing: site.pass_valid(is_kept, 1), data, tags }, 1, &doc)
}
