//! Adders, multipliers, rounding and small DFTs: the arithmetic from which the stages are built.

pub(crate) mod adder;
pub mod multiplier;
pub mod rounding;
pub(crate) mod shift_add;
mod sum;
pub(crate) mod totals;
pub(crate) mod winograd;
