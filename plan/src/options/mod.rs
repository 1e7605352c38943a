//! The options that describe an FFT core. `table` declares each one, with the macros of `declare`.
//! `check` turns a user's `Options` into a `Spec`, in which they are checked and have their
//! defaults. `conflicts` has the rules between options, and each other module the values of some
//! options.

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
