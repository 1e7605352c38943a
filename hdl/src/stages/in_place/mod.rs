//! The transform of a memory-based core: one radix-2² butterfly and one rotator, which work in place
//! on a RAM.
//!
//! ```text
//!                              in ─►┐
//!     ┌─► RAM ─┬─► two butterflies ─┴─► rotator ─┐
//!     │        └─► out                           │
//!     └──────────────────────────────────────────┘
//! ```
//!
//! A frame is first loaded through the rotator, which applies any window. Each pass then sends all
//! samples once around the loop, one on each clock, in groups of four that it writes back to their own
//! addresses. The results lie in bit-reversed order, so the unloading reads them with reversed
//! addresses. With real input the unloading goes around the loop too, as the real-FFT split.
//!
//! Ports: `rst`, `en`, and the sample streams `in_*` and `out_*`. No frame may enter before the one
//! before has left. With real input, each result is held for two clocks. The latency is that of the
//! loading, of all passes and of the unloading's first read. Each pass waits for its last sample to be
//! written.

mod butterflies;
mod coefficients;
mod passes;
mod rotator;

use pipefft_plan::{InPlace, Order, Payload};
use pipefft_rtl::{Shape, Signal};

use super::rotator::pre_adder_clocks;
use crate::context::{Block, Context};
use crate::guard::Guard;
use crate::lanes::Lanes;
use crate::memory::ram;
use crate::pair::Pair;
use passes::{GroupCursor, Phase};
use rotator::Rotated;

pub fn build<'m>(ctx: &Context<'m>, input: &Lanes<'m>, kind: &InPlace) -> Block<'m> {
    let &Context { m, c, stage, device, .. } = ctx;
    let (is_real, points) = (stage.input.payload == Payload::Real, kind.points());
    let [first, second, rotator] = &kind.data_path(stage);
    let phase = Phase::declare(ctx, points, is_real);
    let stored = Shape::signed(kind.width);
    let result = Pair { re: m.declare("result_re", stored), im: m.declare("result_im", stored) };
    let result_valid = m.declare("result_valid", Shape::BIT);

    m.paragraph("Each sample is written back to the address that it was read from.");
    let read = GroupCursor::new(c.when(phase.is_reading), "read", &phase);
    let written = GroupCursor::new(c.when(result_valid), "write", &phase);
    phase.advance(c, phase.is_reading & read.is_last, result_valid & written.is_last);
    let unloaded = unloading_address(ctx, &read, is_real);
    let read_address = phase.is_unloading.select(unloaded, read.address(&phase));
    let layout = device.ram_layout(points);
    let ports = ram::Connections {
        write: c.en & result_valid & !phase.is_unloading,
        write_address: m.wire("write_address", written.address(&phase)),
        word: result.packed(),
        read: c.en,
        read_address: c.register("read_address", read_address),
        layout,
    };
    let is_used = Guard::when(c, phase.is_reading).later(2);
    let sample = result.unpacked(ram::place("ram", device, points, ports, Some(is_used)), 0);
    let (sample, read_clocks) = (sample.wire("stored"), 1 + layout.read_clocks());

    // `circles` is high for each read whose sample goes around the loop.
    let circles = m.wire("circles", phase.is_reading & (!phase.is_unloading | i128::from(is_real)));
    let sample_valid = c.delayed_flag("stored_valid", circles, read_clocks);
    let (sums, sums_valid, butterfly_clocks) =
        butterflies::place(ctx, [first, second], &phase, (sample, sample_valid));
    // The rotator's operand is a register, and its `sin` follows that by `due` clocks.
    let (to_operand, due) = (read_clocks + butterfly_clocks + 1, pre_adder_clocks(device));
    let (twiddle, load_clocks) =
        coefficients::place(ctx, kind, &phase, input.timing, (circles, to_operand + due));

    m.paragraph("The rotator takes the input while a frame is loaded, and otherwise the butterflies' results.");
    let (entering, entering_valid) = loading(ctx, kind, input, load_clocks - due - 1);
    let operand = entering.with(sums, |entering, sum| {
        let doubled = phase.has_pairs.select(sum.shift_left(1), sum);
        phase.is_loading.select(entering, doubled).wrap(sum.shape())
    });
    let operand = operand.register(c, "operand");
    let operand_valid = c.delayed_flag("operand_valid", entering_valid | sums_valid, 1);
    let Rotated { value: rotated, clocks: rotator_clocks, squares } =
        rotator::place(ctx, rotator, kind, (operand_valid, operand), (twiddle, due));
    m.assign(result.re, rotated.re);
    m.assign(result.im, rotated.im);
    m.assign(result_valid, c.delayed_flag("rotated_valid", operand_valid, rotator_clocks));

    let loop_clocks = to_operand + rotator_clocks;
    let (data, valid, unload_clocks) = match is_real {
        true => {
            let valid = result_valid & phase.is_unloading;
            (
                real_bins(ctx, result, valid, &written),
                c.delayed_flag("out_valid", valid, 2),
                loop_clocks + 2,
            )
        }
        false => {
            let (valid, shape) = (phase.is_reading & phase.is_unloading, ctx.output_shape());
            let data = sample.each(|part| part.wrap(shape)).wire("out");
            (data, c.delayed_flag("out_valid", valid, read_clocks), read_clocks)
        }
    };
    let latency = |size: usize| {
        let points = if is_real { size / 2 } else { size };
        let passes = points.ilog2().div_ceil(2) as usize * (points + loop_clocks);
        size + load_clocks - due + rotator_clocks + passes + unload_clocks
    };
    let latencies = Vec::from_iter(stage.input.frame.sizes().into_iter().map(latency));
    let doc = "Loads a frame into a RAM, transforms it in place with one radix-2^2 butterfly, and \
               unloads it in order. No frame may enter before the one before has left.";
    let block = ctx.block(Lanes::untagged(ctx.timing(valid), vec![data]), latencies[0], doc);
    Block { latencies, squares, ..block }
}

