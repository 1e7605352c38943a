//! Lists the names and the hierarchy of the traced signals, for the header of a waveform file.

use std::collections::HashMap;

use pipefft_rtl::{Circuit, NamedNode, NodeId, Scope};

/// The number of the clock signal. The traced nodes are the signals from 1 up.
pub const CLOCK: usize = 0;

pub enum Declaration {
    /// Begins the declarations of the instance with this name.
    Enter(String),
    /// Ends those of the latest instance.
    Leave,
    /// A name for the signal with the number `signal`. Nets that share a node share a signal.
    Net { name: String, signal: usize, width: u32, bit_range: Option<(u32, u32)> },
}

pub struct Declarations {
    pub list: Vec<Declaration>,
    /// The traced nodes, in the order of their signal numbers.
    pub nodes: Vec<NodeId>,
    /// The signal number of each of `nodes`.
    signals: HashMap<NodeId, usize>,
}

impl Declarations {
    pub fn new(circuit: &Circuit, top: &Scope) -> Declarations {
        let mut all = Declarations { list: Vec::new(), nodes: Vec::new(), signals: HashMap::new() };
        all.add(circuit, top, circuit.clock());
        all
    }

    /// Declares the nets of `scope` and of the instances inside it. `clock` names the clock port of
    /// `scope`.
    fn add(&mut self, circuit: &Circuit, scope: &Scope, clock: &str) {
        self.list.push(Declaration::Enter(scope.name.clone()));
        let name = clock.to_owned();
        self.list.push(Declaration::Net { name, signal: CLOCK, width: 1, bit_range: None });
        // The node holds the net's bits from `low` up. Only a very wide net has several nodes.
        for NamedNode { name, low, node } in &scope.nets {
            let signal = *self.signals.entry(*node).or_insert_with(|| {
                self.nodes.push(*node);
                self.nodes.len()
            });
            let width = circuit.flat().nodes[*node].shape.width;
            let bit_range = Some((low + width - 1, *low)).filter(|&(high, _)| high > 0);
            self.list.push(Declaration::Net { name: name.clone(), signal, width, bit_range });
        }
        scope.children.iter().for_each(|child| self.add(circuit, child, "clk"));
        self.list.push(Declaration::Leave);
    }
}
