//! The program, as a user runs it.

mod bad_input;
mod channels;
mod common;
mod convolution;
mod ecosystem;
mod first_core;
mod generate;
mod golden;
mod lanes;
mod proofs;
mod regression;
mod report;
mod sample_files;
mod simulate;
mod spectrometer;
mod synthesis;
mod testbench;
mod work_kept;
