//! Prints Verilog expressions with every operand at an explicit width.
//!
//! Verilog takes an expression's width and signedness from its context. Extending all operands to
//! the width of the result makes those rules irrelevant, and keeps linters quiet.

use std::collections::HashMap;

use super::layout::{literal, statement, type_of};
use super::module::INDENT;
use crate::{BinaryOp, Direction, Module, NodeId, Op, Shape};

/// The text of an expression, classified by whether it needs parentheses as an operand.
#[derive(Clone)]
enum Text {
    /// An expression that never needs parentheses.
    Atom(String),
    /// An operator symbol and the whole expression's text. The text needs parentheses unless it is
    /// the left operand of the same operator.
    Operation(&'static str, String),
    /// The left operand, the operator and the right operand, kept apart so that `==` can become
    /// `!=`.
    Comparison(String, &'static str, String),
    /// The parts of a concatenation.
    List(Vec<String>),
}

impl Text {
    /// Returns the text without outer parentheses.
    fn bare(self) -> String {
        match self {
            Text::Atom(text) | Text::Operation(_, text) => text,
            Text::Comparison(a, symbol, b) => format!("{a} {symbol} {b}"),
            Text::List(parts) => format!("{{{}}}", parts.join(", ")),
        }
    }

    /// Returns the text with the parentheses that it needs as an operand.
    fn operand(self) -> String {
        match self {
            Text::Operation(..) | Text::Comparison(..) => format!("({})", self.bare()),
            other => other.bare(),
        }
    }

    /// Concatenates `{self, low}`, without nested braces.
    fn concat(self, low: Text) -> Text {
        let parts = |text: Text| match text {
            Text::List(parts) => parts,
            other => vec![other.bare()],
        };
        Text::List([parts(self), parts(low)].concat())
    }
}

/// A net of the module, or a helper wire that the printer has added.
struct Wire {
    name: String,
    shape: Shape,
    /// For each bit, whether any expression printed so far reads it.
    is_used: Vec<bool>,
}

pub struct Printer<'a> {
    module: &'a Module,
    /// The module's nets, at their own indices, followed by the helper wires.
    wires: Vec<Wire>,
    /// The index in `wires` of each expression that got a helper wire. Such a wire is needed
    /// because Verilog cannot select bits of an expression.
    spilled: HashMap<NodeId, usize>,
    /// The declarations of helper wires that `with_declarations` has not returned yet.
    declarations: String,
}

impl<'a> Printer<'a> {
    pub fn new(module: &'a Module) -> Printer<'a> {
        let wires = module.nets.iter().map(|net| Wire::new(net.name.clone(), net.shape));
        Printer {
            module,
            wires: wires.collect(),
            spilled: HashMap::new(),
            declarations: String::new(),
        }
    }

    /// Prints `node` as exactly `width` bits, for the right side of an assignment or a port
    /// connection.
    pub fn value(&mut self, node: NodeId, width: u32) -> String {
        match self.module.nodes[node].op {
            Op::Binary(BinaryOp::Mul, a, b) if width == self.shape(node).width => {
                self.product(a, b)
            }
            _ => self.part(node, width),
        }
    }

    /// Prints `node` as exactly `width` bits, for a part of a concatenation. Verilog would make a
    /// product there only as wide as its wider operand, so a product gets a helper wire.
    pub fn part(&mut self, node: NodeId, width: u32) -> String {
        self.bits(node, 0, width).bare()
    }

    /// Prints `node` for the index of an array, whose width Verilog finds as it does for a part.
    pub fn index(&mut self, node: NodeId) -> String {
        self.part(node, self.shape(node).width)
    }

    /// Prints `node` at its own width.
    pub fn whole(&mut self, node: NodeId) -> String {
        self.value(node, self.shape(node).width)
    }

    /// Prefixes `text` with the declarations of the helper wires that were added since the last
    /// call.
    pub fn with_declarations(&mut self, text: String) -> String {
        std::mem::take(&mut self.declarations) + &text
    }

    /// Lists the bit ranges that no printed expression reads. Output ports are not listed, nor are
    /// ghosts: nets that only assertions read.
    pub fn unused_bits(&self) -> Vec<String> {
        let mut runs = Vec::new();
        for (index, wire) in self.wires.iter().enumerate() {
            let net = self.module.nets.get(index);
            if net.is_some_and(|net| net.is_ghost || net.port == Some(Direction::Output)) {
                continue;
            }
            let mut low = 0;
            for run in wire.is_used.chunk_by(|a, b| a == b) {
                runs.extend((!run[0]).then(|| wire.select(low, run.len() as u32)));
                low += run.len() as u32;
            }
        }
        runs
    }

    fn shape(&self, node: NodeId) -> Shape {
        self.module.nodes[node].shape
    }

    /// Prints bits `low..low + width` of a node, which is sign- or zero-extended as far as needed.
    fn bits(&mut self, node: NodeId, low: u32, width: u32) -> Text {
        let shape = self.shape(node);
        match self.module.nodes[node].op {
            Op::Const(value) => {
                Text::Atom(literal(Shape { width, ..shape }, value >> low.min(Shape::MAX_WIDTH)))
            }
            Op::Mux { select, one, zero } => {
                let select = self.bits(select, 0, 1).operand();
                let mut branch = |node: NodeId| match self.module.nodes[node].op {
                    Op::Const(_) if shape.signed && low == 0 => self.signed(node, width),
                    _ => self.bits(node, low, width),
                };
                let one = branch(one).operand();
                let zero = match branch(zero) {
                    Text::Operation("?", text) => text,
                    other => other.operand(),
                };
                Text::Operation("?", format!("{select} ? {one} : {zero}"))
            }
            Op::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor), a, b)
                if shape.signed =>
            {
                infix(op, self.bits(a, low, width), self.bits(b, low, width))
            }
            Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), a, b) if low == 0 => {
                // Synthesis packs an adder into a DSP block correctly only if its operands are
                // marked as signed.
                let is_signed = shape.signed
                    && width >= self.shape(a).width.max(self.shape(b).width)
                    && self.shape(a).signed;
                let mut operand = |node| {
                    if is_signed { self.signed(node, width) } else { self.bits(node, 0, width) }
                };
                infix(op, operand(a), operand(b))
            }
            Op::Not(of) if shape.signed => invert(self.bits(of, low, width), width),
            // `holds` means that every value of `of` fits `shape`, so the slice wraps nothing.
            Op::Slice { of, low: offset } if shape.holds(self.shape(of)) => {
                self.bits(of, low + offset, width)
            }
            Op::Concat { high, low: part } => {
                let split = self.shape(part).width;
                if low >= split {
                    self.bits(high, low - split, width)
                } else if low + width <= split {
                    self.bits(part, low, width)
                } else {
                    self.bits(high, 0, low + width - split).concat(self.bits(
                        part,
                        low,
                        split - low,
                    ))
                }
            }
            _ => self.extended(node, low, width),
        }
    }

    /// Prints the requested bits that lie within the node's width, with sign or zero extension
    /// above.
    fn extended(&mut self, node: NodeId, low: u32, width: u32) -> Text {
        let shape = self.shape(node);
        let inside = shape.width.saturating_sub(low).min(width);
        let padding = match width - inside {
            0 => return self.inside(node, low, width),
            count if !shape.signed => Text::Atom(literal(Shape::unsigned(count), 0)),
            count => match self.inside(node, shape.width - 1, 1) {
                sign if count == 1 => sign,
                sign => Text::Atom(format!("{{{count}{{{}}}}}", sign.bare())),
            },
        };
        if inside == 0 { padding } else { padding.concat(self.inside(node, low, inside)) }
    }

    /// Prints bits `low..low + width` of a node, all of which must lie within the node's width.
    fn inside(&mut self, node: NodeId, low: u32, width: u32) -> Text {
        let wire = match self.module.nodes[node].op {
            Op::Net(net) => net,
            Op::Slice { of, low: offset } => return self.bits(of, low + offset, width),
            Op::Not(of) => return invert(self.bits(of, low, width), width),
            Op::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor), a, b) => {
                return infix(op, self.bits(a, low, width), self.bits(b, low, width));
            }
            Op::Binary(op @ (BinaryOp::Equal | BinaryOp::Less), a, b) => {
                let both = self.shape(a).union(self.shape(b));
                let mut operand = |node| match op {
                    BinaryOp::Equal => self.bits(node, 0, both.width),
                    _ if both.signed => self.signed(node, both.width),
                    _ => self.unsigned(node, both.width),
                };
                return Text::Comparison(operand(a).operand(), symbol(op), operand(b).operand());
            }
            _ => self.spill(node),
        };
        self.wires[wire].is_used[low as usize..][..width as usize].fill(true);
        Text::Atom(self.wires[wire].select(low, width))
    }

    /// Prints `node` at `width` bits, as an expression that Verilog treats as signed.
    fn signed(&mut self, node: NodeId, width: u32) -> Text {
        let shape = self.shape(node);
        match self.module.nodes[node].op {
            Op::Net(_) if shape == Shape::signed(width) => self.bits(node, 0, width),
            Op::Const(value) if width > 1 => Text::Atom(literal(Shape::signed(width), value)),
            _ => Text::Atom(format!("$signed({})", self.bits(node, 0, width).bare())),
        }
    }

    /// Prints the unsigned `node` at `width` bits, as an expression that Verilog treats as
    /// unsigned.
    fn unsigned(&mut self, node: NodeId, width: u32) -> Text {
        match self.module.nodes[node].op {
            Op::Net(_) | Op::Const(_) => self.bits(node, 0, width),
            _ => Text::Atom(format!("$unsigned({})", self.bits(node, 0, width).bare())),
        }
    }

    /// Prints `a * b` with the operands at their own widths. In a signed product, an unsigned
    /// operand gets a leading zero.
    fn product(&mut self, a: NodeId, b: NodeId) -> String {
        let is_signed = self.shape(a).signed || self.shape(b).signed;
        let mut operand = |node| {
            let Shape { width, signed } = self.shape(node);
            if is_signed {
                self.signed(node, width + u32::from(!signed))
            } else {
                self.unsigned(node, width)
            }
        };
        // Verilator warns of a negated literal that is narrower than the product. Inside `$signed`
        // the negation keeps the literal's own width.
        let [a, b] = [a, b].map(|node| match operand(node).operand() {
            text if text.starts_with('-') => format!("$signed({text})"),
            text => text,
        });
        format!("{a} * {b}")
    }

    /// Assigns an expression to a helper wire, and returns the wire's index in `wires`.
    fn spill(&mut self, node: NodeId) -> usize {
        if let Some(&wire) = self.spilled.get(&node) {
            return wire;
        }
        let (shape, value) = (self.shape(node), self.whole(node));
        let name = format!("term${}", self.spilled.len());
        self.declarations +=
            &statement(INDENT, &format!("wire {}{name} = {value};", type_of(shape)));
        self.spilled.insert(node, self.wires.len());
        self.wires.push(Wire::new(name, shape));
        self.wires.len() - 1
    }
}

