//! Estimates the LUTs and flip-flops of a core's logic and registers, without its memories.

use pipefft_plan::Device;
use pipefft_rtl::{BinaryOp, Flat, FlatSource, NodeId, Op, SHORTEST_IN_LUT, State};

use super::{Packing, Size};

/// The netlist, with what has been moved into multiplier blocks.
struct Mapping<'a> {
    flat: &'a Flat,
    /// For each node, the operations that read it, directly or through slices. A register that reads it
    /// is listed by its own output's node.
    readers: Vec<Vec<NodeId>>,
    /// For a register's node, how many of its stages are inside a multiplier block. For an adder's
    /// node, 1 if the adder is inside one.
    packed: Vec<usize>,
}

pub fn size(flat: &Flat, device: &Device, packing: Packing) -> Size {
    let mut mapping = Mapping::new(flat);
    for (id, node) in flat.nodes.iter().enumerate() {
        if let Op::Binary(BinaryOp::Mul, a, b) = node.op {
            mapping.pack(id, [a, b], packing);
        }
    }
    let (mut luts, mut flip_flops) = (0.0, 0);
    for id in (0..flat.nodes.len()).filter(|&id| !mapping.readers[id].is_empty()) {
        let width = flat.nodes[id].shape.width as usize;
        match mapping.stages(id).map(|stages| stages.saturating_sub(mapping.packed[id])) {
            Some(stages @ SHORTEST_IN_LUT..) if device.lut_shift_length > 0 => {
                // A last stage with the Verilog attribute `keep` stays a flip-flop.
                let kept = usize::from(mapping.source(id).is_some_and(|source| source.is_kept));
                if stages - kept >= SHORTEST_IN_LUT {
                    luts += (width * (stages - kept).div_ceil(device.lut_shift_length)) as f64;
                    flip_flops += width * kept;
                } else {
                    flip_flops += width * stages;
                }
            }
            Some(stages) => flip_flops += width * stages,
            None if mapping.packed[id] == 0 => luts += mapping.luts(id, device),
            None => {}
        }
    }
    Size { luts: luts as usize, flip_flops, ..Size::default() }
}

impl<'a> Mapping<'a> {
    fn new(flat: &'a Flat) -> Mapping<'a> {
        let count = flat.nodes.len();
        let mut mapping =
            Mapping { flat, readers: vec![Vec::new(); count], packed: vec![0; count] };
        for (id, node) in flat.nodes.iter().enumerate() {
            let operands = match node.op {
                Op::Slice { .. } => Vec::new(),
                Op::Net(source) => {
                    flat.sources[source].state.iter().flat_map(State::operands).collect()
                }
                _ => node.op.operands(),
            };
            for operand in operands {
                let origin = mapping.origin(operand);
                mapping.readers[origin].push(id);
            }
        }
        mapping
    }

    /// The node of which `id` is a slice, or `id` itself.
    fn origin(&self, id: NodeId) -> NodeId {
        match self.flat.nodes[id].op {
            Op::Slice { of, .. } => self.origin(of),
            _ => id,
        }
    }

    fn source(&self, id: NodeId) -> Option<&'a FlatSource> {
        let Op::Net(source) = self.flat.nodes[id].op else { return None };
        Some(&self.flat.sources[source])
    }

    fn state(&self, id: NodeId) -> Option<&'a State> {
        self.source(id)?.state.as_ref()
    }

    /// The length of the register or shift register whose output is `id`.
    fn stages(&self, id: NodeId) -> Option<usize> {
        match self.state(id)? {
            State::Register(_) => Some(1),
            State::Shift(shift) => Some(shift.length),
            State::Ram(_) | State::Rom(_) => None,
        }
    }

    fn is_adder(&self, id: NodeId) -> bool {
        matches!(self.flat.nodes[id].op, Op::Binary(BinaryOp::Add | BinaryOp::Sub, ..))
    }

    fn is_constant(&self, id: NodeId) -> bool {
        matches!(self.flat.nodes[id].op, Op::Const(_))
    }

    /// Whether an adder reads `id`, directly or through other logic.
    fn feeds_adder(&self, id: NodeId) -> bool {
        self.readers[id].iter().any(|&reader| match self.flat.nodes[reader].op {
            Op::Net(_) | Op::Binary(BinaryOp::Mul, ..) => false,
            _ => self.is_adder(reader) || self.feeds_adder(reader),
        })
    }

    fn only_reader(&self, id: NodeId) -> Option<NodeId> {
        let first = *self.readers[id].first()?;
        self.readers[id].iter().all(|&reader| reader == first).then_some(first)
    }

    /// Moves the registers and adders around `product` into its multiplier block.
    fn pack(&mut self, product: NodeId, operands: [NodeId; 2], packing: Packing) {
        let has_adders = packing == Packing::RegistersAndAdders;
        let registers = usize::from(packing >= Packing::Registers) + usize::from(has_adders);
        let mut has_pre_adder = false;
        for operand in operands.map(|operand| self.origin(operand)) {
            if self.only_reader(operand).is_some() && self.stages(operand).is_some() {
                self.packed[operand] = registers;
                if let Some(State::Register(register)) = self.state(operand).filter(|_| has_adders)
                {
                    let before = self.origin(register.next);
                    if self.is_adder(before) && !has_pre_adder {
                        (self.packed[before], has_pre_adder) = (1, true);
                    }
                }
            }
        }
        let (mut at, mut left) = (product, registers);
        while let Some(next) = self.only_reader(at).filter(|_| left > 0) {
            let stages = self.stages(next);
            if stages.is_none() && !(has_adders && self.is_adder(next)) {
                break;
            }
            self.packed[next] = stages.map_or(1, |stages| stages.min(left));
            (at, left) = (next, left - stages.map_or(0, |stages| stages.min(left)));
        }
    }

    /// The LUTs of one operation. The fractions are averages, fitted to Yosys's results.
    fn luts(&self, id: NodeId, device: &Device) -> f64 {
        let node = &self.flat.nodes[id];
        let bits = |id: NodeId| f64::from(self.flat.nodes[id].shape.width);
        let inputs = if device.wide_luts { 6.0 } else { 4.0 };
        let has_constant = node.op.operands().into_iter().any(|operand| self.is_constant(operand));
        match node.op {
            // AMD's carry chain takes a constant operand with almost no LUTs.
            Op::Binary(BinaryOp::Add | BinaryOp::Sub, ..) if has_constant && device.wide_luts => {
                0.2 * bits(id)
            }
            Op::Binary(BinaryOp::Add | BinaryOp::Sub, ..) => bits(id),
            Op::Binary(BinaryOp::Less, a, _) => bits(a) * if device.wide_luts { 0.5 } else { 1.0 },
            Op::Binary(BinaryOp::Equal, a, _) => {
                bits(a) / (inputs - 1.0) * if has_constant { 1.0 } else { 2.0 }
            }
            Op::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, ..) => 0.5 * bits(id),
            // A six-input LUT has room for the multiplexers ahead of its adder.
            Op::Mux { .. } if device.wide_luts && self.feeds_adder(id) => 0.0,
            // A choice of a constant merges into other logic, or becomes a flip-flop's reset.
            Op::Mux { .. } if has_constant => 0.4 * bits(id),
            Op::Mux { .. } => 0.8 * bits(id),
            _ => 0.0,
        }
    }
}
