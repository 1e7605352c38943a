//! The core options. `table` declares each one, and `check` turns a user's options into a checked spec.

pub mod check;
pub mod choices;
mod coefficient_word;
mod conflicts;
pub mod declare;
mod name;
pub mod table;
pub mod taps;
mod timescale;
pub mod window;
