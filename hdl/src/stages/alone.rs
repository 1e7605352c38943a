//! Wraps one stage's block in a top module, to test the block or to learn its latency.

use pipefft_plan::{Chain, Device, Format, Kind};
use pipefft_rtl::{Builder, Circuit, CircuitError, ResetStyle, Shape};

use super::{BuiltStage, Pipeline, PlacedBlock, to_square};
use crate::clocked::Clocked;
use crate::context::{Sideband, Squares};
use crate::frames::FrameCounters;
use crate::lanes::Lanes;

/// Builds stage number `index` of `chain` as a circuit with the ports `rst`, `en`, `in_*` and
/// `out_*`. Some stages also use these ports:
///
/// - `last_position`: the run-time frame size minus one.
/// - `direct_*`: the samples of a short frame that skips the earlier stages.
/// - `sideband_in`: the per-frame value that the stage needs, such as a shift or the FFT's direction.
/// - `out_beat`, `out_channel` and `out_last`: the labels from a block that inserts a cyclic prefix.
/// - `to_square_*` and `squared_*`: the operands and the results of a multiplier that one stage lends
///   to another.
/// - `sideband_valid` and `sideband_out`: the per-frame value that the stage computes.
pub fn alone(
    chain: &Chain,
    index: usize,
    device: &Device,
) -> Result<(Circuit, BuiltStage), CircuitError> {
    let m = &Builder::new("alone", "");
    let PlacedBlock { output, sideband_out, squares, labels, built } =
        with_inputs(m, chain, index, device);
    output.map("out", |name, signal| m.output(m.wire(name, signal)));
    if let Some(sideband_out) = sideband_out {
        m.output(m.wire("sideband_valid", sideband_out.valid));
        m.output(m.wire("sideband_out", sideband_out.value));
    }
    if let Some(squares) = squares {
        squares.values.map("squared", |name, part| m.output(m.wire(name, part)));
    }
    if let Some(labels) = labels {
        labels.map(|name, signal| m.output(m.wire(name, signal)));
    }
    Ok((Circuit::new(m.finish(), "clk", ResetStyle::Synchronous)?, built))
}

/// Places the block in `m`, with an input port for each of its inputs.
fn with_inputs<'m>(
    m: &'m Builder,
    chain: &Chain,
    index: usize,
    device: &Device,
) -> PlacedBlock<'m> {
    let stage = &chain.stages[index];
    let borrows = matches!(stage.kind, Kind::Power(power) if power.borrows_multiplier);
    // The lender is built aside, for the shape and the latency of its squares.
    let aside = &Builder::new("lender", "");
    let lent = borrows.then(|| with_inputs(aside, chain, 0, device).squares).flatten();
    let c = Clocked { m, rst: m.input("rst", Shape::BIT), en: m.input("en", Shape::BIT) };
    let frame = stage.input.frame;
    // `is_sized` means that the frame size is chosen at run time.
    let size = frame.is_sized.then(|| m.input("last_position", Shape::counting(frame.length)));
    // The format of the stream that enters the first butterfly. `direct_*` has this format, but
    // with one sample per clock (one lane) and no position signal.
    let direct = chain.stages[chain.first_entry()].input;
    let sideband = Sideband {
        direct: Lanes::input(m, "direct", &Format { position_bits: 0, lanes: 1, ..direct }).lane(0),
        // `what` says which per-frame value the stage needs, and `most` is that value's maximum.
        frame_value: stage
            .kind
            .needs()
            .frame_value
            .map(|(what, most)| (what, m.input("sideband_in", Shape::of(most.into())))),
        to_square: to_square(chain, |name, shape| m.input(name, shape)),
        squares: lent.map(|Squares { values, clocks }| Squares {
            values: values.map("squared", |name, part| m.input(name, part.shape())),
            clocks,
        }),
    };
    let pipeline = Pipeline { c, frames: &FrameCounters::new(m, &stage.input, size), device };
    let input = Lanes::input(m, "in", &stage.input);
    pipeline.place(&chain.names()[index], stage, &input, sideband)
}
