//! Simulates the pipelined FFT cores that pipefft generates, and checks their results against a
//! bit-true and a floating-point model.
//!
//! - `cosim`: the co-simulation, which runs a core and compares it with both models.
//! - `engine`: pipefft's own cycle-accurate simulators, for any circuit.
//! - `external`: runs Verilog in Icarus or Verilator.
//! - `soak`: the test of one random core after another.
//! - `stimulus`: the test signals.
//! - `suite`: the fixed list of cores and test cases of `pipefft verify`.
//! - `testbench`: writes a stand-alone Verilog testbench.
//! - `wave`: writes VCD and FST files, and GTKWave views.
//! - `worst_run`: looks for an overflow with each pipeline stage's worst-case input.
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
