//! How a real product is divided between hardware multipliers and logic.
//!
//! An operand that is wider than a multiplier's input is cut into pieces, whose partial products
//! are added.

/// How one operand is cut into pieces, from its least significant bit up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    /// Low bits that are multiplied in logic, one adder row each.
    pub logic_bits: u32,
    /// How many multiplier inputs the other bits take.
    pub pieces: u32,
    /// The bits in each piece but the top one, which takes what is left and carries the sign.
    pub piece_bits: u32,
}

/// How a product of a sample and a coefficient is built. All ways give the exact result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Product {
    /// Shifts and adds, two coefficient bits per row.
    Logic,
    /// One multiplier for each pair of pieces.
    Tiled { sample: Split, coefficient: Split },
}

impl Product {
    pub fn multipliers(&self) -> u32 {
        match self {
            Product::Logic => 0,
            Product::Tiled { sample, coefficient } => sample.pieces * coefficient.pieces,
        }
    }
}
