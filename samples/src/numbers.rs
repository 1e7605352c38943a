//! The radix, width and signedness of the numbers in a file, and some fixed-point helpers.

use num_complex::{Complex, Complex64};
use strum::Display;

use crate::element::{Element, NumberKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "kebab-case")]
pub enum NumberBase {
    Binary,
    Octal,
    Decimal,
    Hexadecimal,
    /// The numbers are stored as bytes in a binary file, and not as digits in text.
    Raw,
}

impl NumberBase {
    /// Returns the bits in one digit. The result is meaningless for `Decimal` and `Raw`.
    pub(crate) fn bits_per_digit(self) -> u32 {
        match self {
            NumberBase::Binary => 1,
            NumberBase::Octal => 3,
            _ => 4,
        }
    }
}

/// How a file writes each of its numbers.
#[derive(Clone, Copy, Debug)]
pub struct NumberFormat {
    pub radix: NumberBase,
    /// Bits per component. Decimal text has a width only if the file declares one.
    pub bits: Option<u32>,
    pub(crate) kind: NumberKind,
}

impl NumberFormat {
    /// Returns the number format of a binary file whose components have the type `element`.
    pub(crate) fn raw(element: Element) -> NumberFormat {
        NumberFormat {
            radix: NumberBase::Raw,
            bits: Some(8 * element.bytes as u32),
            kind: element.kind,
        }
    }

    /// Returns the value that `--levels full-scale` maps to full scale: 2^(bits - 1) for integers
    /// of known width, and otherwise 1.0.
    pub(crate) fn full_scale(self) -> f64 {
        match self.bits {
            Some(bits) if self.kind != NumberKind::Float => half_range(bits),
            _ => 1.0,
        }
    }
}

impl std::fmt::Display for NumberFormat {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        if let Some(bits) = self.bits {
            write!(out, "{bits}-bit ")?;
        }
        match (self.radix, self.kind) {
            (NumberBase::Raw, NumberKind::Float) => write!(out, "floats"),
            (NumberBase::Raw, NumberKind::Signed) => write!(out, "integers"),
            (NumberBase::Raw, NumberKind::Unsigned) => write!(out, "unsigned integers"),
            (radix, _) => write!(out, "{radix}"),
        }
    }
}

/// Returns 2^(bits - 1), which is full scale for a signed word of `bits` bits.
pub fn half_range(bits: u32) -> f64 {
    2_f64.powi(bits as i32 - 1)
}

/// Reads the low `bits` bits of `word` as a two's-complement number.
pub fn sign_extend(word: u64, bits: u32) -> i64 {
    (word << (u64::BITS - bits)) as i64 >> (u64::BITS - bits)
}

/// Rounds each component to the nearest integer, ties to even, and saturates it to `width` bits.
pub fn quantize(sample: Complex64, width: u32) -> Complex<i64> {
    let full_scale = half_range(width);
    let code = |part: f64| part.round_ties_even().clamp(-full_scale, full_scale - 1.0) as i64;
    Complex::new(code(sample.re), code(sample.im))
}
