//! The kinds of stage that a pipeline is made of. Each kind has a file, which says what stream it
//! gives for its input.
//!
//! A stage's real products are computed by multiplying units, each of which is made of hardware
//! multipliers, of logic, or of both, as its `Product` says. If samples come several clocks apart
//! (`Format::clocks`), several products take turns on one unit.

mod accumulate;
mod butterfly;
mod circular_shift;
mod decibels;
mod discard;
mod entry;
mod exponent_detector;
mod extend;
mod in_place;
mod merge;
mod multiply;
mod odd_butterfly;
mod pack;
mod power;
mod real_split;
mod reorder;
mod requantize;
mod rotator;
mod rules;
mod scale;
mod unpack;
mod windowing;

pub use accumulate::Accumulate;
pub use butterfly::Butterfly;
pub use circular_shift::CircularShift;
pub use decibels::Decibels;
pub use discard::Discard;
pub use entry::Entry;
pub use exponent_detector::ExponentDetector;
pub use extend::Extend;
pub use merge::Merge;
pub use multiply::Multiply;
pub use odd_butterfly::OddButterfly;
pub use pack::Pack;
pub use power::Power;
pub use real_split::RealSplit;
pub use reorder::Reorder;
pub use requantize::{Requantize, Role};
pub use rotator::{Rotator, Tables, TwiddleStore};
pub use rules::{FrameValue, Label, Multiplies, StageNeeds, round_to_odd_error};
pub use scale::Scale;
pub use unpack::Unpack;
pub use windowing::Windowing;

use std::ops::Range;
use std::sync::Arc;

use crate::format::Format;
use crate::product::Product;
use rules::Rules;

#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    pub kind: Kind,
    pub input: Format,
    pub output: Format,
    /// How each multiplying unit is built. All lanes that multiply are built alike.
    pub products: Vec<Product>,
}

/// Takes a whole frame, transforms it, and gives the results in the output's order. It also applies
/// any window, and with real input the real-FFT split. It holds other stages, so it is declared here,
/// and only its methods are in `in_place.rs`.
#[derive(Clone, Debug, PartialEq)]
pub struct InPlace {
    /// The stages of a pipeline that gives the same results, bit for bit.
    pub arithmetic: Arc<[Stage]>,
    /// The bits of each component in the RAM.
    pub width: u32,
    /// The hardware's one rotator. Its table has the twiddles of all passes.
    pub rotator: Rotator,
    /// For each frame size from the largest down, the bits by which a sample is shifted left on
    /// its way into the RAM.
    pub load_shifts: Vec<u32>,
    /// For each frame size, the sample times for which the input must pause after a frame. They
    /// follow from the hardware's latency, and so are empty until the planner has built it.
    pub rests: Vec<usize>,
}

/// What a stage does. Each variant's own type describes it.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Windowing(Windowing),
    /// Two real samples become one complex sample.
    Pack(Pack),
    /// One complex sample becomes two real samples.
    Unpack(Unpack),
    /// Where a short frame joins the pipeline, with a run-time size.
    Entry(Entry),
    /// Lengthens a frame for a convolution. `Discard` shortens it again.
    Extend(Extend),
    /// A convolution's product with a chirp or a spectrum.
    Multiply(Multiply),
    Discard(Discard),
    Butterfly(Butterfly),
    /// Radix 3 or 5.
    OddButterfly(OddButterfly),
    /// The twiddle multiplier.
    Rotator(Rotator),
    RealSplit(RealSplit),
    /// The whole transform of a memory-based core.
    InPlace(InPlace),
    ExponentDetector(ExponentDetector),
    /// The barrel shifter for a shift that varies from frame to frame.
    Scale(Scale),
    Requantize(Requantize),
    Reorder(Reorder),
    /// Puts the pairs of bins from `RealSplit` into natural order.
    Merge(Merge),
    CircularShift(CircularShift),
    Power(Power),
    Accumulate(Accumulate),
    Decibels(Decibels),
}

