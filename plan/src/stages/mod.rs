//! The kinds of stage, a file for each: its widths, its errors and its cost.

mod accumulate;
mod butterfly;
mod cyclic_prefix;
mod discard;
mod entry;
mod exponent_detector;
mod extend;
mod merge;
mod multiply;
mod odd_butterfly;
mod pack;
mod power;
mod real_split;
mod reorder;
mod requantize;
mod rotator;
mod scale;
mod windowing;

pub use accumulate::Accumulate;
pub use butterfly::Butterfly;
pub use cyclic_prefix::CyclicPrefix;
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
pub use reorder::{Permutation, Reorder};
pub use requantize::{Requantize, Role};
pub use rotator::{Rotator, Tables, TwiddleStore};
pub use scale::Scale;
pub use windowing::Windowing;

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::ops::Range;

use crate::cost::Prices;
use crate::noise::Errors;
use crate::{Device, Format, Product, Word};

#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    pub kind: Kind,
    pub input: Format,
    pub output: Format,
    /// How each multiplying unit of a lane is built.
    pub products: Vec<Product>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Windowing(Windowing),
    Pack(Pack),
    Entry(Entry),
    Extend(Extend),
    Multiply(Multiply),
    Discard(Discard),
    Butterfly(Butterfly),
    OddButterfly(OddButterfly),
    Rotator(Rotator),
    RealSplit(RealSplit),
    ExponentDetector(ExponentDetector),
    Scale(Scale),
    Requantize(Requantize),
    Reorder(Reorder),
    Merge(Merge),
    CyclicPrefix(CyclicPrefix),
    Power(Power),
    Accumulate(Accumulate),
}

/// What the planner must know of a kind. Nothing has a default, so a new kind has to answer all.
trait Rules {
    fn label(&self, input: &Format) -> Label;
    fn about(&self) -> About;
    /// In a word that no input can overflow.
    fn output(&self, input: &Format) -> Format;
    fn add_errors(&self, stage: &Stage, errors: &mut Errors);
    fn cost(&self, prices: &Prices) -> f64;
}

pub struct Label {
    pub kind: &'static str,
    pub instance: String,
    /// The instance has a number even where it is the only one.
    pub is_numbered: bool,
    /// What the stage does, in a few words.
    pub summary: String,
}

impl Label {
    fn new(kind: &'static str, summary: String) -> Label {
        Label { kind, instance: kind.to_owned(), is_numbered: false, summary }
    }

    fn numbered(kind: &'static str, summary: String) -> Label {
        Label { is_numbered: true, ..Label::new(kind, summary) }
    }
}

#[derive(Clone, Copy)]
pub struct About {
    /// The low bits of the position in the frame that it wants with each sample.
    pub position_bits: u32,
    /// What it must be told for each frame, and the most that this can be.
    pub needs: Option<(FrameValue, u32)>,
    /// Frames of this size start here.
    pub entry: Option<usize>,
    pub multiplies: Option<Multiplies>,
    /// A constant of 1.0 stands for 2 to this power.
    pub exponent: i32,
}

