//! The data types of a finished module: its nets, expressions, registers, memories and instances.
//!
//! A flattened circuit is a whole design without hierarchy. Its *sources* are its input ports,
//! registers and memories.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::Shape;

/// An index into the nodes of a module, or of a flattened circuit.
pub type NodeId = usize;
/// An index into the nets of a module, or into the sources of a flattened circuit.
pub type NetId = usize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    pub name: String,
    /// The comment above the module in the Verilog.
    pub doc: String,
    pub nodes: Vec<Node>,
    pub nets: Vec<Net>,
    pub instances: Vec<Instance>,
    pub paragraphs: Vec<Paragraph>,
    pub assertions: Vec<Assertion>,
    /// The ghost nets and instances, which only assertions read and which are not synthesized.
    pub ghosts: Paragraph,
    /// Verilog with vendor primitives that replaces the module's logic if `SYNTHESIS` is defined.
    pub vendor_body: Option<String>,
    /// Verilog attributes, without their brackets, for the ports with these names.
    pub port_attributes: BTreeMap<&'static str, Vec<String>>,
    /// The error messages from building the module, such as a width mismatch. `Circuit::new`
    /// reports the first.
    pub(crate) faults: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Assertion {
    /// The name of a group of assertions, by which a formal proof selects them.
    pub topic: String,
    /// The asserted bit, which must be high on every clock after the first reset, except during a
    /// reset.
    pub holds: NodeId,
    /// The failure message, for when `holds` is low in a simulation or a proof.
    pub message: String,
}

/// One operation in an expression. Its operands are earlier nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub shape: Shape,
    pub op: Op,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(i128),
    /// Reads a net.
    Net(NetId),
    /// Inverts every bit.
    Not(NodeId),
    Binary(BinaryOp, NodeId, NodeId),
    /// `select ? one : zero`
    Mux {
        select: NodeId,
        one: NodeId,
        zero: NodeId,
    },
    /// `of >> low`, wrapped to the node's shape. Casts and extensions are slices too.
    Slice {
        of: NodeId,
        low: u32,
    },
    /// The concatenation `{high, low}`, which is signed if `high` is.
    Concat {
        high: NodeId,
        low: NodeId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    And,
    Or,
    Xor,
    Equal,
    Less,
}

/// A named signal.
#[derive(Clone, Debug, PartialEq)]
pub struct Net {
    pub name: String,
    pub shape: Shape,
    /// `None` for an internal net.
    pub port: Option<Direction>,
    /// `None` while the net is declared and not yet driven.
    pub driver: Option<Driver>,
    /// An end-of-line comment for the net's Verilog declaration.
    pub note: Option<String>,
    /// Synthesis must leave this register, or the last stage of this shift register, as a flip-flop
    /// of its own. It must not merge it with an equivalent register, or pack it into a LUT.
    pub is_kept: bool,
    /// The register is one of several equal copies, which the vendors' tools must not merge either.
    pub is_copy: bool,
    /// The net exists only for assertions, and is not synthesized.
    pub is_ghost: bool,
    /// For the read data of a collision-free RAM, a bit that is high after a read-during-write
    /// collision. Real hardware may then give any value, so a simulation with assertions inverts
    /// the data to expose a design that uses the data all the same.
    pub collision: Option<NodeId>,
}

impl Net {
    /// Returns the net's Verilog name in the module named `module`. A port is never renamed.
    pub(crate) fn name_in(&self, module: &str) -> String {
        if self.port.is_some() { self.name.clone() } else { inner_name(&self.name, module) }
    }
}

/// Returns `wish`, with an underscore appended if it equals the module's name. Users choose the top
/// module's name, and Verilator objects to a signal that is named like its module.
pub(crate) fn inner_name(wish: &str, module: &str) -> String {
    format!("{wish}{}", if wish == module { "_" } else { "" })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

/// What drives a net.
#[derive(Clone, Debug, PartialEq)]
pub enum Driver {
    Input,
    /// A continuous assignment of this node.
    Wire(NodeId),
    State(State),
    /// An output port of an instance. `instance` indexes `Module::instances`, and `port` is a net
    /// of the instance's module.
    Instance {
        instance: usize,
        port: NetId,
    },
}

/// A clocked element. Apart from a reset, it changes only on a rising clock edge with an enable
/// high.
#[derive(Clone, Debug, PartialEq)]
pub enum State {
    Register(Register),
    Shift(Shift),
    Ram(Ram),
    Rom(Rom),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Register {
    pub next: NodeId,
    pub enable: NodeId,
    /// The reset signal, which overrides `enable`, and the reset value.
    pub reset: Option<(NodeId, i128)>,
}

/// A shift register of `length` stages, at least two. The net that it drives is the last stage.
#[derive(Clone, Debug, PartialEq)]
pub struct Shift {
    pub input: NodeId,
    pub enable: NodeId,
    pub length: usize,
}

/// A RAM with one write port and one registered read port. The RAM's net is the read data. A read
/// during a write to the same address gives the old word. Addresses must stay below `depth`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ram {
    pub depth: usize,
    /// The read address.
    pub address: NodeId,
    /// The read enable.
    pub enable: NodeId,
    pub write_address: NodeId,
    pub write_data: NodeId,
    pub write_enable: NodeId,
    /// Promises that the design never uses a word read from the address being written, so synthesis
    /// need not add bypass logic for that case.
    pub collision_free: bool,
    pub style: MemoryStyle,
}

/// The kind of memory that synthesis is asked to use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MemoryStyle {
    /// The synthesis tool chooses.
    Any,
    /// Block RAM. The string is Quartus's name for the block type, if the device family is known.
    Block(Option<&'static str>),
    /// UltraRAM, which cannot be initialized and so cannot serve as a ROM.
    Huge,
}

/// A ROM. Its net is the registered read data. Addresses must stay below `words.len()`.
#[derive(Clone, Debug, PartialEq)]
pub struct Rom {
    pub words: Arc<[i128]>,
    pub address: NodeId,
    pub enable: NodeId,
    pub style: MemoryStyle,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub name: String,
    pub module: Module,
    /// Each input port of `module`, with the node of the parent module that drives the port.
    pub inputs: Vec<(NetId, NodeId)>,
}

/// A section of the module's Verilog under one comment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paragraph {
    pub comment: String,
    /// The nets that are declared in this section.
    pub declared: Vec<NetId>,
    /// The nets whose `assign` or `always` block is in this section.
    pub driven: Vec<NetId>,
    /// Indices into `Module::instances`.
    pub instances: Vec<usize>,
}

