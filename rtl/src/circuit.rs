//! A [`Circuit`] is a complete design that has been checked, and is ready to be printed or
//! simulated.

use std::collections::{HashMap, HashSet};

use crate::{Direction, Flat, Module, NamedNode, NodeId, Shape, flatten};

/// A fault is a mistake in a design, such as a width mismatch. `module` says where it is.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in module {module}: {fault}")]
pub struct CircuitError {
    pub module: String,
    pub fault: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResetStyle {
    Synchronous,
    /// A register shows its reset value as soon as the reset is high.
    Asynchronous,
}

/// A hierarchy of modules in which every value fits its net, with one driver for each net and no
/// combinational loop.
#[derive(Clone, Debug)]
pub struct Circuit {
    top: Module,
    clock: &'static str,
    reset_style: ResetStyle,
    timescale: Option<String>,
    flat: Flat,
}

/// A port of the top module. A port wider than [`Shape::MAX_WIDTH`] is split into limbs of up to 64
/// bits, and each limb is a `Port` with the same name.
#[derive(Clone, Debug)]
pub struct Port {
    pub name: String,
    /// The index of this limb's lowest bit in the whole port, or 0 for an unsplit port.
    pub low: u32,
    pub shape: Shape,
    /// The node that carries the port's value in the flattened circuit.
    pub node: NodeId,
}

impl Port {
    /// Returns a name that is unique even among the limbs of one wide port.
    pub fn own_name(&self) -> String {
        if self.low == 0 { self.name.clone() } else { format!("{}_from{}", self.name, self.low) }
    }
}

impl Circuit {
    /// Checks and flattens the design. `clock` names the top module's clock port.
    pub fn new(
        top: Module,
        clock: &'static str,
        reset_style: ResetStyle,
    ) -> Result<Circuit, CircuitError> {
        let mut by_name = HashMap::new();
        for module in top.hierarchy() {
            let fault = match by_name.insert(&module.name, module) {
                None => first_fault(module),
                Some(namesake) => (namesake != module).then(|| "another has its name".to_owned()),
            };
            if let Some(fault) = fault {
                return Err(CircuitError { module: module.name.clone(), fault });
            }
        }
        // `false` leaves the assertions out of the flat circuit.
        let flat = flatten::flatten(&top, reset_style, false)?;
        Ok(Circuit { top, clock, reset_style, timescale: None, flat })
    }

    /// Returns a copy of the circuit whose [`Circuit::flat`] also evaluates the assertions.
    pub fn with_assertions(&self) -> Result<Circuit, CircuitError> {
        let Circuit { ref top, clock, reset_style, ref timescale, .. } = *self;
        let flat = flatten::flatten(top, reset_style, true)?;
        Ok(Circuit { top: top.clone(), clock, reset_style, timescale: timescale.clone(), flat })
    }

    /// Sets the Verilog timescale. No module has a delay, but tools want a timescale either in
    /// every file of a design or in none.
    pub fn with_timescale(self, timescale: Option<String>) -> Circuit {
        Circuit { timescale, ..self }
    }

    /// Returns the timescale directive with its line end, or an empty string if there is no
    /// timescale.
    pub fn timescale_line(&self) -> String {
        self.timescale.as_ref().map_or(String::new(), |scale| format!("`timescale {scale}\n"))
    }

    pub fn top(&self) -> &Module {
        &self.top
    }

    pub fn clock(&self) -> &'static str {
        self.clock
    }

    pub fn reset_style(&self) -> ResetStyle {
        self.reset_style
    }

    /// Returns the design without hierarchy, for simulators.
    pub fn flat(&self) -> &Flat {
        &self.flat
    }

    /// Returns the top module's inputs or outputs, without the clock.
    pub fn ports(&self, direction: Direction) -> Vec<Port> {
        let names: Vec<&str> = self.top.ports(direction).map(|(_, net)| &net.name[..]).collect();
        // `scope.nets` has the top module's nets, with one `NamedNode` for each limb.
        let limbs = self.flat.scope.nets.iter().filter(|limb| names.contains(&&limb.name[..]));
        let port = |&NamedNode { ref name, low, node }| Port {
            name: name.clone(),
            low,
            shape: self.flat.nodes[node].shape,
            node,
        };
        limbs.map(port).collect()
    }
}

/// Describes the first fault in `module` itself: one recorded while the module was built, an
/// undriven net, or a name that is used twice.
fn first_fault(module: &Module) -> Option<String> {
    if let Some(fault) = module.faults.first() {
        return Some(fault.clone());
    }
    if let Some(net) = module.nets.iter().find(|net| net.driver.is_none()) {
        return Some(format!("{} is not driven", net.name));
    }
    let mut seen = HashSet::new();
    let nets = module.nets.iter().map(|net| &net.name);
    let mut names = nets.chain(module.instances.iter().map(|instance| &instance.name));
    names.find(|name| !seen.insert(*name)).map(|name| format!("two things are named {name}"))
}
