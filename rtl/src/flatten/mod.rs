//! Flattens a module hierarchy into one list of operations in evaluation order, and finds
//! combinational loops.
//!
//! An `instance: usize` here is an index into `Flattener::instances`, where 0 is the top module.
//!
//! A *vector* is a signal too wide for an `i128`. A port, register or memory holds a vector in
//! *limbs* of up to 64 bits, each given as `(lowest bit, shape)`.

mod nodes;

use std::collections::HashMap;

use crate::{
    CircuitError, Direction, Driver, Flat, FlatSource, Module, NamedNode, Net, NetId, Node, NodeId,
    Op, Register, ResetStyle, Scope, Shape, State,
};
use nodes::{Nodes, Pieces, limbs};

/// One instance in the hierarchy.
struct ElaboratedInstance<'a> {
    name: &'a str,
    /// The dotted path from the top module, for messages.
    path: String,
    module: &'a Module,
    /// The index of the parent instance, and the parent's node that drives each input port.
    parent: Option<(usize, &'a [(NetId, NodeId)])>,
    children: Vec<usize>,
}

#[derive(Default)]
struct Flattener<'a> {
    has_async_reset: bool,
    /// Whether assertions, and the ghost nets that they read, are flattened too.
    has_assertions: bool,
    instances: Vec<ElaboratedInstance<'a>>,
    nodes: Nodes,
    sources: Vec<FlatSource>,
    /// For each source: its instance, and the lowest bit and the shape of the limb that it stores.
    /// `connect_sources` needs both to translate the source's operands into flat nodes.
    origins: Vec<(usize, (u32, Shape))>,
    /// The flat nodes of each (instance, node) that has been flattened.
    done_nodes: HashMap<(usize, NodeId), Pieces>,
    /// The flat nodes of each (instance, net). An entry is `None` while its net is being flattened,
    /// so reaching such an entry again means a combinational loop.
    done_nets: HashMap<(usize, NetId), Option<Pieces>>,
}

pub fn flatten(
    top: &Module,
    reset_style: ResetStyle,
    has_assertions: bool,
) -> Result<Flat, CircuitError> {
    let has_async_reset = reset_style == ResetStyle::Asynchronous;
    let mut flattener = Flattener { has_async_reset, has_assertions, ..Flattener::default() };
    flattener.elaborate(&top.name, top, None);
    // The input ports must be the first sources.
    for (port, _) in top.ports(Direction::Input) {
        flattener.net(0, port)?;
    }
    let scope = flattener.scope(0)?;
    let (faults, violated) = flattener.assertions()?;
    flattener.connect_sources()?;
    Ok(Flat { nodes: flattener.nodes.list, sources: flattener.sources, scope, faults, violated })
}

