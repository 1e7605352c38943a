//! The layer under the command, the library and the Python module. [`Design::build`] plans a core, measures its
//! accuracy and builds its circuit. [`Info`] has its figures, and the stream models say what it gives for an input.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod calibration;
mod design;
mod filter;
mod info;
mod measure;
mod notes;
mod planner;
mod promise;
mod sample;
mod search;
pub mod stream;

pub use design::{BuildError, Design};
pub use filter::FilterFigures;
pub use info::{Info, joined};
pub use notes::notes;
pub use planner::{plan, plan_of};
pub use sample::{SampleError, Unquantized};
