//! One block for each kind of stage.

mod accumulate;
mod alone;
mod butterfly;
mod coefficients;
mod cyclic_prefix;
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
mod turn;
mod twiddles;
mod windowing;

pub use alone::alone;

use pipefft_plan::{Device, Kind, Stage};

use crate::clocked::Clocked;
use crate::frames::Frames;
use crate::lanes::Lanes;
use crate::site::{Block, Finding, Side, Site};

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
    pub frames: &'a Frames<'m>,
    pub device: &'a Device,
}

impl<'m> Pipeline<'m, '_> {
    pub fn place(
        &self,
        name: &str,
        stage: &Stage,
        input: &Lanes<'m>,
        side: Side<'m>,
    ) -> (Lanes<'m>, Option<Finding<'m>>, BuiltStage) {
        let (outer, device) = (self.c.m, self.device);
        let m = &outer.inner(name, "");
        let frames = Frames::new(m, &stage.input, self.frames.last_position());
        let site = Site { m, c: self.c.inside(m), frames, stage, device, side };
        input.expect(&stage.input);
        let Block { output, latencies, finding } = build(&site, &input.inside(m, "in"));
        output.output().expect(&stage.output);
        let finding = finding.map(|it| it.map(|signal| m.output(signal)));
        let (ram_bits, rom_bits) = m.memory_bits();
        outer.paragraph("");
        let placed = outer.place(name, m);
        let built = BuiltStage { name: name.to_owned(), latencies, ram_bits, rom_bits };
        (output.outside(&placed), finding.map(|it| it.map(|port| placed.get(port))), built)
    }
}

fn build<'m>(site: &Site<'m>, lanes: &Lanes<'m>) -> Block<'m> {
    // The kinds that take this alone are planned for one lane only.
    let input = lanes.lane(0);
    match &site.stage.kind {
        Kind::Windowing(kind) => windowing::build(site, lanes, kind),
        Kind::Pack(_) => pack::build(site, lanes),
        Kind::RealSplit(kind) => real_split::build(site, lanes, kind),
        Kind::Merge(_) => reorder::paired::build(site, lanes),
        Kind::Entry(kind) => entry::build(site, input, kind),
        Kind::Extend(kind) => extend::build(site, input, kind),
        Kind::Multiply(kind) => multiply::build(site, input, kind),
        Kind::Discard(kind) => discard::build(site, input, kind),
        Kind::Butterfly(kind) => butterfly::build(site, lanes, kind),
        Kind::OddButterfly(kind) => odd_butterfly::build(site, input, kind),
        Kind::Rotator(kind) => rotator::build(site, lanes, kind),
        Kind::ExponentDetector(kind) => exponent_detector::build(site, input, kind),
        Kind::Scale(kind) => scale::build(site, lanes, kind),
        Kind::Requantize(kind) => requantize::build(site, lanes, kind),
        Kind::Reorder(kind) => reorder::build(site, lanes, kind, None),
        Kind::CyclicPrefix(kind) => cyclic_prefix::build(site, input, kind),
        Kind::Power(_) => power::build(site, lanes),
        Kind::Accumulate(kind) => accumulate::build(site, lanes, kind),
    }
}
