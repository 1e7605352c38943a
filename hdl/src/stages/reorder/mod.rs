//! The reorder buffer: permutes each block of samples, in a RAM of only one block.
//!
//! Each block is written to the addresses in the order in which the previous block is read from
//! them. A pattern is one block's sequence of addresses. Pattern k is the permutation applied k
//! times.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is the number of
//! beats written before reading can start, plus a few registers.
//!
//! The buffer can also insert a cyclic prefix, by reading the end of a block first. The next block must
//! then come later by the length of that prefix.
//!
//! A power-of-two reorder, `Permutation::Binary`, converts between natural, bit-reversed and
//! centered order. The centered order has DC in the middle, and so inverts a position's highest
//! bit.

mod banked;
pub mod paired;
pub mod prefix;
mod single;
mod store;

use pipefft_plan::{Accumulate, Order, Permutation, Reorder};
use pipefft_rtl::Signal;

use crate::context::{Block, Context};
use crate::frames::FrameCounters;
use crate::lanes::Lanes;

use store::ReorderSpec;

/// With `sums`, the RAM also accumulates several frames, and only their totals are output.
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

/// The input position of the sample that a power-of-two reorder outputs at `position`.
pub fn source<'m>(
    frames: &FrameCounters<'m>,
    permutation: &Permutation,
    position: Signal<'m>,
) -> Signal<'m> {
    // `frames.reversed` reverses the bits of the current frame size, which may be set at run time.
    let source =
        if reverses(permutation) { frames.reversed("next_reversed", position) } else { position };
    if permutation.source(0) == 0 { source } else { source ^ permutation.source(0) as i128 }
}

/// Whether the permutation includes a bit reversal.
fn reverses(permutation: &Permutation) -> bool {
    matches!(*permutation, Permutation::Binary { from, to, .. } if (from == Order::BitReversed) != (to == Order::BitReversed))
}

/// The XOR masks of a power-of-two reorder. Pattern k has the address `position ^ masks[k]`, where
/// the position is first bit-reversed if k is odd and the permutation includes a reversal. Only the
/// lowest and the highest bit of a mask can be set. The patterns repeat after the last mask.
fn masks(permutation: &Permutation) -> Vec<usize> {
    // Mask k is the permutation applied k times to position 0. The masks repeat with a period that
    // divides 4.
    let masks = Vec::from_iter(
        std::iter::successors(Some(0), |&mask| Some(permutation.source(mask))).take(4),
    );
    masks[..if masks[2] == 0 { 2 } else { 4 }].to_vec()
}
