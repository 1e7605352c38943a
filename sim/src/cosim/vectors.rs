//! Records a simulation's inputs and outputs as `$readmemh` text, for the stand-alone testbench.

use std::fmt::Write;

use super::batch::Batch;
use super::pins::Pins;
use crate::engine::Column;

/// The recorded text. Each line holds one hexadecimal word per port, in the order of the ports.
#[derive(Default)]
pub struct Vectors {
    /// One line of input ports for every clock.
    pub stimulus: String,
    /// The number of lines in `stimulus`.
    pub clocks: usize,
    /// One line for every beat that leaves the core, with the output ports in `sample_ports`.
    pub expected: String,
    /// The number of lines in `expected`.
    pub samples: usize,
    /// The indices of the output ports that carry a sample and its sideband fields, such as its bin
    /// number. Only the handshake and the `tlast` error flags are left out.
    pub sample_ports: Vec<usize>,
}

impl Vectors {
    pub(super) fn record(&mut self, batch: &Batch, pins: &Pins) {
        self.sample_ports = pins.sample_ports();
        for (_, (inputs, watched)) in batch.rows() {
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
