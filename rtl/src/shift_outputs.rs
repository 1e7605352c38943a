//! Finds the shift registers whose last stage must stay a flip-flop.
//!
//! Synthesis for AMD devices packs a shift register into a LUT, whose output is over a nanosecond
//! slower than a flip-flop's. That is too slow ahead of a carry chain.

use std::collections::HashSet;

use crate::{BinaryOp, Direction, Driver, Module, NetId, Op, State};

/// The shortest shift register that synthesis puts into a LUT.
pub const SHORTEST_IN_LUT: usize = 3;

impl Module {
    /// Sets `is_kept` on each shift register that would go into a LUT and may feed a carry chain,
    /// here and in all submodules. Its last stage then gets the Verilog attribute `keep`.
    ///
    /// Returns the nets that may feed a carry chain. The parent module continues the search from
    /// the input ports among them.
    pub fn keep_shift_outputs(&mut self) -> HashSet<NetId> {
        // The search runs backwards. Each entry is a node, and whether a carry chain follows it.
        let (mut waiting, mut feeding) = (Vec::new(), HashSet::new());
        for (index, instance) in self.instances.iter_mut().enumerate() {
            if !self.ghosts.instances.contains(&index) {
                let inside = instance.module.keep_shift_outputs();
                waiting.extend(
                    instance.inputs.iter().map(|(port, node)| (*node, inside.contains(port))),
                );
            }
        }
        for (id, net) in self.nets.iter().enumerate().filter(|(_, net)| !net.is_ghost) {
            // A module does not know what its outputs feed, so each is assumed to feed a carry chain.
            let is_output = net.port == Some(Direction::Output);
            feeding.extend(is_output.then_some(id));
            match &net.driver {
                Some(Driver::State(state)) => {
                    waiting.extend(state.operands().into_iter().map(|node| (node, false)))
                }
                Some(Driver::Wire(node)) if is_output => waiting.push((*node, true)),
                _ => {}
            }
        }
        let mut seen = HashSet::new();
        while let Some((node, feeds)) = waiting.pop() {
            if !seen.insert((node, feeds)) {
                continue;
            }
            let op = &self.nodes[node].op;
            let operands_feed = match *op {
                Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Less, ..) => true,
                // A multiplier block takes the last stage as its own input register.
                Op::Binary(BinaryOp::Mul, ..) => false,
                _ => feeds,
            };
            waiting.extend(op.operands().into_iter().map(|operand| (operand, operands_feed)));
            if let Op::Net(net) = *op {
                feeding.extend(feeds.then_some(net));
                if let Some(Driver::Wire(driver)) = self.nets[net].driver {
                    waiting.push((driver, feeds));
                }
            }
        }
        for &net in &feeding {
            self.nets[net].is_kept |= self.is_shift_in_lut(net);
        }
        feeding
    }

    fn is_shift_in_lut(&self, net: NetId) -> bool {
        let Some(Driver::State(State::Shift(shift))) = &self.nets[net].driver else { return false };
        // The registers that follow a RAM go into the RAM block instead.
        let is_ram =
            |net: NetId| matches!(self.nets[net].driver, Some(Driver::State(State::Ram(_))));
        shift.length >= SHORTEST_IN_LUT
            && !matches!(self.nodes[shift.input].op, Op::Net(input) if is_ram(input))
    }
}
