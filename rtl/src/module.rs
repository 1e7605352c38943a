//! A finished module, as data.

use std::sync::Arc;

use crate::Shape;

/// An index into the nodes of a module, or of a flattened circuit.
pub type NodeId = usize;
/// An index into the nets of a module, or into the sources of a flattened circuit.
pub type NetId = usize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    pub name: String,
    pub doc: String,
    pub nodes: Vec<Node>,
    pub nets: Vec<Net>,
    pub instances: Vec<Instance>,
    pub paragraphs: Vec<Paragraph>,
    pub assertions: Vec<Assertion>,
    /// The nets and instances that only assertions read. They are no part of the hardware.
    pub ghosts: Paragraph,
    /// Vendor cells that stand in for all of the above where `SYNTHESIS` is defined.
    pub vendor_body: Option<String>,
    /// What went wrong while the module was built. `Circuit::new` reports it.
    pub(crate) faults: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Assertion {
    /// What it is about, as a part of its name in Verilog.
    pub topic: String,
    /// One bit, which is high on every clock between the end of one reset and the next.
    pub holds: NodeId,
    /// What has happened if it is low.
    pub fault: String,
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
    Net(NetId),
    /// Inverts every bit.
    Not(NodeId),
    Binary(BinaryOp, NodeId, NodeId),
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
    /// `high` above the bits of `low`. It has the sign of `high`.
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
    pub port: Option<Direction>,
    pub driver: Option<Driver>,
    pub note: Option<String>,
    /// Synthesis must not merge this register with an equal one.
    pub is_kept: bool,
    pub is_ghost: bool,
    /// While this bit is high the hardware may give anything. With assertions on, that is junk.
    pub collision: Option<NodeId>,
}

impl Net {
    pub(crate) fn name_in(&self, module: &str) -> String {
        if self.port.is_some() { self.name.clone() } else { inner_name(&self.name, module) }
    }
}

/// Users name the top module, and Verilator objects to a signal with its module's name.
pub(crate) fn inner_name(wish: &str, module: &str) -> String {
    format!("{wish}{}", if wish == module { "_" } else { "" })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Driver {
    Input,
    Wire(NodeId),
    State(State),
    /// An output port of an instance.
    Instance {
        instance: usize,
        port: NetId,
    },
}

/// Changes on a rising clock edge where `enable` is high.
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
    /// A signal that overrides `enable`, and the value that it loads.
    pub reset: Option<(NodeId, i128)>,
}

/// The last of `length` registers in a row, two at least.
#[derive(Clone, Debug, PartialEq)]
pub struct Shift {
    pub input: NodeId,
    pub enable: NodeId,
    pub length: usize,
}

/// The read register of a memory with one write port. A read gives the word from before a write
/// on the same clock. Addresses must stay below `depth`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ram {
    pub depth: usize,
    pub address: NodeId,
    pub enable: NodeId,
    pub write_address: NodeId,
    pub write_data: NodeId,
    pub write_enable: NodeId,
    /// The word being written is never one whose read matters, so synthesis need not arbitrate.
    pub collision_free: bool,
    pub style: MemoryStyle,
}

/// What synthesis is asked to make a memory of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MemoryStyle {
    /// Whatever it likes.
    Any,
    /// Block RAM, with Quartus's name for it where the family is known.
    Block(Option<&'static str>),
    /// UltraRAM, which cannot hold a table.
    Huge,
}

/// The read register of a table. Addresses must stay within `words`.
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
    /// For each input port of the module, what drives it.
    pub inputs: Vec<(NetId, NodeId)>,
}

/// A stretch of the module's text under one comment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paragraph {
    pub comment: String,
    pub declared: Vec<NetId>,
    pub driven: Vec<NetId>,
    pub instances: Vec<usize>,
}

impl Module {
    pub fn ports(&self, direction: Direction) -> impl Iterator<Item = (NetId, &Net)> {
        self.nets.iter().enumerate().filter(move |(_, net)| net.port == Some(direction))
    }

    /// Whether the module or one inside it needs a clock.
    pub fn is_clocked(&self) -> bool {
        self.nets.iter().any(|net| !net.is_ghost && matches!(net.driver, Some(Driver::State(_))))
            || self.instances.iter().any(|instance| instance.module.is_clocked())
    }

    pub fn has_assertions(&self) -> bool {
        !self.assertions.is_empty() || self.instances.iter().any(|it| it.module.has_assertions())
    }

    /// The wire that is high while assertion number `index` holds or does not count.
    pub fn assertion_wire(&self, index: usize) -> String {
        inner_name(&format!("holds{index}_{}", self.assertions[index].topic), &self.name)
    }

    /// The module and every one inside it, outermost first, as often as each is placed.
    pub fn hierarchy(&self) -> Vec<&Module> {
        let inner = self.instances.iter().flat_map(|instance| instance.module.hierarchy());
        std::iter::once(self).chain(inner).collect()
    }

    /// Bits of delay line and RAM, and bits of table, here and in the modules inside.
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

    pub fn operands(&self) -> Vec<NodeId> {
        self.clone().operands_mut().into_iter().map(|operand| *operand).collect()
    }
}
