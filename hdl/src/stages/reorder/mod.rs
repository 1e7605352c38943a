//! Changes the order within each block of samples, in as many words of memory.
//!
//! Each block is written to the addresses in the order in which the block before it is read. The
//! address pattern therefore changes from block to block: the k-th is the reordering done k times.

mod banked;
pub mod paired;
mod single;
mod store;

use pipefft_plan::{Accumulate, Order, Permutation, Reorder};
use pipefft_rtl::Signal;

use crate::context::{Block, Context};
use crate::frames::FrameCounters;
use crate::lanes::Lanes;

use store::ReorderSpec;

pub fn build<'m>(
    ctx: &Context<'m>,
    input: &Lanes<'m>,
    reorder: &Reorder,
    sums: Option<&Accumulate>,
) -> Block<'m> {
    let spec = ReorderSpec { reorder, sums };
    match input.samples.len() {
        1 => single::build(ctx, input.lane(0), spec),
        _ => banked::build(ctx, input, spec),
    }
}

/// The incoming position of the sample that leaves a binary reorder at `position`.
pub fn source<'m>(
    frames: &FrameCounters<'m>,
    permutation: &Permutation,
    position: Signal<'m>,
) -> Signal<'m> {
    let source =
        if reverses(permutation) { frames.reversed("next_reversed", position) } else { position };
    if permutation.source(0) == 0 { source } else { source ^ permutation.source(0) as i128 }
}

fn reverses(permutation: &Permutation) -> bool {
    matches!(*permutation, Permutation::Binary { from, to, .. } if (from == Order::BitReversed) != (to == Order::BitReversed))
}

/// Pattern k of a binary reorder is the position, reversed k times if need be, XOR mask k. A mask has
/// at most the lowest bit and the highest. After the last one they repeat.
fn masks(permutation: &Permutation) -> Vec<usize> {
    let masks = Vec::from_iter(
        std::iter::successors(Some(0), |&mask| Some(permutation.source(mask))).take(4),
    );
    masks[..if masks[2] == 0 { 2 } else { 4 }].to_vec()
}
