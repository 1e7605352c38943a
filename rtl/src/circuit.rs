//! A checked design.

use std::collections::{HashMap, HashSet};

use crate::{Direction, Flat, Module, NamedNode, NodeId, Shape, flatten};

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

/// A hierarchy of modules with fitting widths, one driver for each net and no combinational loop.
#[derive(Clone, Debug)]
pub struct Circuit {
    top: Module,
    clock: &'static str,
    reset_style: ResetStyle,
    timescale: Option<String>,
    flat: Flat,
}

/// A port of the top module, or the limb of a vector port that starts at bit `low`.
#[derive(Clone, Debug)]
pub struct Port {
    pub name: String,
    pub low: u32,
    pub shape: Shape,
    /// Its node in the flattened circuit.
    pub node: NodeId,
}

impl Port {
    /// A name that no other limb has.
    pub fn own_name(&self) -> String {
        if self.low == 0 { self.name.clone() } else { format!("{}_from{}", self.name, self.low) }
    }
}

impl Circuit {
    /// `clock` names the top module's clock port.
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
        let flat = flatten::flatten(&top, reset_style, false)?;
        Ok(Circuit { top, clock, reset_style, timescale: None, flat })
    }

    /// The same hardware, whose [`Circuit::flat`] also evaluates the assertions.
    pub fn with_assertions(&self) -> Result<Circuit, CircuitError> {
        let Circuit { ref top, clock, reset_style, ref timescale, .. } = *self;
        let flat = flatten::flatten(top, reset_style, true)?;
        Ok(Circuit { top: top.clone(), clock, reset_style, timescale: timescale.clone(), flat })
    }

    /// No module has a delay, but tools want a timescale in every file of a design or in none.
    pub fn with_timescale(self, timescale: Option<String>) -> Circuit {
        Circuit { timescale, ..self }
    }

    /// The directive on a line of its own, or nothing.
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

    /// The same design without hierarchy, for simulators.
    pub fn flat(&self) -> &Flat {
        &self.flat
    }

    /// The top module's ports, without the clock.
    pub fn ports(&self, direction: Direction) -> Vec<Port> {
        let names: Vec<&str> = self.top.ports(direction).map(|(_, net)| &net.name[..]).collect();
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
