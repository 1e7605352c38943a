//! The public library. Its types wrap those of the internal crates, so that the internal crates can
//! change without breaking users.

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
