//! The library. It wraps the internal crates, so that they are free to change.

pub mod bin;
#[cfg(feature = "rust-hdl")]
pub mod block;
pub mod config;
pub mod core;
pub mod error;
pub mod frame;
pub mod model;
pub mod reference;
pub mod sample;
pub mod simulator;
