//! Writes the values that a simulator reports on each clock as a value change dump (VCD).

use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::Range;

use pipefft_rtl::{Circuit, NamedNode, NodeId, Scope};
use vcd::{IdCode, ReferenceIndex, TimescaleUnit, VarType};

use super::{PERIOD, Selection};
use crate::SimError;
use crate::engine::{Column, Setup};

/// One traced signal.
struct Variable {
    column: Column,
    /// The text after a value's digits: the VCD identifier and a newline, padded to a fixed size.
    ending: [u8; 8],
    ending_length: usize,
}

/// The `vcd` crate writes only the header. That crate formats values one bit at a time, which is
/// slow, so this writer formats the values itself.
pub struct VcdWriter<'a> {
    out: &'a mut (dyn Write + Send),
    /// The clocks to trace.
    clocks: Range<u64>,
    variables: Vec<Variable>,
    /// The VCD identifier of the clock signal.
    clock_code: String,
    /// The length of a row in words.
    row_words: usize,
    /// The values of the last traced clock, for finding changes. Empty before the first traced
    /// clock.
    last_row: Vec<i64>,
    /// The output buffer, kept to reuse its memory.
    text: Vec<u8>,
}

impl<'a> VcdWriter<'a> {
    /// Writes the header, and adds the traced nodes to the watch list of `setup`.
    pub fn new(
        out: &'a mut (dyn Write + Send),
        selection: &Selection,
        setup: &mut Setup,
    ) -> Result<VcdWriter<'a>, SimError> {
        let circuit = setup.circuit;
        let mut header = Header {
            writer: vcd::Writer::new(Vec::new()),
            circuit,
            codes: HashMap::new(),
            order: Vec::new(),
        };
        header.writer.version(concat!("pipefft ", env!("CARGO_PKG_VERSION")))?;
        header.writer.timescale(1, TimescaleUnit::NS)?;
        header.scope(&selection.scope(circuit)?, circuit.clock())?;
        header.writer.enddefinitions()?;
        out.write_all(header.writer.writer())?;

        let first = setup.watch.len();
        setup.watch.extend(&header.order);
        let layout = setup.watched();
        let variables = header.order.iter().zip(&layout.columns[first..]).map(|(node, &column)| {
            let gap = if column.shape.width == 1 { "" } else { " " };
            let (text, mut ending) = (format!("{gap}{}\n", header.codes[node]), [0; 8]);
            ending[..text.len()].copy_from_slice(text.as_bytes());
            Variable { column, ending, ending_length: text.len() }
        });
        Ok(VcdWriter {
            out,
            clocks: selection.clocks.clone(),
            variables: variables.collect(),
            clock_code: IdCode::FIRST.to_string(),
            row_words: layout.words,
            last_row: Vec::new(),
            text: Vec::new(),
        })
    }

    /// Writes the value changes in `rows`, which holds one row for each clock from `first_clock`
    /// on.
    pub fn write(&mut self, first_clock: u64, rows: &[i64]) -> io::Result<()> {
        self.text.clear();
        let traced = (first_clock..)
            .zip(rows.chunks_exact(self.row_words))
            .filter(|(clock, _)| self.clocks.contains(clock));
        let mut last_row = &self.last_row[..];
        for (clock, row) in traced {
            writeln!(self.text, "#{}\n1{}", clock * PERIOD, self.clock_code)?;
            for variable in &self.variables {
                let value = variable.column.get(row);
                if last_row.is_empty() || value != variable.column.get(last_row) {
                    write_value(&mut self.text, variable, value);
                }
            }
            writeln!(self.text, "#{}\n0{}", clock * PERIOD + PERIOD / 2, self.clock_code)?;
            last_row = row;
        }
        self.last_row = last_row.to_vec();
        self.out.write_all(&self.text)
    }
}

/// The eight binary digits of each byte value, in ASCII.
const DIGITS: [[u8; 8]; 256] = {
    let mut digits = [[0; 8]; 256];
    let mut index = 0;
    while index < 8 * 256 {
        digits[index / 8][index % 8] = b'0' + ((index / 8) >> (7 - index % 8) & 1) as u8;
        index += 1;
    }
    digits
};

/// Appends one value change. For speed it copies eight bytes at a time and then truncates the
/// excess.
#[inline]
fn write_value(text: &mut Vec<u8>, variable: &Variable, value: i128) {
    let width = variable.column.shape.width as usize;
    if width > 1 {
        text.push(b'b');
    }
    let end = text.len() + width;
    for byte in (value << (128 - width)).to_be_bytes().iter().take(width.div_ceil(8)) {
        text.extend_from_slice(&DIGITS[usize::from(*byte)]);
    }
    text.truncate(end);
    text.extend_from_slice(&variable.ending);
    text.truncate(end + variable.ending_length);
}

struct Header<'a> {
    writer: vcd::Writer<Vec<u8>>,
    circuit: &'a Circuit,
    /// The VCD identifier of each node; nets that share a node share an identifier. The clock has
    /// `IdCode::FIRST`.
    codes: HashMap<NodeId, IdCode>,
    /// The traced nodes, in the order of their identifiers.
    order: Vec<NodeId>,
}

impl Header<'_> {
    /// Declares the nets of `scope` and of the instances inside it. `clock` names the clock port of
    /// `scope`.
    fn scope(&mut self, scope: &Scope, clock: &str) -> io::Result<()> {
        self.writer.add_module(&scope.name)?;
        self.writer.var_def(VarType::Wire, 1, IdCode::FIRST, clock, None)?;
        // The node holds the net's bits from `low` up. Only a very wide net has several nodes.
        for NamedNode { name, low, node } in &scope.nets {
            let code = *self.codes.entry(*node).or_insert_with(|| {
                self.order.push(*node);
                IdCode::from(self.order.len() as u32)
            });
            let width = self.circuit.flat().nodes[*node].shape.width;
            let high = (low + width - 1) as i32;
            let range = (high > 0).then_some(ReferenceIndex::Range(high, *low as i32));
            self.writer.var_def(VarType::Wire, width, code, name, range)?;
        }
        for child in &scope.children {
            self.scope(child, "clk")?;
        }
        self.writer.upscope()
    }
}
