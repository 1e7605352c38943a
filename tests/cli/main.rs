//! The program, as a user runs it.

mod bad_input;
mod common;
mod generate;
mod regression;
mod report;
mod simulate;
mod synthesis;
mod testbench;
