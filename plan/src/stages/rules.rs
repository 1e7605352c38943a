//! What every kind of stage tells the rest of pipefft about itself.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::format::{Format, Word};

/// Nothing has a default, so that a new kind of stage has to answer every question.
pub trait Rules {
    fn label(&self, input: &Format) -> Label;
    fn needs(&self) -> StageNeeds;
    /// The stream that the stage gives, in a word that no input can overflow.
    fn output(&self, input: &Format) -> Format;
}

/// A stage's names, for the Verilog and for `info`.
pub struct Label {
    /// The stage's `kind` in `info --json`. Users' programs read it, so it never changes.
    pub kind: &'static str,
    /// The name of the stage's instance in the top module.
    pub instance: String,
    /// Whether the instance gets a number even if no other has its name.
    pub is_numbered: bool,
    /// What the stage does, in a few words.
    pub summary: String,
}

impl Label {
    pub(super) fn new(kind: &'static str, summary: String) -> Label {
        Label { kind, instance: kind.to_owned(), is_numbered: false, summary }
    }

    /// The same label with an instance name that differs from the kind.
    pub(super) fn named(self, instance: &str) -> Label {
        Label { instance: instance.to_owned(), ..self }
    }

    pub(super) fn numbered(kind: &'static str, summary: String) -> Label {
        Label { is_numbered: true, ..Label::new(kind, summary) }
    }
}

/// What a stage needs beside its samples, and how it multiplies.
#[derive(Clone, Copy)]
pub struct StageNeeds {
    /// How many low bits of a sample's position in its frame the stage needs.
    pub position_bits: u32,
    /// A value that the stage must be given for each frame, and the largest that it can be.
    pub frame_value: Option<(FrameValue, u32)>,
    /// With a run-time size, frames of this size join the pipeline at this stage.
    pub entry: Option<usize>,
    pub multiplies: Option<Multiplies>,
    /// The stage's products are scaled by 2 to this power, which only moves the binary point.
    pub exponent: i32,
}

impl StageNeeds {
    /// A stage that needs only its samples, and multiplies nothing.
    pub(super) const PLAIN: StageNeeds = StageNeeds {
        position_bits: 0,
        frame_value: None,
        entry: None,
        multiplies: None,
        exponent: 0,
    };
}

/// A value that is chosen for each frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum FrameValue {
    /// The shift beyond the core's smallest.
    ExtraShift,
    /// Whether the frame gets the inverse transform.
    Inverse,
    /// The beats in the cyclic prefix that the frame gets at the output.
    Prefix,
    /// Whether the frame is the last of its sum.
    EndsSum,
}

/// The real products of a stage.
#[derive(Clone, Copy)]
pub struct Multiplies {
    /// The fraction bits of the constants. A sign and one integer bit come on top, so ±1 is exact.
    pub fraction: u32,
    /// The low input bits that are rounded away, to odd, before the products.
    pub odd_rounded_bits: u32,
    /// One entry for each real product: the bits by which pre-adders have widened its sample
    /// operand.
    pub growth: &'static [u32],
    /// How many lanes have these products, or `None` if all have.
    pub lanes: Option<u32>,
}

/// A factor on a bound, which covers the floating-point error in computing that bound.
pub const SAFETY: f64 = 1.0 + 1e-12;

/// The most that a complex sample moves, in its old LSBs, when `bits` bits are rounded away to odd.
pub fn round_to_odd_error(bits: u32) -> f64 {
    SQRT_2 * ((1_u64 << bits) - 1) as f64
}

impl Multiplies {
    /// The stream whose samples are sums of `radix` products with roots of unity, rounded to a last
    /// bit of at least `2^lsb`.
    pub(super) fn output(&self, input: &Format, radix: usize, lsb: i32) -> Format {
        let (fraction, input_lsb) = (self.fraction as i32, input.word.lsb);
        // At least one bit of a product is always rounded away.
        let lsb = lsb.max(input_lsb + self.odd_rounded_bits as i32 - fraction + 1);
        let odd_rounded = input.magnitude + round_to_odd_error(self.odd_rounded_bits);
        // A rounded constant is off by up to half an LSB in each part, or 1/√2 in magnitude. The
        // same holds for the rounded result, and `exact` bounds its magnitude before that rounding.
        let gain = radix as f64 * (1.0 + libm::ldexp(FRAC_1_SQRT_2, -fraction));
        let exact = libm::ldexp(odd_rounded * gain * SAFETY, input_lsb - lsb);
        // `capped` narrows the word where a convolution has a tighter bound on its values.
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
