//! The one description of the hardware.
//!
//! [`netlist`] is a small netlist with run-time widths and [`verilog`] prints it. Neither knows
//! anything of FFTs. [`blocks`] builds a core out of a plan.
//!
//! This crate is internal to `pipefft` and has no stable API.

pub mod blocks;
pub mod netlist;
pub mod verilog;