/// Returns the input samples as the rotator's operands, and their valid flag, `clocks` clocks after
/// the input. Two real samples become one complex operand.
fn loading<'m>(
    ctx: &Context<'m>,
    kind: &InPlace,
    input: &Lanes<'m>,
    clocks: usize,
) -> (Pair<'m>, Signal<'m>) {
    let (c, mut valid) = (ctx.c, input.timing.valid);
    let mut sample = input.lane(0).data.delayed(c, "late", clocks);
    if clocks > 0 {
        valid = c.delayed_flag("late_valid", valid, clocks);
    }
    if !sample.is_complex() {
        sample = Pair { re: c.register("earlier", sample.re), im: sample.re };
        valid = valid & c.when(valid).counter("is_later", 2, 0);
    }
    // The rotator divides by 4.
    let aligned =
        |part: Signal<'m>| ctx.frames.by_size(|size| part.shift_left(kind.load_shifts[size] + 2));
    (sample.each(aligned), valid)
}

/// The address of the result that the cursor `read` stands for. With real input, group k reads Z[k]
/// and then Z[-k].
fn unloading_address<'m>(ctx: &Context<'m>, read: &GroupCursor<'m>, is_real: bool) -> Signal<'m> {
    let GroupCursor { group, member, .. } = *read;
    if is_real {
        let is_second = member.bit(0);
        let bin = (is_second.select(!group, group) + is_second).wrap(group.shape());
        return ctx.m.wire("bin", bin).reversed();
    }
    let position = group.concat(member).wrap(Shape::counting(ctx.frames.beats));
    // Centered order starts at bin N/2, and the top bit of a bin is the lowest of its address.
    let is_centered = ctx.stage.output.port_order() == Order::Centered;
    ctx.frames.reversed("reversed", position) ^ i128::from(is_centered)
}

/// Finishes the real-FFT split. For each bin, `result` has S / 2 and then T / 2, as the pipeline's
/// split defines them. Returns `X = (S - jT) / 2`, two clocks after S.
fn real_bins<'m>(
    ctx: &Context<'m>,
    result: Pair<'m>,
    valid: Signal<'m>,
    at: &GroupCursor<'m>,
) -> Pair<'m> {
    let (c, is_second) = (ctx.c, valid & at.member.bit(0));
    ctx.m.paragraph(
        "The real-FFT split: X[k] = (S - j * T) / 2. Bins 0 and N/2 are both real, so bin N/2 travels \
         in the imaginary part of bin 0.",
    );
    // Bin N/2 is the real part of `(S + jT) / 2`.
    let (rotated, is_bin_0) = (result, at.group.is(0));
    let sum = Pair { im: is_bin_0.select(result.re, result.im), ..result }.register(c, "pair_sum");
    let im = sum.im - is_bin_0.select(rotated.im, rotated.re);
    Pair { re: sum.re + rotated.im, im }.map("out", |name, part| {
        let part = Guard::when(c, is_second).narrow(name, part, ctx.output_shape());
        c.when(is_second).register(name, part)
    })
}
