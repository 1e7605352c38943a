//! A netlist of single-clock modules, and its [`verilog`] writer. It knows nothing of FFTs.
//!
//! Every signal stands for an integer and has a [`Shape`] that holds it. Arithmetic never loses
//! bits; narrowing is an explicit call. Beyond [`Shape::MAX_WIDTH`] a signal is only a vector of
//! bits, which can be joined, cut, selected and stored.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod assertions;
mod builder;
mod circuit;
mod flat;
mod flatten;
mod hierarchy;
mod module;
mod shape;
mod signal;
pub mod verilog;

pub use assertions::PlacedAssertion;
pub use builder::{Builder, RamPorts};
pub use circuit::{Circuit, CircuitError, Port, ResetStyle};
pub use flat::{Flat, FlatSource, NamedNode, Scope};
pub use hierarchy::Placed;
pub use module::{
    Assertion, BinaryOp, Direction, Driver, Instance, MemoryStyle, Module, Net, NetId, Node,
    NodeId, Op, Paragraph, Ram, Register, Rom, Shift, State,
};
pub use shape::Shape;
pub use signal::Signal;