impl Module {
    pub fn ports(&self, direction: Direction) -> impl Iterator<Item = (NetId, &Net)> {
        self.nets.iter().enumerate().filter(move |(_, net)| net.port == Some(direction))
    }

    /// Returns whether the module or any module inside it needs a clock.
    pub fn is_clocked(&self) -> bool {
        self.nets.iter().any(|net| !net.is_ghost && matches!(net.driver, Some(Driver::State(_))))
            || self.instances.iter().any(|instance| instance.module.is_clocked())
    }

    pub fn has_assertions(&self) -> bool {
        !self.assertions.is_empty() || self.instances.iter().any(|it| it.module.has_assertions())
    }

    /// Names the wire that is high while assertion number `index` holds or is disabled by reset.
    pub fn assertion_wire(&self, index: usize) -> String {
        inner_name(&format!("holds{index}_{}", self.assertions[index].topic), &self.name)
    }

    /// Lists this module and every module inside it, parents first, once for each instance.
    pub fn hierarchy(&self) -> Vec<&Module> {
        let inner = self.instances.iter().flat_map(|instance| instance.module.hierarchy());
        std::iter::once(self).chain(inner).collect()
    }

    /// Returns the bits of RAM and shift register, and the bits of ROM, including all submodules.
    pub fn memory_bits(&self) -> (usize, usize) {
        let (mut ram, mut rom) = (0, 0);
        let nets = self.hierarchy().into_iter().flat_map(|module| &module.nets);
        for net in nets.filter(|net| !net.is_ghost) {
            let width = net.shape.width as usize;
            match &net.driver {
                Some(Driver::State(State::Shift(shift))) => ram += width * shift.length,
                Some(Driver::State(State::Ram(memory))) => ram += width * memory.depth,
                Some(Driver::State(State::Rom(table))) => rom += width * table.words.len(),
                _ => {}
            }
        }
        (ram, rom)
    }
}

impl Op {
    pub fn operands(&self) -> Vec<NodeId> {
        let mut operands = Vec::new();
        self.clone().map_operands(|operand| {
            operands.push(operand);
            operand
        });
        operands
    }

    /// Replaces each operand with `map(operand)`.
    pub fn map_operands(self, mut map: impl FnMut(NodeId) -> NodeId) -> Op {
        match self {
            Op::Const(_) | Op::Net(_) => self,
            Op::Not(of) => Op::Not(map(of)),
            Op::Binary(op, a, b) => Op::Binary(op, map(a), map(b)),
            Op::Mux { select, one, zero } => {
                Op::Mux { select: map(select), one: map(one), zero: map(zero) }
            }
            Op::Slice { of, low } => Op::Slice { of: map(of), low },
            Op::Concat { high, low } => Op::Concat { high: map(high), low: map(low) },
        }
    }
}

impl State {
    /// The nodes that the element reads on a clock edge.
    pub fn operands_mut(&mut self) -> Vec<&mut NodeId> {
        match self {
            State::Register(Register { next, enable, reset }) => {
                [next, enable].into_iter().chain(reset.as_mut().map(|(signal, _)| signal)).collect()
            }
            State::Shift(Shift { input, enable, .. }) => vec![input, enable],
            State::Ram(Ram {
                address, enable, write_address, write_data, write_enable, ..
            }) => {
                vec![address, enable, write_address, write_data, write_enable]
            }
            State::Rom(Rom { address, enable, .. }) => vec![address, enable],
        }
    }

    /// The enable of the element's output, and that of its write port. Only a RAM has two different
    /// ones.
    pub fn enables(&self) -> [NodeId; 2] {
        match *self {
            State::Register(Register { enable, .. })
            | State::Shift(Shift { enable, .. })
            | State::Rom(Rom { enable, .. }) => [enable; 2],
            State::Ram(Ram { enable, write_enable, .. }) => [enable, write_enable],
        }
    }

    pub fn operands(&self) -> Vec<NodeId> {
        self.clone().operands_mut().into_iter().map(|operand| *operand).collect()
    }
}
