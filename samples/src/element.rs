//! One number of a binary file.

use crate::numbers::{half_range, sign_extend};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Float,
    Signed,
    /// Offset binary: the middle of the range is zero.
    Unsigned,
}

/// One component of a sample.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    pub number: Number,
    /// 1 to 8; 4 or 8 for a float.
    pub bytes: usize,
    pub big_endian: bool,
}

impl Element {
    pub fn full_scale(self) -> f64 {
        if self.number == Number::Float { 1.0 } else { half_range(8 * self.bytes as u32) }
    }

    /// The widest signed code that it holds without loss.
    pub fn exact_bits(self) -> u32 {
        match (self.number, self.bytes) {
            (Number::Float, 4) => f32::MANTISSA_DIGITS + 1,
            (Number::Float, _) => f64::MANTISSA_DIGITS + 1,
            (_, bytes) => 8 * bytes as u32,
        }
    }

    pub fn encode(self, value: f64) -> u64 {
        match (self.number, self.bytes) {
            (Number::Float, 4) => (value as f32).to_bits().into(),
            (Number::Float, _) => value.to_bits(),
            (Number::Signed, _) => (value * self.full_scale()) as i64 as u64,
            (Number::Unsigned, _) => ((value + 1.0) * self.full_scale()) as u64,
        }
    }

    pub fn decode(self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bytes = &bytes[..self.bytes];
        let bits = if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        };
        match (self.number, self.bytes) {
            (Number::Float, 4) => f32::from_bits(bits as u32).into(),
            (Number::Float, _) => f64::from_bits(bits),
            (Number::Signed, _) => sign_extend(bits, 8 * self.bytes as u32) as f64,
            (Number::Unsigned, _) => bits as f64 - self.full_scale(),
        }
    }
}
