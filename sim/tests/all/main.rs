//! The simulator's integration tests. They form one test program, so that it is linked once.
//! `bench` and `common` hold helpers, and each other module holds tests.

mod accuracy;
mod arithmetic;
mod assertions;
mod bench;
mod blocks;
mod bounds;
mod chains;
mod common;
mod convolution;
mod cores;
mod faults;
mod features;
mod header;
mod input_fifo;
mod lemmas;
mod memory_based;
mod port_faults;
mod prefix;
mod random_circuits;
mod tools;
mod waveform;
