//! Engines that clock any circuit, waveforms, and the co-simulation that compares a core with
//! its bit-true and floating-point models.
//!
//! This crate is internal to `pipefft` and has no stable API.

pub mod cosim;
pub mod engine;
mod error;
pub mod external;
pub mod soak;
pub mod stimulus;
pub mod suite;
pub mod testbench;
pub mod wave;
pub mod worst_run;

use error::Result;
pub use error::SimError;
