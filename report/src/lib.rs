//! One self-contained HTML page about a simulation. Its size does not depend on the run's length.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod chart;
mod diagram;
mod errors;
mod filter;
mod frequencies;
mod page;
mod spectrogram;
mod spectrum;
mod statistics;
mod sweep;

pub use page::Report;
pub use statistics::Statistics;