impl Kind {
    fn rules(&self) -> &dyn Rules {
        match self {
            Kind::Windowing(kind) => kind,
            Kind::Pack(kind) => kind,
            Kind::Unpack(kind) => kind,
            Kind::Entry(kind) => kind,
            Kind::Extend(kind) => kind,
            Kind::Multiply(kind) => kind,
            Kind::Discard(kind) => kind,
            Kind::Butterfly(kind) => kind,
            Kind::OddButterfly(kind) => kind,
            Kind::Rotator(kind) => kind,
            Kind::RealSplit(kind) => kind,
            Kind::InPlace(kind) => kind,
            Kind::ExponentDetector(kind) => kind,
            Kind::Scale(kind) => kind,
            Kind::Requantize(kind) => kind,
            Kind::Reorder(kind) => kind,
            Kind::Merge(kind) => kind,
            Kind::CircularShift(kind) => kind,
            Kind::Power(kind) => kind,
            Kind::Accumulate(kind) => kind,
            Kind::Decibels(kind) => kind,
        }
    }

    /// What the stage needs beside its samples, and how it multiplies.
    pub fn needs(&self) -> StageNeeds {
        self.rules().needs()
    }

    /// Whether the stage is the output's rounding, or the variable shift just ahead of it.
    pub fn rounds_output(&self) -> bool {
        matches!(
            self,
            Kind::Scale(_) | Kind::Requantize(Requantize { role: Role::Output { .. }, .. })
        )
    }
}

impl Stage {
    pub(crate) fn new(kind: Kind, input: Format) -> Stage {
        let output = Format { position_bits: 0, ..kind.rules().output(&input) };
        let stage = Stage { kind, input, output, products: Vec::new() };
        Stage { products: vec![Product::Logic; stage.operand_widths().len()], ..stage }
    }

    /// The stage's names, for the Verilog and for `pipefft info`.
    pub fn label(&self) -> Label {
        self.kind.rules().label(&self.input)
    }

    /// With slow samples, several real products share one multiplying unit. This is how many; the
    /// first unit may have fewer.
    pub fn products_per_unit(&self) -> usize {
        let count = self.kind.needs().multiplies.map_or(1, |it| it.growth.len().max(1));
        count.div_ceil(count.div_ceil(self.input.clocks))
    }

    /// For each multiplying unit, the numbers of the real products that it computes.
    pub fn units(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (count, each) = (
            self.kind.needs().multiplies.map_or(0, |it| it.growth.len()),
            self.products_per_unit(),
        );
        (0..count.div_ceil(each))
            .rev()
            .map(move |later| (count - later * each).saturating_sub(each)..count - later * each)
    }

    /// The widths of the sample and of the constant at each of the stage's multiplying units.
    pub fn operand_widths(&self) -> Vec<(u32, u32)> {
        let Some(Multiplies { fraction, odd_rounded_bits, growth, .. }) =
            self.kind.needs().multiplies
        else {
            return Vec::new();
        };
        let (width, squared_width) = match &self.kind {
            // The rotator follows two butterflies.
            Kind::InPlace(kind) => (kind.width + 2, kind.rotator.squared_width),
            Kind::Rotator(kind) => (self.input.word.width - odd_rounded_bits, kind.squared_width),
            _ => (self.input.word.width - odd_rounded_bits, None),
        };
        let (widest, least) =
            (self.units().filter_map(|unit| growth[unit].iter().max()), squared_width.unwrap_or(0));
        widest.map(|bits| ((width + bits).max(least), (fraction + 2).max(least))).collect()
    }

    /// The bits of each component of the stage's constants, if it multiplies by constants.
    pub fn twiddle_width(&self) -> Option<u32> {
        self.kind.needs().multiplies.filter(|_| !self.output.is_power()).map(|it| it.fraction + 2)
    }

    /// The hardware multipliers of all lanes together.
    pub fn multipliers(&self) -> u32 {
        self.multiplying_lanes() * self.products.iter().map(Product::multipliers).sum::<u32>()
    }

    /// How many lanes have multiplying units.
    pub fn multiplying_lanes(&self) -> u32 {
        self.kind.needs().multiplies.map_or(0, |it| it.lanes.unwrap_or(self.input.lanes as u32))
    }

    /// How many low bits the stage rounds away. If it multiplies, these are bits of its products.
    pub fn dropped_bits(&self) -> u32 {
        // The products are scaled by `2^exponent`, and have `finer` more fraction bits than the
        // input.
        let StageNeeds { multiplies, exponent, .. } = self.kind.needs();
        let finer = multiplies.map_or(0, |it| it.fraction as i32 - it.odd_rounded_bits as i32);
        (self.output.word.lsb - self.input.word.lsb + finer - exponent).max(0) as u32
    }
}
