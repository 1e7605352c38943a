//! One stage of a chain as a design of its own.

use pipefft_plan::{Chain, Device, Format};
use pipefft_rtl::{Builder, Circuit, CircuitError, ResetStyle, Shape};

use super::{BuiltStage, Pipeline};
use crate::clocked::Clocked;
use crate::frames::Frames;
use crate::lanes::Lanes;
use crate::site::Side;

/// Its ports are `rst`, `en`, `in_…` and `out_…`. Those that only some stages have a use for are
/// `last_position`, `direct_…`, `told`, `found` and `finding`.
pub fn alone(
    chain: &Chain,
    index: usize,
    device: &Device,
) -> Result<(Circuit, BuiltStage), CircuitError> {
    let (m, stage) = (&Builder::new("alone", ""), &chain.stages[index]);
    let c = Clocked { m, rst: m.input("rst", Shape::BIT), en: m.input("en", Shape::BIT) };
    let frame = stage.input.frame;
    let size = frame.is_sized.then(|| m.input("last_position", Shape::counting(frame.length)));
    let direct = chain.stages[chain.first_entry()].input;
    let side = Side {
        direct: Lanes::input(m, "direct", &Format { position_bits: 0, lanes: 1, ..direct }).lane(0),
        told: stage
            .kind
            .about()
            .needs
            .map(|(what, most)| (what, m.input("told", Shape::of(most.into())))),
    };
    let pipeline = Pipeline { c, frames: &Frames::new(m, &stage.input, size), device };
    let (output, finding, built) =
        pipeline.place(&chain.names()[index], stage, &Lanes::input(m, "in", &stage.input), side);
    output.map("out", |name, signal| m.output(m.wire(name, signal)));
    if let Some(finding) = finding {
        m.output(m.wire("found", finding.found));
        m.output(m.wire("finding", finding.value));
    }
    Ok((Circuit::new(m.finish(), "clk", ResetStyle::Synchronous)?, built))
}
