//! Where a core's ports lie in an engine's rows.

use num_complex::Complex;
use pipefft_hdl::netlist::Direction;

use crate::engine::{Layout, Setup};

/// What is driven into the core on one clock.
#[derive(Clone, Copy, Default)]
pub struct Drive {
    pub reset: bool,
    pub valid: bool,
    pub sample: Complex<i64>,
}

/// What the core shows on one clock.
#[derive(Clone, Copy, PartialEq)]
pub struct Beat {
    pub sample: Complex<i64>,
    pub index: i64,
    pub last: bool,
    pub overflow: bool,
}

pub struct Pins {
    pub inputs: Layout,
    pub watched: Layout,
    rst: usize,
    in_valid: usize,
    in_re: usize,
    in_im: usize,
    out_valid: usize,
    out_re: usize,
    out_im: usize,
    out_index: usize,
    out_last: usize,
    out_overflow: usize,
}

impl Pins {
    pub fn new(setup: &Setup) -> Pins {
        let (inputs, watched) = (setup.inputs(), setup.watched());
        let offset = |direction, layout: &Layout, name: &str| {
            let port = setup.circuit.ports(direction).iter().position(|port| port.name == name);
            layout.columns[port.expect("every core has the plain ports")].offset
        };
        let input = |name| offset(Direction::Input, &inputs, name);
        let output = |name| offset(Direction::Output, &watched, name);
        Pins {
            rst: input("rst"),
            in_valid: input("in_valid"),
            in_re: input("in_re"),
            in_im: input("in_im"),
            out_valid: output("out_valid"),
            out_re: output("out_re"),
            out_im: output("out_im"),
            out_index: output("out_index"),
            out_last: output("out_last"),
            out_overflow: output("out_overflow"),
            inputs,
            watched,
        }
    }

    #[inline]
    pub fn drive(&self, row: &mut [i64], drive: Drive) {
        (row[self.rst], row[self.in_valid]) = (drive.reset.into(), drive.valid.into());
        (row[self.in_re], row[self.in_im]) = (drive.sample.re, drive.sample.im);
    }

    #[inline]
    pub fn driven(&self, row: &[i64]) -> Drive {
        let sample = Complex::new(row[self.in_re], row[self.in_im]);
        Drive { reset: row[self.rst] != 0, valid: row[self.in_valid] != 0, sample }
    }

    /// Whether the outputs are valid, and what they show.
    #[inline]
    pub fn shown(&self, row: &[i64]) -> (bool, Beat) {
        let beat = Beat {
            sample: Complex::new(row[self.out_re], row[self.out_im]),
            index: row[self.out_index],
            last: row[self.out_last] != 0,
            overflow: row[self.out_overflow] != 0,
        };
        (row[self.out_valid] != 0, beat)
    }

    /// Whether a sample leaves the core on the clock of these rows.
    pub fn gives_sample(&self, inputs: &[i64], watched: &[i64]) -> bool {
        watched[self.out_valid] != 0 && inputs[self.rst] == 0
    }

    /// The numbers of the output ports that make up a sample.
    pub fn sample_ports(&self) -> Vec<usize> {
        (0..6).filter(|&port| self.watched.columns[port].offset != self.out_valid).collect()
    }

    /// Whether the core must ignore input port number `port` on the clock of this row.
    pub fn is_ignored(&self, row: &[i64], port: usize) -> bool {
        row[self.in_valid] == 0
            && ![self.rst, self.in_valid].contains(&self.inputs.columns[port].offset)
    }

    /// Whether output port number `port` means something on the clock of this row.
    pub fn is_defined(&self, row: &[i64], port: usize) -> bool {
        let always = [self.out_valid, self.out_last, self.out_overflow];
        row[self.out_valid] != 0 || always.contains(&self.watched.columns[port].offset)
    }
}
