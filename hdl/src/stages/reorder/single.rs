//! The reorder buffer for one lane, in one RAM of one block. It does a power-of-two permutation,
//! such as a bit reversal, or a matrix transposition.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. The latency is the number of
//! samples written before reading starts, plus the RAM's read latency.

use pipefft_plan::Permutation;
use pipefft_rtl::{Shape, Signal};

use super::store::{ReorderRam, ReorderSpec};
use super::{masks, reverses};
use crate::clocked::Clocked;
use crate::context::{Block, Context};
use crate::frames::{Cursor, FrameCounters};
use crate::stream::{BeatTiming, Lane};

pub fn build<'m>(ctx: &Context<'m>, stream: Lane<'m>, spec: ReorderSpec) -> Block<'m> {
    let (&Context { m, c, ref frames, .. }, reorder) = (ctx, &spec.reorder.permutation);
    // `head_start` is the number of samples that are written before reading starts.
    let (format, n) = (&ctx.stage.input, reorder.block());
    let head_start = spec.head_start(format, format.frame.length);
    let words = n * frames.channels;
    let what = match reorder {
        _ if reorder.changes_nothing() => "Keeps blocks".to_owned(),
        Permutation::Binary { from, to, .. } => {
            format!("Reorders blocks from {from} to {to} order")
        }
        Permutation::Transpose { rows, columns } => {
            format!("Transposes blocks of {rows} rows by {columns} columns")
        }
    };
    let doc = format!(
        "{}{what} in one RAM of {words} words. Each block is written to the addresses from which \
         the previous block has just been read.",
        spec.doc()
    );

    m.paragraph("The write address.");
    let BeatTiming { valid, position } = stream.timing;
    let writing = c.when(valid);
    let written = match position {
        Some(position) => frames.cursor_at(writing, "write", position),
        None => frames.cursor(writing, "write_position", n),
    };
    let (written, phase) = spec.sum_phase(ctx, written, spec.ends_sum(ctx), "write");
    let write_address =
        written.channel.address("write", address(frames, reorder, "write", written, 0), n);

    m.paragraph(format!(
        "Reading starts once {head_start} samples have been written. It uses the address pattern \
         with which the next block is written."
    ));
    let store = ReorderRam::new(
        ctx,
        valid,
        written,
        (n, head_start),
        spec.sums.zip(phase),
        spec.prefix(ctx, 0),
    );
    // Writing starts with pattern 0, so reading starts with pattern 1.
    let read_address =
        store.read.channel.address("read", address(frames, reorder, "read", store.read, 1), n);

    m.paragraph("");
    // The RAM is bank 0 of 1. The tags are a sample's overflow flag and exponent, if any.
    let (data, tags) =
        stream.unpacked(store.place((0, 1), stream.word(), [write_address, read_address]), "");
    let output = Lane { timing: ctx.pass_valid(store.reading, store.read_clocks()), data, tags };
    let of_size = |size| spec.head_start(format, size) + store.read_clocks();
    let latencies = format.frame.sizes().into_iter().map(of_size).collect();
    let labels = store.labels(store.read_clocks());
    Block { latencies, labels, ..ctx.block(output, head_start + store.read_clocks(), &doc) }
}

/// The address for the cursor `at`, within the current channel's part of the RAM. The first block
/// after a reset uses pattern number `first`. `side` is the prefix of the new signals' names.
fn address<'m>(
    frames: &FrameCounters<'m>,
    permutation: &Permutation,
    side: &str,
    at: Cursor<'m>,
    first: usize,
) -> Signal<'m> {
    let (c, position, n) = (at.channel.per_position, at.position, permutation.block());
    let m = c.m;
    if permutation.changes_nothing() {
        return position;
    }
    let is_last = m.wire(&format!("{side}_last"), frames.is_last(position, n));
    if let Permutation::Transpose { columns, .. } = *permutation {
        return strided(c, side, n, position.is(columns), is_last, columns.pow(first as u32));
    }
    // Pattern k XORs the position with `masks[k]`, after a bit reversal if k is odd and the
    // permutation includes a reversal. Only a mask's highest and lowest bit can be set.
    let masks = masks(permutation);
    let pattern = c.when(is_last).counter(&format!("{side}_pattern"), masks.len(), first);
    let mut address = position;
    if reverses(permutation) {
        address =
            pattern.bit(0).select(frames.reversed(&format!("{side}_reversed"), position), position);
    }
    if masks[1] != 0 {
        // A mask's highest bit is half the frame size, so that bit moves if the size is chosen at
        // run time.
        let mask_of = |mask: usize| {
            if mask > 1 { frames.half(n) | (mask & 1) as i128 } else { m.constant(mask as i128) }
        };
        let mask = (1..masks.len()).fold(m.constant(0), |others, index| {
            pattern.is(index).select(mask_of(masks[index]), others)
        });
        address = address ^ m.wire(&format!("{side}_mask"), mask);
    }
    m.wire(&format!("{side}_address"), address)
}

/// The address for a transposition of `n` words.
///
/// A transposition multiplies each position by the number of columns, modulo `n - 1`. Every pattern
/// is therefore a constant stride. The next pattern's stride is the current pattern's address at
/// position `columns`, which `is_at_columns` marks.
fn strided<'m>(
    c: Clocked<'m>,
    side: &str,
    n: usize,
    is_at_columns: Signal<'m>,
    is_last: Signal<'m>,
    first_stride: usize,
) -> Signal<'m> {
    let (m, shape, modulus) = (c.m, Shape::counting(n), n as i128 - 1);
    let (address, stride) =
        (m.declare(&format!("{side}_address"), shape), m.declare(&format!("{side}_stride"), shape));
    let next_stride = c.when(is_at_columns).register(&format!("{side}_next_stride"), address);
    c.when(is_last).control(stride, first_stride as i128, next_stride);
    let sum = m.wire(&format!("{side}_sum"), address + stride);
    c.control(
        address,
        0,
        is_last.select(0, sum.less_than(n as i128).select(sum, sum - modulus)).wrap(shape),
    );
    address
}
