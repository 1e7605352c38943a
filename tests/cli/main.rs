//! Tests that run the `pipefft` program as a user does. `common` has the helpers, `manual`
//! checks the docs, `golden` the floating-point reference and `regression` the `verify`
//! command. `ecosystem` runs other tools on the output, and `work_kept` checks that no user's file
//! is lost.

mod bad_input;
mod channels;
mod common;
mod convolution;
mod ecosystem;
mod generate;
mod golden;
mod lanes;
mod manual;
mod memory_based;
mod proofs;
mod regression;
mod report;
mod sample_files;
mod simulate;
mod spectrometer;
mod synthesis;
mod testbench;
mod waveforms;
mod work_kept;
