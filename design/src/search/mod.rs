//! Searches for the smallest chain of stages whose estimated noise fits a budget.
//!
//! A chain is the core's list of stages with their word widths. A `structure` fixes the radix and
//! the list of `steps`, which are the butterflies and multiplications. `widths` then tries word
//! widths at the `quantization` points: it has `layout` make each chain, and weighs its `cost`
//! against its `noise`. The best structure is the `finalist`.
//!
//! `multipliers` maps products to hardware multipliers. `coefficient_errors` gives the errors of
//! rounded constants, `tones` their effect on a full-scale tone, and `worst_case` a bound on the
//! error for any input.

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
