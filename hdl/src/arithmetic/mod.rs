//! Adders, multipliers, rounding and small DFTs: the arithmetic from which the stages are built.
//!
//! `adder` is an adder behind a multiplexer, `multiplier` makes exact real products, and `rounding`
//! rounds and saturates. `shift_add` multiplies by a few known constants without a multiplier, and
//! `sum` adds partial products. `totals` accumulates power spectra over frames, and `winograd` has
//! the 3-point and 5-point DFTs.

pub(crate) mod adder;
pub mod multiplier;
pub mod rounding;
pub(crate) mod shift_add;
pub(crate) mod sum;
pub(crate) mod totals;
pub(crate) mod winograd;
