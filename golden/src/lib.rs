//! The models that a core is checked against: floating-point transforms, the bit-true model, error
//! metrics, bounds on word growth, and worst-case input frames. A core is one generated FFT
//! circuit. This crate reads only a core's plan, which lists its stages and their word widths, and
//! never its netlist, so it cannot share a mistake with the hardware.
//!
//! This crate is internal to `pipefft` and has no stable API.

pub mod bit_true;
pub mod bounds;
mod codes;
pub mod float;
mod history;
pub mod metrics;
pub mod reference;
pub mod series;
pub mod worst;
