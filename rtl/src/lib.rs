//! A netlist of single-clock modules, and its [`verilog`] writer. This crate knows nothing of FFTs.
//!
//! Every signal stands for an integer and has a [`Shape`]: a width and a signedness that hold all
//! its values. Arithmetic never loses bits; narrowing is an explicit call. A signal wider than
//! [`Shape::MAX_WIDTH`] is a *vector*, which allows no arithmetic and can only be concatenated,
//! sliced, multiplexed and stored.
//!
//! - Building: a `Builder` makes a `Module`, and a `Signal` is a value inside it. `RamPorts` holds
//!   the inputs of a new RAM, and `Placed` holds the outputs of a new instance.
//! - Modules: a `Net` is a named signal, which has a `Driver` and, if it is a port, a `Direction`.
//!   A `Node` is one operation (`Op`) in an expression. `NetId` and `NodeId` are their indices. A
//!   `State` is a clocked element: a `Register`, a `Shift` register, a `Ram` or a `Rom`.
//!   `MemoryStyle` asks synthesis for a kind of memory, such as block RAM. A `Paragraph` is a
//!   section of the module's Verilog under one comment.
//! - Designs: a `Circuit` is a hierarchy of modules that has passed all checks. A `Port` is a port
//!   of the top module, and `ResetStyle` says whether the circuit's resets are synchronous. A
//!   `PlacedAssertion` is an `Assertion` in one particular `Instance` of its module.
//! - Simulation: `Flat` is a circuit without hierarchy, as one list of nodes. A `FlatSource` is an
//!   input port or a clocked element, at which the combinational logic starts. For waveforms, a
//!   `Scope` lists the nets of one instance, each as a `NamedNode`: a name and the node that
//!   carries its value.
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
mod shift_outputs;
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
pub use shift_outputs::SHORTEST_IN_LUT;
pub use signal::Signal;
