//! What every kind of stage tells the rest of pipefft about itself.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::format::{Format, Word};

/// What the planner must know of a kind. Nothing has a default, so a new kind has to answer all.
pub trait Rules {
    fn label(&self, input: &Format) -> Label;
    fn about(&self) -> About;
    /// In a word that no input can overflow.
    fn output(&self, input: &Format) -> Format;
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
    pub(super) fn new(kind: &'static str, summary: String) -> Label {
        Label { kind, instance: kind.to_owned(), is_numbered: false, summary }
    }

    pub(super) fn numbered(kind: &'static str, summary: String) -> Label {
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
    pub(super) const PLAIN: About =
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
pub const SAFETY: f64 = 1.0 + 1e-12;

/// The most that a complex sample moves, in its LSBs, when so many bits are rounded away to odd.
pub fn round_to_odd_error(bits: u32) -> f64 {
    SQRT_2 * ((1_u64 << bits) - 1) as f64
}

impl Multiplies {
    /// The stream after sums of `radix` products with roots of unity, rounded to `2^lsb`.
    pub(super) fn output(&self, input: &Format, radix: usize, lsb: i32) -> Format {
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
