//! Modules inside modules.
//!
//! An input port is declared together with the signal that drives it, and an output is asked for by
//! the signal that it is inside. So no port is ever looked up by its name.

use std::ptr;

use crate::{Builder, Direction, Driver, Instance, NetId, NodeId, Op, Signal};

/// An input port, and what drives it.
pub(crate) struct Import {
    port: NetId,
    outer: *const Builder,
    node: NodeId,
}

/// An instance's outputs.
pub struct Placed<'m> {
    outer: &'m Builder,
    inner: *const Builder,
    outputs: Vec<(NodeId, Signal<'m>)>,
}

impl<'m> Placed<'m> {
    /// The net that an output port of the instance drives.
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
    /// Starts the module `<this one's name>_<name>`.
    pub fn inner(&self, name: &str, doc: impl Into<String>) -> Builder {
        Builder { root: self.root.clone(), ..Builder::new(format!("{}_{name}", self.name()), doc) }
    }

    /// Starts the module `<the top one's name>_<name>`, which must be the same wherever it is made.
    pub fn common(&self, name: &str, doc: impl Into<String>) -> Builder {
        Builder { root: self.root.clone(), ..Builder::new(format!("{}_{name}", self.root), doc) }
    }

    /// An input port that `outer` drives, in the module in which this one will be placed.
    pub fn import(&self, name: &str, outer: Signal) -> Signal<'_> {
        let input = self.input(name, outer.shape);
        let import =
            input.net().map(|port| Import { port, outer: outer.builder, node: outer.node });
        self.imports.borrow_mut().extend(import);
        input
    }

    /// `signal` in this module: as it is if it is from here, and else a constant or a new input port.
    pub fn reach(&self, name: &str, signal: Signal) -> Signal<'_> {
        let Signal { builder, node, shape, is_constant } = signal;
        match signal.value() {
            _ if ptr::eq(builder, self) => Signal { builder: self, node, shape, is_constant },
            Some(value) => self.constant(value),
            None => self.import(name, signal),
        }
    }

    /// Finishes `inner` and places it. Its output `out_x` or `x` drives a new net `<name>_x`.
    /// Equal modules of one name are one module, placed several times.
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
        self.paragraph_for(self.makes_ghosts.get()).instances.push(instance);
        placed
    }
}
