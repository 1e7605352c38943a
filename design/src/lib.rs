//! Turns a user's options into a plan, and measures its accuracy.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod calibration;
mod filter;
mod measure;
mod notes;
mod planner;
mod promise;
mod search;

pub use filter::FilterFigures;
pub use notes::notes;
pub use planner::{plan, plan_of};
