//! A [`Shape`] is the width and signedness of a signal.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub width: u32,
    pub signed: bool,
}

impl Shape {
    /// The widest signal that allows arithmetic. Any 127-bit value, signed or unsigned, fits an
    /// `i128`.
    pub const MAX_WIDTH: u32 = 127;
    pub const BIT: Shape = Shape::unsigned(1);

    pub const fn signed(width: u32) -> Shape {
        Shape { width, signed: true }
    }

    pub const fn unsigned(width: u32) -> Shape {
        Shape { width, signed: false }
    }

    /// Returns the narrowest shape that holds `value`. The shape is signed only if `value` is
    /// negative.
    pub fn of(value: i128) -> Shape {
        // The XOR inverts a negative value, so that its sign bits become leading zeros.
        let magnitude_bits = i128::BITS - (value ^ (value >> 127)).leading_zeros();
        if value < 0 {
            Shape::signed(magnitude_bits + 1)
        } else {
            Shape::unsigned(magnitude_bits.max(1))
        }
    }

    /// Returns the narrowest shape that holds `0..count`.
    pub fn counting(count: usize) -> Shape {
        Shape::of(count as i128 - 1)
    }

    /// Returns the narrowest shape that holds every value of `self` and of `other`.
    pub fn union(self, other: Shape) -> Shape {
        let signed = self.signed || other.signed;
        let width = |shape: Shape| shape.width + u32::from(signed && !shape.signed);
        Shape { width: width(self).max(width(other)), signed }
    }

    /// Returns whether the shape is too wide for arithmetic, and so is only a vector of bits.
    pub fn is_vector(self) -> bool {
        self.width > Shape::MAX_WIDTH
    }

    /// Returns whether every value of `other` fits this shape.
    pub fn holds(self, other: Shape) -> bool {
        self.union(other) == self
    }

    /// Truncates `value` to this width, and then extends it with its sign or with zeros.
    pub fn wrap(self, value: i128) -> i128 {
        let spare = i128::BITS - self.width;
        if self.signed {
            value << spare >> spare
        } else {
            ((value as u128) << spare >> spare) as i128
        }
    }

    /// Returns the low `width` bits of `value` as an unsigned number.
    pub fn bits(self, value: i128) -> u128 {
        value as u128 & (u128::MAX >> (i128::BITS - self.width))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}-bit", if self.signed { "signed" } else { "unsigned" }, self.width)
    }
}
