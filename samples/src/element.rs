//! The type of one number in a binary file, with its encoding and decoding.

use crate::numbers::{half_range, sign_extend};

/// How the bits of a number are interpreted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberKind {
    Float,
    /// Two's complement.
    Signed,
    /// Offset binary: the middle of the range is zero.
    Unsigned,
}

/// The binary type of one component of a sample: I, Q or a real value.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    pub kind: NumberKind,
    /// The size in bytes: 1 to 8 for an integer, and 4 or 8 for a float.
    pub bytes: usize,
    pub big_endian: bool,
}

impl Element {
    /// Returns the value that stands for full scale: 1.0 for a float, 2^(bits - 1) for an integer.
    pub fn full_scale(self) -> f64 {
        if self.kind == NumberKind::Float { 1.0 } else { half_range(8 * self.bytes as u32) }
    }

    /// Returns the width of the widest signed integer that this type holds exactly.
    pub fn exact_bits(self) -> u32 {
        match (self.kind, self.bytes) {
            // The sign is stored apart from the mantissa, so it adds one bit.
            (NumberKind::Float, 4) => f32::MANTISSA_DIGITS + 1,
            (NumberKind::Float, _) => f64::MANTISSA_DIGITS + 1,
            (_, bytes) => 8 * bytes as u32,
        }
    }

    /// Converts `value`, a fraction of full scale, to a bit pattern in the low bytes of the result.
    pub fn encode(self, value: f64) -> u64 {
        match (self.kind, self.bytes) {
            (NumberKind::Float, 4) => (value as f32).to_bits().into(),
            (NumberKind::Float, _) => value.to_bits(),
            (NumberKind::Signed, _) => (value * self.full_scale()) as i64 as u64,
            (NumberKind::Unsigned, _) => ((value + 1.0) * self.full_scale()) as u64,
        }
    }

    /// Reads the number at the start of `bytes`. An unsigned number has its midscale subtracted,
    /// but no number is scaled.
    pub fn decode(self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bytes = &bytes[..self.bytes];
        let bits = if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        };
        match (self.kind, self.bytes) {
            (NumberKind::Float, 4) => f32::from_bits(bits as u32).into(),
            (NumberKind::Float, _) => f64::from_bits(bits),
            (NumberKind::Signed, _) => sign_extend(bits, 8 * self.bytes as u32) as f64,
            (NumberKind::Unsigned, _) => bits as f64 - self.full_scale(),
        }
    }
}
