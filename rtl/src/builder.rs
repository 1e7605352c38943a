//! Builds a [`Module`] from ports, wires, registers and memories, and checks their widths.
//!
//! A *vector* is a signal wider than `Shape::MAX_WIDTH`, which allows no arithmetic.

use std::cell::{Cell, RefCell, RefMut};
use std::ptr;
use std::sync::Arc;

use crate::hierarchy::Import;
use crate::{
    Direction, Driver, MemoryStyle, Module, Net, Node, NodeId, Op, Paragraph, Ram, Register, Rom,
    Shape, Shift, Signal, State,
};

/// A module under construction. A *fault* is a mistake in the design, such as a width mismatch. The
/// builder records faults instead of panicking, and `Circuit::new` reports the first.
#[derive(Default)]
pub struct Builder {
    pub(crate) module: RefCell<Module>,
    /// The input ports declared so far with [`Builder::import`], and their drivers in the parent.
    pub(crate) imports: RefCell<Vec<Import>>,
    /// True inside [`Builder::ghost`], where new nets and instances serve only assertions.
    pub(crate) makes_ghosts: Cell<bool>,
    /// The name of the top module.
    pub(crate) root: String,
}

/// The ports and synthesis options of a RAM with one write port and one read port. See [`Ram`].
pub struct RamPorts<'m> {
    pub depth: usize,
    /// The write enable.
    pub write: Signal<'m>,
    pub write_address: Signal<'m>,
    /// The write data.
    pub word: Signal<'m>,
    /// The read enable.
    pub read: Signal<'m>,
    pub read_address: Signal<'m>,
    /// Promises that the design never uses the result of a read-during-write collision.
    pub collision_free: bool,
    /// The kind of memory that synthesis is asked to use, such as block RAM.
    pub style: MemoryStyle,
}

impl<'m> RamPorts<'m> {
    /// Makes a ghost flag that is high while the RAM's read register holds the result of a
    /// read-during-write collision.
    pub fn has_collided(&self) -> Signal<'m> {
        let m = self.read.builder;
        let flag = m.ghost(|name| m.declare(name, Shape::BIT));
        m.clock(flag, self.write & self.write_address.equals(self.read_address), self.read, None);
        flag
    }
}

impl Builder {
    /// Starts a top module. `doc` becomes the comment above the module in the Verilog.
    pub fn new(name: impl Into<String>, doc: impl Into<String>) -> Builder {
        let paragraphs = vec![Paragraph::default()];
        let module = Module { name: name.into(), doc: doc.into(), paragraphs, ..Module::default() };
        Builder { root: module.name.clone(), module: RefCell::new(module), ..Builder::default() }
    }

    /// Sets Verilog that replaces the module's logic in synthesis, such as a vendor primitive. The
    /// replacement must behave exactly as the module's own logic does.
    pub fn set_vendor_body(&self, verilog: String) {
        self.module.borrow_mut().vendor_body = Some(verilog);
    }

    /// Replaces the module's comment, for a text that is known only once the module is built.
    pub fn set_doc(&self, doc: impl Into<String>) {
        self.module.borrow_mut().doc = doc.into();
    }

    /// Returns the bits of RAM and shift register, and the bits of ROM, that have been built so
    /// far.
    pub fn memory_bits(&self) -> (usize, usize) {
        self.module.borrow().memory_bits()
    }

    /// Returns the finished module and leaves the builder empty.
    pub fn finish(&self) -> Module {
        let mut module = self.module.take();
        module.nets.iter_mut().for_each(|net| net.name = net.name_in(&module.name));
        module
    }

    pub fn name(&self) -> String {
        self.module.borrow().name.clone()
    }

    /// Starts a new section of the module's Verilog, with `comment` above it.
    pub fn paragraph(&self, comment: impl Into<String>) {
        let paragraph = Paragraph { comment: comment.into(), ..Paragraph::default() };
        self.module.borrow_mut().paragraphs.push(paragraph);
    }

