//! Sums, products and rounding, which know nothing of frames.

pub(crate) mod adder;
pub mod multiplier;
pub mod rounding;
pub(crate) mod shift_add;
mod sum;
pub(crate) mod totals;
pub(crate) mod winograd;
