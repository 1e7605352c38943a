//! The reference simulator. It evaluates every node of the netlist as an `i128` on every clock, and
//! defines the behaviour that the just-in-time compiler (JIT) must match.

use std::collections::VecDeque;

use pipefft_rtl::{BinaryOp, Flat, Node, NodeId, Op, Shape, State};

use super::{Engine, RowLayout, Setup, power_up};

pub struct Interpreter {
    flat: Flat,
    /// The nodes whose values are reported on each clock.
    watch: Vec<NodeId>,
    /// The columns of a row of inputs.
    inputs: RowLayout,
    /// The columns of a row of reported values, one for each node in `watch`.
    watched: RowLayout,
    /// The nodes that are reported only while tracing, and the columns of their row.
    trace: (Vec<NodeId>, RowLayout),
    /// The current value of each node.
    values: Vec<i128>,
    /// For each input port, register or memory: its output value, and the words that it stores.
    sources: Vec<(i128, VecDeque<i128>)>,
}

impl Interpreter {
    pub fn new(setup: &Setup) -> Interpreter {
        let flat = setup.circuit.flat().clone();
        let contents = (0..flat.sources.len()).map(|index| power_up::contents(setup, index));
        Interpreter {
            sources: contents.map(|(value, words)| (value, words.collect())).collect(),
            values: vec![0; flat.nodes.len()],
            watch: setup.watch.clone(),
            inputs: setup.inputs(),
            watched: setup.watched(),
            trace: (setup.trace.clone(), setup.traced()),
            flat,
        }
    }

    /// Settles the logic for one row of inputs and writes the watched values, without a clock edge.
    pub fn peek(&mut self, inputs: &[i64], watched: &mut [i64]) {
        for (column, source) in self.inputs.columns.iter().zip(&mut self.sources) {
            source.0 = column.shape.wrap(column.get(inputs));
        }
        self.settle();
        for (column, &node) in self.watched.columns.iter().zip(&self.watch) {
            column.set(watched, self.values[node]);
        }
    }

    fn settle(&mut self) {
        for (id, node) in self.flat.nodes.iter().enumerate() {
            self.values[id] = match node.op {
                Op::Net(source) => self.sources[source].0,
                _ => evaluate(&self.flat, node, |operand| self.values[operand]),
            };
        }
    }

    fn clock_edge(&mut self) {
        let values = &self.values;
        let is_high = |node: NodeId| values[node] != 0;
        for (source, (value, words)) in self.flat.sources.iter().zip(&mut self.sources) {
            match &source.state {
                Some(State::Register(register)) => match register.reset {
                    Some((reset, initial)) if is_high(reset) => *value = initial,
                    _ if is_high(register.enable) => *value = values[register.next],
                    _ => {}
                },
                Some(State::Shift(shift)) if is_high(shift.enable) => {
                    *value = words.pop_front().expect("a shift register has two words at least");
                    words.push_back(values[shift.input]);
                }
                Some(State::Ram(ram)) => {
                    if is_high(ram.enable) {
                        *value = words[values[ram.address] as usize];
                    }
                    if is_high(ram.write_enable) {
                        words[values[ram.write_address] as usize] = values[ram.write_data];
                    }
                }
                Some(State::Rom(rom)) if is_high(rom.enable) => {
                    *value = words[values[rom.address] as usize]
                }
                _ => {}
            }
        }
    }
}

impl Engine for Interpreter {
    fn power_up(&mut self, setup: &Setup) {
        *self = Interpreter::new(setup);
    }

    fn run(&mut self, clocks: usize, inputs: &[i64], watched: &mut [i64]) {
        for clock in 0..clocks {
            self.peek(
                &inputs[clock * self.inputs.step()..],
                &mut watched[clock * self.watched.step()..],
            );
            self.clock_edge();
        }
    }

    fn trace(&mut self, clocks: usize, inputs: &[i64], watched: &mut [i64], traced: &mut [i64]) {
        for clock in 0..clocks {
            let watched = &mut watched[clock * self.watched.step()..];
            self.run(1, &inputs[clock * self.inputs.step()..], watched);
            // The clock edge has changed only the sources, and not yet the nodes.
            let (nodes, layout) = &self.trace;
            for (column, &node) in layout.columns.iter().zip(nodes) {
                column.set(&mut traced[clock * layout.words..], self.values[node]);
            }
        }
    }
}

/// Computes a combinational node. `value` gives the value of each operand.
#[inline(always)]
pub(super) fn evaluate(
    flat: &Flat,
    Node { shape, op }: &Node,
    value: impl Fn(NodeId) -> i128,
) -> i128 {
    match *op {
        Op::Const(value) => value,
        Op::Net(_) => unreachable!("a source has no operands to follow from"),
        Op::Not(of) => shape.wrap(!value(of)),
        Op::Binary(op, a, b) => binary(op, value(a), value(b)),
        // `one` and `zero` are the inputs that a select of 1 and of 0 chooses.
        Op::Mux { select, one, zero } => value(if value(select) != 0 { one } else { zero }),
        Op::Slice { of, low } => shape.wrap(value(of) >> low.min(Shape::MAX_WIDTH)),
        Op::Concat { high, low } => {
            let low_shape = flat.nodes[low].shape;
            value(high) << low_shape.width | low_shape.bits(value(low)) as i128
        }
    }
}

#[inline(always)]
fn binary(op: BinaryOp, a: i128, b: i128) -> i128 {
    match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Equal => i128::from(a == b),
        BinaryOp::Less => i128::from(a < b),
    }
}