impl About {
    /// Wants only its samples, and multiplies nothing.
    const PLAIN: About =
        About { position_bits: 0, needs: None, entry: None, multiplies: None, exponent: 0 };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum FrameValue {
    /// The shift beyond the core's smallest.
    ExtraShift,
    Inverse,
}

#[derive(Clone, Copy)]
pub struct Multiplies {
    /// The fraction bits of the constants. A sign and one integer bit come on top, so ±1 is exact.
    pub fraction: u32,
    /// Low input bits that are dropped before the products.
    pub odd_rounded_bits: u32,
    /// For each real product, the bits that additions have put on its sample.
    pub growth: &'static [u32],
    /// How many lanes have these products, unless all have.
    pub lanes: Option<u32>,
}

/// Covers the rounding of a bound's own arithmetic.
const SAFETY: f64 = 1.0 + 1e-12;

/// The most that a complex sample moves, in its LSBs, when so many bits are rounded away to odd.
pub(crate) fn round_to_odd_error(bits: u32) -> f64 {
    SQRT_2 * ((1_u64 << bits) - 1) as f64
}

impl Multiplies {
    /// The stream after sums of `radix` products with roots of unity, rounded to `2^lsb`.
    fn output(&self, input: &Format, radix: usize, lsb: i32) -> Format {
        let (fraction, finest) = (self.fraction as i32, input.word.lsb);
        // A product has no bits below these, and at least one is always rounded away.
        let lsb = lsb.max(finest + self.odd_rounded_bits as i32 - fraction + 1);
        let odd_rounded = input.magnitude + round_to_odd_error(self.odd_rounded_bits);
        let gain = radix as f64 * (1.0 + libm::ldexp(FRAC_1_SQRT_2, -fraction));
        let exact = libm::ldexp(odd_rounded * gain * SAFETY, finest - lsb);
        Format {
            word: Word::holding((exact + 0.5) as u64, lsb),
            magnitude: exact + FRAC_1_SQRT_2,
            gain: input.gain * radix as f64,
            order: None,
            ..*input
        }
        .capped()
    }
}

impl Kind {
    fn rules(&self) -> &dyn Rules {
        match self {
            Kind::Windowing(kind) => kind,
            Kind::Pack(kind) => kind,
            Kind::Entry(kind) => kind,
            Kind::Extend(kind) => kind,
            Kind::Multiply(kind) => kind,
            Kind::Discard(kind) => kind,
            Kind::Butterfly(kind) => kind,
            Kind::OddButterfly(kind) => kind,
            Kind::Rotator(kind) => kind,
            Kind::RealSplit(kind) => kind,
            Kind::ExponentDetector(kind) => kind,
            Kind::Scale(kind) => kind,
            Kind::Requantize(kind) => kind,
            Kind::Reorder(kind) => kind,
            Kind::Merge(kind) => kind,
            Kind::CyclicPrefix(kind) => kind,
            Kind::Power(kind) => kind,
            Kind::Accumulate(kind) => kind,
        }
    }

    pub fn about(&self) -> About {
        self.rules().about()
    }
}

impl Stage {
    pub(crate) fn new(kind: Kind, input: Format) -> Stage {
        let output = Format { position_bits: 0, ..kind.rules().output(&input) };
        let stage = Stage { kind, input, output, products: Vec::new() };
        Stage { products: vec![Product::Logic; stage.operand_widths().len()], ..stage }
    }

    pub fn label(&self) -> Label {
        self.kind.rules().label(&self.input)
    }

    /// How many real products take turns on each unit. The first unit may have fewer.
    pub(crate) fn products_per_unit(&self) -> usize {
        let count = self.kind.about().multiplies.map_or(1, |it| it.growth.len().max(1));
        count.div_ceil(count.div_ceil(self.input.clocks))
    }

    /// The numbers of each unit's products.
    pub fn units(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (count, each) = (
            self.kind.about().multiplies.map_or(0, |it| it.growth.len()),
            self.products_per_unit(),
        );
        (0..count.div_ceil(each))
            .rev()
            .map(move |later| (count - later * each).saturating_sub(each)..count - later * each)
    }

    /// The widths of the sample and of the constant at each of the stage's multiplying units.
    pub fn operand_widths(&self) -> Vec<(u32, u32)> {
        let Some(Multiplies { fraction, odd_rounded_bits, growth, .. }) =
            self.kind.about().multiplies
        else {
            return Vec::new();
        };
        let widest = self.units().filter_map(|unit| growth[unit].iter().max());
        widest.map(|bits| (self.input.word.width - odd_rounded_bits + bits, fraction + 2)).collect()
    }

    pub fn twiddle_width(&self) -> Option<u32> {
        self.kind.about().multiplies.filter(|_| !self.output.is_power()).map(|it| it.fraction + 2)
    }

    pub fn multipliers(&self) -> u32 {
        self.multiplying_lanes() * self.products.iter().map(Product::multipliers).sum::<u32>()
    }

    pub fn multiplying_lanes(&self) -> u32 {
        self.kind.about().multiplies.map_or(0, |it| it.lanes.unwrap_or(self.input.lanes as u32))
    }

    /// How many low bits the stage rounds away; where it multiplies, from its products.
    pub fn dropped_bits(&self) -> u32 {
        let About { multiplies, exponent, .. } = self.kind.about();
        let finer = multiplies.map_or(0, |it| it.fraction as i32 - it.odd_rounded_bits as i32);
        (self.output.word.lsb - self.input.word.lsb + finer - exponent).max(0) as u32
    }

    pub(crate) fn add_errors(&self, errors: &mut Errors) {
        self.kind.rules().add_errors(self, errors);
    }

    pub(crate) fn cost(&self, device: &Device) -> f64 {
        self.kind.rules().cost(&Prices { stage: self, device })
    }
}
