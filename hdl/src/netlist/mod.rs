//! A netlist of single-clock modules.
//!
//! Every signal stands for an integer and has a [`Shape`] that holds it. Arithmetic never loses
//! bits; narrowing is an explicit call.

mod builder;
mod circuit;
mod flatten;
mod module;
mod shape;
mod signal;

pub use builder::{Builder, Outputs};
pub use circuit::{Circuit, CircuitError, Port, ResetStyle};
pub use flatten::{Flat, Scope, Source};
pub use module::{
    BinaryOp, Direction, Driver, Instance, Module, Net, NetId, Node, NodeId, Op, Paragraph, Ram,
    Register, Rom, Shift, State,
};
pub use shape::Shape;
pub use signal::Signal;
