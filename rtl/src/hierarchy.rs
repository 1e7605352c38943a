//! Instantiates one module inside another.
//!
//! The inner module declares each input port together with the parent's signal that drives it. The
//! parent gets an output by passing the inner module's own signal to [`Placed::get`]. So no port is
//! ever looked up by its name.

use std::ptr;

use crate::{Builder, Direction, Driver, Instance, NetId, NodeId, Op, Signal};

/// An input port, and the node that drives it in the parent module.
pub(crate) struct Import {
    port: NetId,
    /// The parent's builder. The pointer is only compared, never dereferenced.
    outer: *const Builder,
    node: NodeId,
}

/// The outputs of an instance.
pub struct Placed<'m> {
    outer: &'m Builder,
    /// The builder of the instance's module. The pointer is only compared, never dereferenced.
    inner: *const Builder,
    /// Each output port's node in the inner module, with the parent's net that the port drives.
    outputs: Vec<(NodeId, Signal<'m>)>,
}

impl<'m> Placed<'m> {
    /// Returns the parent's net that is driven by `port`, an output signal of the inner module.
    pub fn get(&self, port: Signal) -> Signal<'m> {
        let is_it =
            |(node, _): &&(NodeId, Signal)| ptr::eq(port.builder, self.inner) && *node == port.node;
        self.outputs.iter().find(is_it).map(|(_, net)| *net).unwrap_or_else(|| {
            self.outer.fault("a signal is read that is no output of its instance");
            self.outer.constant(0)
        })
    }
}

impl Builder {
    /// Starts a submodule named `<this module's name>_<name>`.
    pub fn inner(&self, name: &str, doc: impl Into<String>) -> Builder {
        Builder { root: self.root.clone(), ..Builder::new(format!("{}_{name}", self.name()), doc) }
    }

    /// Starts a submodule named `<top module's name>_<name>`. Several parents may each build this
    /// submodule, and all must build it identically.
    pub fn common(&self, name: &str, doc: impl Into<String>) -> Builder {
        Builder { root: self.root.clone(), ..Builder::new(format!("{}_{name}", self.root), doc) }
    }

    /// Declares an input port that will be driven by `outer`, a signal of the parent module.
    pub fn import(&self, name: &str, outer: Signal) -> Signal<'_> {
        let input = self.input(name, outer.shape);
        let import =
            input.net().map(|port| Import { port, outer: outer.builder, node: outer.node });
        self.imports.borrow_mut().extend(import);
        input
    }

    /// Makes `signal` usable in this module. A local signal is returned unchanged, a constant of
    /// the parent is copied, and any other signal of the parent comes in through a new input port
    /// `name`.
    pub fn reach(&self, name: &str, signal: Signal) -> Signal<'_> {
        let Signal { builder, node, shape, is_constant } = signal;
        match signal.value() {
            _ if ptr::eq(builder, self) => Signal { builder: self, node, shape, is_constant },
            Some(value) => self.constant(value),
            None => self.import(name, signal),
        }
    }

    /// Finishes the module `inner` and instantiates it as `name`. An output port `out_x` or `x`
    /// drives a new net `<name>_x`. Equal modules with the same name are printed only once.
    pub fn place(&self, name: &str, inner: &Builder) -> Placed<'_> {
        let (module, imports) = (inner.finish(), inner.imports.take());
        for (id, port) in module.ports(Direction::Input) {
            if !imports.iter().any(|import| import.port == id && ptr::eq(import.outer, self)) {
                self.fault(format!("{name}.{} is not connected", port.name));
            }
        }
        let instance = self.module.borrow().instances.len();
        let outputs = module.nodes.iter().enumerate().filter_map(|(node, named)| {
            let Op::Net(port) = named.op else { return None };
            let output =
                Some(&module.nets[port]).filter(|net| net.port == Some(Direction::Output))?;
            let short = output.name.strip_prefix("out_").unwrap_or(&output.name);
            let net = self.declare(&format!("{name}_{short}"), output.shape);
            self.drive(net, Driver::Instance { instance, port });
            Some((node, net))
        });
        let placed = Placed { outer: self, inner, outputs: outputs.collect() };
        let inputs = imports.iter().map(|import| (import.port, import.node)).collect();
        self.module.borrow_mut().instances.push(Instance { name: name.to_owned(), module, inputs });
        // List the instance in the current section of the Verilog or, if it serves only assertions
        // (a ghost), in the section that is not synthesized.
        self.paragraph_for(self.makes_ghosts.get()).instances.push(instance);
        placed
    }
}
