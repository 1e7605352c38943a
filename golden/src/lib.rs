//! The references: floating-point transforms, the bit-true model, and error metrics.
//! Nothing here ever sees a netlist.
//!
//! This crate is internal to `pipefft` and has no stable API.

pub mod bit_true;
pub mod bounds;
mod codes;
pub mod float;
pub mod metrics;
pub mod reference;
pub mod series;
pub mod worst;
