//! A netlist of single-clock modules, and its [`verilog`] writer. This crate knows nothing of FFTs.
//!
//! Every signal stands for an integer and has a [`Shape`]: a width and a signedness that hold all
//! its values. Arithmetic never loses bits; narrowing is an explicit call. A signal wider than
//! [`Shape::MAX_WIDTH`] is a *vector*, which allows no arithmetic and can only be concatenated,
//! sliced, multiplexed and stored.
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
