//! Files as users have them, and the samples that they hold.

mod bins;
mod channels;
mod coefficients;
mod common;
mod containers;
mod formats;
mod levels;
mod tables;
mod words;