impl<'a> Flattener<'a> {
    /// Adds an instance and all instances below it, and returns the index of the new instance.
    fn elaborate(
        &mut self,
        name: &'a str,
        module: &'a Module,
        parent: Option<(usize, &'a [(NetId, NodeId)])>,
    ) -> usize {
        let instance = self.instances.len();
        let above =
            parent.map_or(String::new(), |(parent, _)| format!("{}.", self.instances[parent].path));
        self.instances.push(ElaboratedInstance {
            name,
            path: above + name,
            module,
            parent,
            children: Vec::new(),
        });
        for inner in &module.instances {
            let child = self.elaborate(&inner.name, &inner.module, Some((instance, &inner.inputs)));
            self.instances[instance].children.push(child);
        }
        instance
    }

    /// Flattens every net of an instance and of its children, except ghosts, and records their
    /// names.
    fn scope(&mut self, instance: usize) -> Result<Scope, CircuitError> {
        let ElaboratedInstance { name, module, .. } = self.instances[instance];
        let mut scope = Scope { name: name.to_owned(), nets: Vec::new(), children: Vec::new() };
        for (id, net) in module.nets.iter().enumerate().filter(|(_, net)| !net.is_ghost) {
            let pieces = self.net(instance, id)?;
            for limb in limbs(net.shape) {
                let node = self.nodes.number(&pieces, limb);
                scope.nets.push(NamedNode { name: net.name.clone(), low: limb.0, node });
            }
        }
        for (index, child) in self.instances[instance].children.clone().into_iter().enumerate() {
            if !module.ghosts.instances.contains(&index) {
                scope.children.push(self.scope(child)?);
            }
        }
        Ok(scope)
    }

    /// Returns each assertion's failure message, and a node that is 0 while all assertions hold and
    /// otherwise 1 + the index of the first that fails. Ghost nets enter the flat circuit only
    /// through this function, because only assertions read them.
    fn assertions(&mut self) -> Result<(Vec<String>, NodeId), CircuitError> {
        let (mut faults, mut bits) = (Vec::new(), Vec::new());
        for instance in 0..if self.has_assertions { self.instances.len() } else { 0 } {
            for assertion in &self.instances[instance].module.assertions {
                faults.push(format!("in {}, {}", self.instances[instance].path, assertion.message));
                bits.push(self.number(instance, assertion.holds)?);
            }
        }
        Ok((faults, self.nodes.first_low(&bits)))
    }

    /// Replaces the operands of each register and memory, which still refer to their module's
    /// nodes, by flat nodes. Doing so can discover further sources, so the list grows during the
    /// loop.
    fn connect_sources(&mut self) -> Result<(), CircuitError> {
        let mut index = 0;
        while let Some(&(instance, limb)) = self.origins.get(index) {
            let mut state = self.sources[index].state.take();
            for operand in state.iter_mut().flat_map(State::operands_mut) {
                let (pieces, is_vector) =
                    (self.node(instance, *operand)?, self.shape(instance, *operand).is_vector());
                *operand = if is_vector { self.nodes.number(&pieces, limb) } else { pieces[0] };
            }
            self.sources[index].state = state;
            index += 1;
        }
        Ok(())
    }

    /// Flattens a net and the logic that drives it.
    fn net(&mut self, instance: usize, id: NetId) -> Result<Pieces, CircuitError> {
        if let Some(Some(pieces)) = self.done_nets.get(&(instance, id)) {
            return Ok(pieces.clone());
        }
        let ElaboratedInstance { module, parent, .. } = self.instances[instance];
        let net = &module.nets[id];
        let fault = |fault| Err(CircuitError { module: module.name.clone(), fault });
        if self.done_nets.insert((instance, id), None).is_some() {
            return fault(format!("{} is on a combinational loop", net.name));
        }
        if net.is_ghost && !self.has_assertions {
            return fault(format!("{} is a ghost, but the hardware reads it", net.name));
        }
        let mut pieces = match (net.driver.as_ref().expect("drivers are checked first"), parent) {
            (Driver::Input, None) => self.sources(instance, net, None),
            (Driver::Input, Some((parent, inputs))) => {
                let (_, node) =
                    inputs.iter().find(|(port, _)| *port == id).expect("ports are checked first");
                self.node(parent, *node)?
            }
            (Driver::Wire(node), _) => self.node(instance, *node)?,
            (Driver::Instance { instance: child, port }, _) => {
                self.net(self.instances[instance].children[*child], *port)?
            }
            (Driver::State(state), _) => self.state(instance, net, state)?,
        };
        if !net.shape.is_vector() {
            // The driver may be narrower than the net, so extend it to the net's shape.
            pieces[0] = self.nodes.slice(pieces[0], 0, net.shape);
        }
        self.done_nets.insert((instance, id), Some(pieces.clone()));
        Ok(pieces)
    }

    /// Adds the sources of a register or memory, and returns its visible value. A multiplexer
    /// overrides the stored value during an asynchronous reset and, with assertions, after a RAM
    /// collision.
    fn state(&mut self, instance: usize, net: &Net, state: &State) -> Result<Pieces, CircuitError> {
        let mut pieces = self.sources(instance, net, Some(state));
        for stored in &mut pieces {
            let shape = self.nodes.list[*stored].shape;
            let (select, instead) = match (state, net.collision) {
                (State::Register(Register { reset: Some((reset, value)), .. }), _)
                    if self.has_async_reset =>
                {
                    (*reset, Op::Const(*value))
                }
                // `collision` is high after a read-during-write collision in a RAM that may then
                // return anything. The inversion exposes a design that uses the read data all the
                // same.
                (_, Some(collision)) if self.has_assertions => (collision, Op::Not(*stored)),
                _ => continue,
            };
            let (select, one) = (self.number(instance, select)?, self.nodes.intern(shape, instead));
            *stored = self.nodes.intern(shape, Op::Mux { select, one, zero: *stored });
        }
        Ok(pieces)
    }

    /// Flattens a node that is known to fit one flat node.
    fn number(&mut self, instance: usize, id: NodeId) -> Result<NodeId, CircuitError> {
        Ok(self.node(instance, id)?[0])
    }

    fn node(&mut self, instance: usize, id: NodeId) -> Result<Pieces, CircuitError> {
        if let Some(pieces) = self.done_nodes.get(&(instance, id)) {
            return Ok(pieces.clone());
        }
        let Node { shape, ref op } = self.instances[instance].module.nodes[id];
        let mut reads_vector = false;
        for operand in op.operands() {
            self.node(instance, operand)?;
            reads_vector |= self.shape(instance, operand).is_vector();
        }
        let (done, nodes) = (|operand| &self.done_nodes[&(instance, operand)], &mut self.nodes);
        let pieces = match *op {
            Op::Net(net) => self.net(instance, net)?,
            Op::Concat { high, low } if shape.is_vector() => [&done(low)[..], done(high)].concat(),
            Op::Slice { of, low } if shape.is_vector() => nodes.cut(done(of), low, shape.width),
            Op::Slice { of, low } if reads_vector => vec![nodes.number(done(of), (low, shape))],
            Op::Mux { select, one, zero } if reads_vector => {
                let of_limb = |limb: (u32, Shape)| {
                    let [one, zero] = [one, zero].map(|choice| nodes.number(done(choice), limb));
                    nodes.intern(limb.1, Op::Mux { select: done(select)[0], one, zero })
                };
                limbs(shape).into_iter().map(of_limb).collect()
            }
            _ => vec![nodes.intern(shape, op.clone().map_operands(|operand| done(operand)[0]))],
        };
        self.done_nodes.insert((instance, id), pieces.clone());
        Ok(pieces)
    }

    fn shape(&self, instance: usize, id: NodeId) -> Shape {
        self.instances[instance].module.nodes[id].shape
    }

    /// Adds one source for each limb of `net`. `state` is `None` for an input port.
    fn sources(&mut self, instance: usize, net: &Net, state: Option<&State>) -> Pieces {
        let source = |limb: (u32, Shape)| {
            let node = self.nodes.intern(limb.1, Op::Net(self.sources.len()));
            self.sources.push(FlatSource { node, state: state.cloned(), is_kept: net.is_kept });
            self.origins.push((instance, limb));
            node
        };
        limbs(net.shape).into_iter().map(source).collect()
    }
}
