//! Searches for the smallest chain of stages whose estimated noise fits a budget.
//!
//! A `structure` fixes the radix and the list of `steps`. `widths` then tries word widths at the
//! `quantization` points: it has `layout` make each chain, and weighs its `cost` against its `noise`.
//! The best structure is the `finalist`.

mod coefficient_errors;
mod cost;
pub mod finalist;
mod layout;
mod multipliers;
pub mod noise;
mod quantization;
mod steps;
pub mod structure;
pub mod tones;
pub mod widths;
pub mod worst_case;
