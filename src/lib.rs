//! Pipelined FFT cores in Verilog, with a bit-true model and a cycle-accurate simulator.
//!
//! A [`Config`] collects the options and builds a [`Core`]. The core gives its Verilog, its figures
//! ([`Info`]), a bit-true [`Model`], a floating-point [`Reference`] and a [`Simulator`]. An output
//! sample is a [`Bin`], or from the reference an [`ExactBin`]. [`Inputs`] and [`Outputs`] are the
//! ports on one clock, and [`FrameOptions`] are one frame's run-time choices. A [`Component`] is a
//! number type for the real or imaginary part of a sample.
//!
//! ```
//! use pipefft::{Complex, Config};
//!
//! let core = Config::new(64).width(12).build()?;
//! assert!(core.verilog().contains("module fft ("));
//!
//! let bins = core.model().transform(&[Complex::new(1000, 0); 64])?;
//! assert_eq!((bins[0].value, bins[1].value), (Complex::new(1000, 0), Complex::new(0, 0)));
//! # Ok::<(), pipefft::Error>(())
//! ```
//!
//! # Normalization
//!
//! `out[k] = saturate(round(DFT(in)[k] / 2^shift))`. The forward transform uses `e^(-j2πkn/N)` and
//! the inverse one `e^(+j2πkn/N)`. The shift is the only scaling in both, and is log2 N,
//! rounded up, unless set.
//!
//! # Order
//!
//! Samples and bins are in the order of the core's ports: natural, unless set. Each [`Bin`] knows
//! its number.
//!
//! # Stability
//!
//! What this crate exports keeps working in later versions. The `pipefft-*` crates behind it are
//! internal. A core's latency and the last bit of its results may change between versions, so read
//! them from [`Core::info`] and [`Core::model`].
//!
//! # Features
//!
//! `cli` is the `pipefft` command, and `jit` compiles the circuit to machine code for a fast
//! [`Simulator`]. Both are on by default. Without them the whole API still works, and the simulator
//! is an interpreter. `rust-hdl` adds `FftBlock`, a core as a block for that crate's designs.
//!
//! # In a build script
//!
//! With `pipefft` under `[build-dependencies]`, and `default-features = false` for a short build,
//! this is a whole `build.rs`:
//!
//! ```no_run
#![doc = include_str!("../examples/build_script.rs")]
//! ```
#![warn(missing_docs)]

mod api;

pub use api::bin::Bin;
#[cfg(feature = "rust-hdl")]
pub use api::block::FftBlock;
pub use api::config::{Algorithm, Architecture, Config, Interface, Order, Radix, Rounding, Target};
pub use api::core::{Core, Info};
pub use api::error::{Error, ErrorKind};
pub use api::frame::FrameOptions;
pub use api::model::Model;
pub use api::reference::{ExactBin, Reference};
pub use api::sample::Component;
pub use api::simulator::{Inputs, Outputs, Simulator};
pub use num_complex::Complex;
