//! Builds the hardware block for each kind of stage in a plan.
//!
//! Every block is a Verilog module with the ports `rst`, the clock enable `en`, an input stream
//! `in_*` and an output stream `out_*`. A stream has `valid`, each lane's `re` and `im`, and
//! `position` if the next stage needs one. Latencies count only the clocks with `en` high.

mod accumulate;
mod alone;
mod butterfly;
mod circular_shift;
mod decibels;
mod derotate;
mod discard;
mod entry;
mod exponent_detector;
mod extend;
mod frame_history;
mod in_place;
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
mod unpack;
mod window_table;
mod windowing;

pub use alone::alone;
pub use reorder::prefix::{ReadOut, read_out};

use pipefft_plan::{Chain, Device, Kind, Stage};
use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;
use crate::context::{Block, Context, PrefixedLabels, Sideband, SidebandValue, Squares};
use crate::frames::FrameCounters;
use crate::lanes::Lanes;
use crate::pair::Pair;

/// The name, latencies and memory use of a stage's block.
#[derive(Clone, Debug)]
pub struct BuiltStage {
    /// The block's instance name in the top module.
    pub name: String,
    /// The latency in enabled clocks for each frame size that can be chosen at run time, from the
    /// largest down. A core of fixed size has one entry.
    pub latencies: Vec<usize>,
    /// The bits in RAMs and shift registers.
    pub ram_bits: usize,
    pub rom_bits: usize,
}

/// A block's outputs, as signals of its parent module. See [`Block`].
pub struct PlacedBlock<'m> {
    pub output: Lanes<'m>,
    pub sideband_out: Option<SidebandValue<'m>>,
    pub squares: Option<Squares<'m>>,
    pub labels: Option<PrefixedLabels<'m>>,
    pub built: BuiltStage,
}

/// What the parent module passes to every block.
#[derive(Clone, Copy)]
pub struct Pipeline<'m, 'a> {
    /// The parent module's builder `c.m`, reset `c.rst` and clock enable `c.en`.
    pub c: Clocked<'m>,
    /// Supplies `last_position()`: the run-time frame size minus one, or `None` for a fixed size.
    pub frames: &'a FrameCounters<'m>,
    /// The properties of the target FPGA family.
    pub device: &'a Device,
}

/// Makes re and im of the samples that a memory-based core's multiplier squares, if it does. `make`
/// gets each name and shape.
pub fn to_square<'m>(chain: &Chain, make: impl Fn(&str, Shape) -> Signal<'m>) -> Option<Pair<'m>> {
    let shape = Shape::signed(chain.in_place()?.rotator.squared_width?);
    Some(Pair { re: make("to_square_re", shape), im: make("to_square_im", shape) })
}

impl<'m> Pipeline<'m, '_> {
    /// Builds `stage` as the instance `name`, and checks its streams against the plan's formats.
    /// `sideband` has the signals that reach the stage without passing through the earlier stages.
    pub fn place(
        &self,
        name: &str,
        stage: &Stage,
        input: &Lanes<'m>,
        sideband: Sideband<'m>,
    ) -> PlacedBlock<'m> {
        let (outer, device) = (self.c.m, self.device);
        let m = &outer.inner(name, "");
        let frames = FrameCounters::new(m, &stage.input, self.frames.last_position());
        let ctx = Context { m, c: self.c.inside(m), frames, stage, device, sideband };
        // `m` builds the block's module. `inside` turns signals into input ports of `m`, `outside`
        // gives the parent's wires for the output ports, and `expect` checks a stream's widths.
        input.expect(&stage.input);
        let Block { output, latencies, sideband_out, squares, labels } =
            build(&ctx, &input.inside(m, "in"));
        output.output().expect(&stage.output);
        let sideband_out = sideband_out.map(|it| it.map(|signal| m.output(signal)));
        let squares = squares.map(|it| (it.values.map("", |_, part| m.output(part)), it.clocks));
        let labels = labels.map(|it| it.map(|_, signal| m.output(signal)));
        let (ram_bits, rom_bits) = m.memory_bits();
        outer.paragraph("");
        let placed = outer.place(name, m);
        let built = BuiltStage { name: name.to_owned(), latencies, ram_bits, rom_bits };
        let outside = |values: Pair| values.map("", |_, port| placed.get(port));
        PlacedBlock {
            output: output.outside(&placed),
            sideband_out: sideband_out.map(|it| it.map(|port| placed.get(port))),
            squares: squares.map(|(values, clocks)| Squares { values: outside(values), clocks }),
            labels: labels.map(|it| it.map(|_, port| placed.get(port))),
            built,
        }
    }
}

fn build<'m>(ctx: &Context<'m>, lanes: &Lanes<'m>) -> Block<'m> {
    // The planner gives only one lane to the kinds of stage that take `input` below.
    let input = lanes.lane(0);
    match &ctx.stage.kind {
        Kind::Windowing(kind) => windowing::build(ctx, lanes, kind),
        Kind::Pack(_) => pack::build(ctx, lanes),
        Kind::Unpack(kind) => unpack::build(ctx, lanes, kind),
        Kind::RealSplit(kind) => real_split::build(ctx, lanes, kind),
        Kind::InPlace(kind) => in_place::build(ctx, lanes, kind),
        // Merges the two lanes of bins from a real-FFT split into one lane in natural order.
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
        // `None`: this reorder buffer does not also accumulate frames.
        Kind::Reorder(kind) => reorder::build(ctx, lanes, kind, None),
        Kind::CircularShift(kind) => circular_shift::build(ctx, input, kind),
        Kind::Power(_) => power::build(ctx, lanes),
        Kind::Accumulate(kind) => accumulate::build(ctx, lanes, kind),
        Kind::Decibels(_) => decibels::build(ctx, lanes),
    }
}