    pub fn constant(&self, value: i128) -> Signal<'_> {
        self.node(Shape::of(value), Op::Const(value))
    }

    /// Declares an input port.
    pub fn input(&self, name: &str, shape: Shape) -> Signal<'_> {
        let signal = self.declare(name, shape);
        self.with_net(signal, |net| {
            (net.port, net.driver) = (Some(Direction::Input), Some(Driver::Input))
        });
        signal
    }

    /// Makes a named signal an output port.
    pub fn output<'m>(&'m self, signal: Signal<'m>) -> Signal<'m> {
        self.with_net(signal, |net| net.port = Some(Direction::Output));
        signal
    }

    /// Attaches a short end-of-line comment to the Verilog declaration of a named signal.
    pub fn note<'m>(&'m self, signal: Signal<'m>, note: impl Into<String>) -> Signal<'m> {
        self.with_net(signal, |net| net.note = Some(note.into()));
        signal
    }

    /// Tells synthesis not to merge this register with an equivalent register.
    pub fn keep<'m>(&'m self, register: Signal<'m>) -> Signal<'m> {
        self.with_net(register, |net| net.is_kept = true);
        register
    }

    /// Like [`Builder::keep`], and also for the vendors' tools. These may then no longer move the
    /// register into a RAM or a multiplier block.
    pub fn keep_as_copy<'m>(&'m self, register: Signal<'m>) -> Signal<'m> {
        self.with_net(register, |net| net.is_copy = true);
        self.keep(register)
    }

    /// Declares a named signal without a driver. The driver can be added later, which allows
    /// feedback loops.
    pub fn declare(&self, name: &str, shape: Shape) -> Signal<'_> {
        let mut module = self.module.borrow_mut();
        let id = module.nets.len();
        module.nets.push(Net {
            name: name.to_owned(),
            shape,
            port: None,
            driver: None,
            note: None,
            is_kept: false,
            is_copy: false,
            is_ghost: self.makes_ghosts.get(),
            collision: None,
        });
        drop(module);
        self.paragraph_for(self.makes_ghosts.get()).declared.push(id);
        self.node(shape, Op::Net(id))
    }

    /// Declares a wire and assigns `value` to it.
    pub fn wire<'m>(&'m self, name: &str, value: Signal<'m>) -> Signal<'m> {
        let wire = self.declare(name, value.shape);
        self.assign(wire, value);
        wire
    }

    /// Drives the declared signal `wire` with a continuous assignment.
    pub fn assign(&self, wire: Signal, value: Signal) {
        self.expect_fit(wire, value.shape);
        self.drive(wire, Driver::Wire(self.own(value)));
    }

    /// Makes a declared signal a register. `reset` holds the reset signal and the reset value.
    pub fn clock(
        &self,
        register: Signal,
        next: Signal,
        enable: Signal,
        reset: Option<(Signal, i128)>,
    ) {
        self.expect_fit(register, next.shape);
        self.expect_bit(enable, "an enable");
        if let Some((signal, value)) = reset {
            self.expect_bit(signal, "a reset");
            if register.shape.is_vector() || register.shape.wrap(value) != value {
                self.fault(format!("a {} register cannot be reset to {value}", register.shape));
            }
        }
        let reset = reset.map(|(signal, value)| (self.own(signal), value));
        let state =
            State::Register(Register { next: self.own(next), enable: self.own(enable), reset });
        self.drive(register, Driver::State(state));
    }

    /// Drives the declared signal `end` with `input` delayed by `length` enabled clocks.
    pub fn shift(&self, end: Signal, input: Signal, enable: Signal, length: usize) {
        match length {
            0 => self.assign(end, input),
            1 => self.clock(end, input, enable, None),
            _ => {
                self.expect_fit(end, input.shape);
                self.expect_bit(enable, "an enable");
                let shift = Shift { input: self.own(input), enable: self.own(enable), length };
                self.drive(end, Driver::State(State::Shift(shift)));
            }
        }
    }

    /// Adds a RAM, and returns its registered read data.
    pub fn ram(&self, name: &str, ports: &RamPorts) -> Signal<'_> {
        let RamPorts { depth, collision_free, style, .. } = *ports;
        let data = self.declare(name, ports.word.shape);
        self.expect_address(name, ports.read_address, depth);
        self.expect_address(name, ports.write_address, depth);
        let ram = Ram {
            depth,
            address: self.own(ports.read_address),
            enable: self.own(ports.read),
            write_address: self.own(ports.write_address),
            write_data: self.own(ports.word),
            write_enable: self.own(ports.write),
            collision_free,
            style,
        };
        self.drive(data, Driver::State(State::Ram(ram)));
        // A simulation with assertions inverts the read data after a collision, to expose a design
        // that breaks the promise `collision_free`.
        let collision = collision_free.then(|| self.own(ports.has_collided()));
        self.with_net(data, |net| net.collision = collision);
        data
    }

    /// Adds a ROM, and returns its registered read data, which is just wide enough for `words`.
    pub fn rom(
        &self,
        name: &str,
        words: Arc<[i128]>,
        address: Signal,
        enable: Signal,
        style: MemoryStyle,
    ) -> Signal<'_> {
        let shapes = words.iter().map(|&word| Shape::of(word));
        let data = self.declare(name, shapes.reduce(Shape::union).unwrap_or(Shape::BIT));
        self.expect_address(name, address, words.len());
        let rom = Rom { words, address: self.own(address), enable: self.own(enable), style };
        self.drive(data, Driver::State(State::Rom(rom)));
        data
    }

    /// Records a fault, which makes `Circuit::new` fail.
    pub fn fault(&self, message: impl Into<String>) {
        self.module.borrow_mut().faults.push(message.into());
    }

    /// Returns the node of `signal`. A signal of another module is recorded as a fault.
    pub(crate) fn own(&self, signal: Signal) -> NodeId {
        if ptr::eq(signal.builder, self) {
            return signal.node;
        }
        self.fault("a signal of another module is used without a port");
        self.constant(0).node
    }

    /// Appends an expression node, and checks that no arithmetic is wider than `Shape::MAX_WIDTH`.
    pub(crate) fn node(&self, shape: Shape, op: Op) -> Signal<'_> {
        let width = |node: NodeId| self.module.borrow().nodes[node].shape.width;
        let moves_bits_only = match op {
            Op::Net(_) | Op::Concat { .. } => true,
            Op::Slice { of, low } => low + shape.width <= width(of),
            // `one` and `zero` are the inputs that a high and a low select choose.
            Op::Mux { one, zero, .. } => [width(one), width(zero)] == [shape.width; 2],
            Op::Const(_) | Op::Not(_) | Op::Binary(..) => false,
        };
        let widest = op.operands().into_iter().map(width).fold(shape.width, u32::max);
        if shape.width == 0 || (widest > Shape::MAX_WIDTH && !moves_bits_only) {
            let found = if shape.width == 0 { 0 } else { widest };
            self.fault(format!("numbers have 1 to {} bits, not {found}", Shape::MAX_WIDTH));
        }
        let (nodes, is_constant) =
            (&mut self.module.borrow_mut().nodes, matches!(op, Op::Const(_)));
        nodes.push(Node { shape, op });
        Signal { builder: self, node: nodes.len() - 1, shape, is_constant }
    }

    pub(crate) fn op(&self, node: NodeId) -> Op {
        self.module.borrow().nodes[node].op.clone()
    }

    /// Records a fault unless `signal` is one unsigned bit. `role` names the signal in the message.
    pub(crate) fn expect_bit(&self, signal: Signal, role: &str) {
        if signal.shape != Shape::BIT {
            self.fault(format!("{role} must be one unsigned bit, not a {} value", signal.shape));
        }
    }

    fn expect_fit(&self, target: Signal, value: Shape) {
        if !target.shape.holds(value) || (target.shape.is_vector() && target.width() != value.width)
        {
            let name = self.with_net(target, |net| net.name.clone()).unwrap_or_default();
            self.fault(format!("{name} is {} and cannot hold a {value} value", target.shape));
        }
    }

    fn expect_address(&self, memory: &str, address: Signal, depth: usize) {
        let (wanted, found) = (Shape::counting(depth), address.shape);
        if wanted != found {
            self.fault(format!(
                "the {depth} words of {memory} need an {wanted} address, not a {found} one"
            ));
        }
    }

    /// Sets the driver of a named signal, and lists it in the current section of the Verilog.
    pub(crate) fn drive(&self, signal: Signal, driver: Driver) {
        let replace = |net: &mut Net| (net.driver.replace(driver), net.name.clone(), net.is_ghost);
        match self.with_net(signal, replace).zip(signal.net()) {
            Some(((Some(_), name, _), _)) => self.fault(format!("{name} is driven twice")),
            Some(((None, _, is_ghost), id)) => self.paragraph_for(is_ghost).driven.push(id),
            None => {}
        }
    }

    /// Applies `change` to the net that `signal` names. An unnamed expression is recorded as a
    /// fault.
    fn with_net<T>(&self, signal: Signal, change: impl FnOnce(&mut Net) -> T) -> Option<T> {
        let Op::Net(net) = self.op(self.own(signal)) else {
            self.fault("an expression stands where a named signal must");
            return None;
        };
        Some(change(&mut self.module.borrow_mut().nets[net]))
    }

    /// Returns the section of the Verilog that a new net or instance belongs in.
    pub(crate) fn paragraph_for(&self, is_ghost: bool) -> RefMut<'_, Paragraph> {
        RefMut::map(self.module.borrow_mut(), |module| match is_ghost {
            true => &mut module.ghosts,
            false => module.paragraphs.last_mut().expect("a builder starts with one paragraph"),
        })
    }
}
