//! One test program, so that it is linked once.

mod accuracy;
mod common;
mod cores;
mod faults;
mod features;
mod random_circuits;
mod tools;
mod waveform;