impl Wire {
    fn new(name: String, shape: Shape) -> Wire {
        Wire { name, shape, is_used: vec![false; shape.width as usize] }
    }

    /// Prints bits `low..low + width` of the wire.
    fn select(&self, low: u32, width: u32) -> String {
        match width {
            _ if width == self.shape.width => self.name.clone(),
            1 => format!("{}[{low}]", self.name),
            _ => format!("{}[{}:{low}]", self.name, low + width - 1),
        }
    }
}

fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::Equal => "==",
        BinaryOp::Less => "<",
    }
}

fn infix(op: BinaryOp, a: Text, b: Text) -> Text {
    let symbol = symbol(op);
    let a = match a {
        Text::Operation(inner, text) if inner == symbol => text,
        other => other.operand(),
    };
    Text::Operation(symbol, format!("{a} {symbol} {}", b.operand()))
}

fn invert(text: Text, width: u32) -> Text {
    if let Text::Comparison(a, "==", b) = text {
        return Text::Comparison(a, "!=", b);
    }
    let (symbol, operand) = (if width == 1 { '!' } else { '~' }, text.operand());
    match operand.strip_prefix(symbol) {
        Some(twice_inverted) => Text::Atom(twice_inverted.to_owned()),
        // Verilog allows no unary operator straight after another.
        None if operand.starts_with(['-', '!', '~']) => Text::Atom(format!("{symbol}({operand})")),
        None => Text::Atom(format!("{symbol}{operand}")),
    }
}
