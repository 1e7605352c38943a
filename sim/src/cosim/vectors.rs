//! A run, recorded as `$readmemh` text.

use std::fmt::Write;

use super::batch::Batch;
use super::pins::Pins;
use crate::engine::Column;

/// Each line holds one hexadecimal word per port, in the order of the ports.
#[derive(Default)]
pub struct Vectors {
    /// The inputs of every clock.
    pub stimulus: String,
    pub clocks: usize,
    /// The outputs that make up a sample, for every clock on which one leaves.
    pub expected: String,
    pub samples: usize,
    /// The numbers of those output ports.
    pub sample_ports: Vec<usize>,
}

impl Vectors {
    pub(super) fn record(&mut self, batch: &Batch, pins: &Pins) {
        self.sample_ports = pins.sample_ports();
        for (_, (inputs, watched)) in batch.rows(pins) {
            write_line(&mut self.stimulus, pins.inputs.columns.iter(), inputs);
            self.clocks += 1;
            if pins.gives_sample(inputs, watched) {
                let columns = self.sample_ports.iter().map(|&port| &pins.watched.columns[port]);
                write_line(&mut self.expected, columns, watched);
                self.samples += 1;
            }
        }
    }
}

fn write_line<'a>(text: &mut String, columns: impl Iterator<Item = &'a Column>, row: &[i64]) {
    for column in columns {
        let digits = column.shape.width.div_ceil(4) as usize;
        let _ = write!(text, "{:0digits$x} ", column.bits(row));
    }
    text.pop();
    text.push('\n');
}
