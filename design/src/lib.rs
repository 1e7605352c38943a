//! The layer under the `pipefft` command, the Rust library and the Python module. [`Design::build`]
//! plans an FFT core, measures its accuracy and builds its circuit. `plan` and `plan_of` stop
//! at the plan, which is the list of stages with their word widths. [`Info`] has a core's figures,
//! [`FilterFigures`] those of a FIR filter, and `notes` the warnings for its user. The models in
//! `stream` say what the core gives for an input. [`Unquantized`] is a user's sample before it is
//! fitted to the input's width, and `joined` merges JSON objects.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod calibration;
mod design;
mod filter;
mod info;
mod measure;
mod memory_based;
mod notes;
mod planner;
mod promise;
mod sample;
mod search;
mod size;
pub mod stream;

pub use design::{BuildError, Design};
pub use filter::FilterFigures;
pub use info::{Info, joined};
pub use notes::notes;
pub use planner::{plan, plan_of};
pub use sample::{SampleError, Unquantized};
pub use size::Size;
