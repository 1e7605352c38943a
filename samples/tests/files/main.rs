//! Tests that read sample and coefficient files as users have them, and check the values found.

mod bins;
mod channels;
mod coefficients;
mod common;
mod containers;
mod formats;
mod levels;
mod tables;
mod words;
