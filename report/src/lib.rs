//! Writes a self-contained HTML report of an FFT core's simulation. `Statistics` gathers the data
//! while the simulation runs, and `HtmlReport` lays out the page. The report's size does not grow
//! with the length of the run.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod bin_response;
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

pub use page::HtmlReport;
pub use statistics::Statistics;
