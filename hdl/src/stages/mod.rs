//! One block for each kind of stage.

mod accumulate;
mod alone;
mod butterfly;
mod cyclic_prefix;
mod derotate;
mod discard;
mod entry;
mod exponent_detector;
mod extend;
mod multiply;
mod odd_butterfly;
mod pack;
mod power;
mod real_split;
mod reorder;
mod requantize;
mod rotator;
mod scale;
mod twiddles;
mod window_table;
mod windowing;

pub use alone::alone;

use pipefft_plan::{Device, Kind, Stage};

use crate::clocked::Clocked;
use crate::context::{Block, Context, Sideband, SidebandValue};
use crate::frames::FrameCounters;
use crate::lanes::Lanes;

#[derive(Clone, Debug)]
pub struct BuiltStage {
    /// Its instance in the top module.
    pub name: String,
    /// For each frame size, from the largest down.
    pub latencies: Vec<usize>,
    pub ram_bits: usize,
    pub rom_bits: usize,
}

/// The module in which blocks are placed.
#[derive(Clone, Copy)]
pub struct Pipeline<'m, 'a> {
    pub c: Clocked<'m>,
    pub frames: &'a FrameCounters<'m>,
    pub device: &'a Device,
}

impl<'m> Pipeline<'m, '_> {
    pub fn place(
        &self,
        name: &str,
        stage: &Stage,
        input: &Lanes<'m>,
        sideband: Sideband<'m>,
    ) -> (Lanes<'m>, Option<SidebandValue<'m>>, BuiltStage) {
        let (outer, device) = (self.c.m, self.device);
        let m = &outer.inner(name, "");
        let frames = FrameCounters::new(m, &stage.input, self.frames.last_position());
        let ctx = Context { m, c: self.c.inside(m), frames, stage, device, sideband };
        input.expect(&stage.input);
        let Block { output, latencies, sideband_out } = build(&ctx, &input.inside(m, "in"));
        output.output().expect(&stage.output);
        let sideband_out = sideband_out.map(|it| it.map(|signal| m.output(signal)));
        let (ram_bits, rom_bits) = m.memory_bits();
        outer.paragraph("");
        let placed = outer.place(name, m);
        let built = BuiltStage { name: name.to_owned(), latencies, ram_bits, rom_bits };
        (output.outside(&placed), sideband_out.map(|it| it.map(|port| placed.get(port))), built)
    }
}

fn build<'m>(ctx: &Context<'m>, lanes: &Lanes<'m>) -> Block<'m> {
    // The kinds that take this alone are planned for one lane only.
    let input = lanes.lane(0);
    match &ctx.stage.kind {
        Kind::Windowing(kind) => windowing::build(ctx, lanes, kind),
        Kind::Pack(_) => pack::build(ctx, lanes),
        Kind::RealSplit(kind) => real_split::build(ctx, lanes, kind),
        Kind::Merge(_) => reorder::paired::build(ctx, lanes),
        Kind::Entry(kind) => entry::build(ctx, input, kind),
        Kind::Extend(kind) => extend::build(ctx, input, kind),
        Kind::Multiply(kind) => multiply::build(ctx, input, kind),
        Kind::Discard(kind) => discard::build(ctx, input, kind),
        Kind::Butterfly(kind) => butterfly::build(ctx, lanes, kind),
        Kind::OddButterfly(kind) => odd_butterfly::build(ctx, input, kind),
        Kind::Rotator(kind) => rotator::build(ctx, lanes, kind),
        Kind::ExponentDetector(kind) => exponent_detector::build(ctx, input, kind),
        Kind::Scale(kind) => scale::build(ctx, lanes, kind),
        Kind::Requantize(kind) => requantize::build(ctx, lanes, kind),
        Kind::Reorder(kind) => reorder::build(ctx, lanes, kind, None),
        Kind::CyclicPrefix(kind) => cyclic_prefix::build(ctx, input, kind),
        Kind::Power(_) => power::build(ctx, lanes),
        Kind::Accumulate(kind) => accumulate::build(ctx, lanes, kind),
    }
}
