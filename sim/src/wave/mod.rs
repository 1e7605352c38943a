//! Waveforms: a VCD or FST file with the names and the hierarchy of the Verilog, and a GTKWave view
//! of it.

mod changes;
mod declarations;
mod fst_writer;
mod gtkw;
mod vcd_writer;

pub(crate) use declarations::Declarations;
pub(crate) use fst_writer::FstWriter;
pub use gtkw::save_file;
pub(crate) use vcd_writer::{VcdFormatter, VcdText, header as vcd_header};

use std::io::{Seek, Write};
use std::ops::Range;

use pipefft_rtl::{Circuit, Direction, Scope};

use crate::SimError;

/// Nanoseconds per clock. Clock `k` starts with a rising edge at `k * PERIOD`.
pub const PERIOD: u64 = 10;

/// The program that a waveform file names as its writer.
const VERSION: &str = concat!("pipefft ", env!("CARGO_PKG_VERSION"));

/// Aliases that the `--trace` option accepts for instances of the top module, each with the
/// instance's name in the Verilog.
const FORMER_NAMES: [(&str, &str); 10] = [
    ("halver", "half_rate"),
    ("intake", "input_stage"),
    ("labels", "bin_counter"),
    ("lift", "add_offset"),
    ("measure", "exponent_detector"),
    ("narrow", "round_input"),
    ("pacer", "enable_divider"),
    ("settle", "round_inner"),
    ("untangle", "real_split"),
    ("wrap", "cyclic_prefix"),
];

/// Where a waveform goes, and in which format.
pub enum WaveFile<'a> {
    Vcd(&'a mut (dyn Write + Send)),
    /// GTKWave's compressed format. Its writer goes back to fill in lengths.
    Fst(&'a mut dyn SeekableOutput),
}

pub trait SeekableOutput: Write + Seek + Send {}

impl<T: Write + Seek + Send> SeekableOutput for T {}

/// What to trace.
#[derive(Clone, Debug)]
pub struct Selection {
    pub signals: Signals,
    pub clocks: Range<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Signals {
    All,
    /// The ports, and everything in these instances of the top module.
    Stages(Vec<String>),
}

/// The top module has a wire for each field of a packed port such as `s_axis_tdata`, named `in_…`
/// or `out_…`. Returns the direction of such a wire, or `None` for any other name.
fn side_of(name: &str) -> Option<Direction> {
    let sides = [("in_", Direction::Input), ("out_", Direction::Output)];
    sides.into_iter().find(|(prefix, _)| name.starts_with(prefix)).map(|(_, side)| side)
}

/// What `wrap` or `cyclic_prefix` selects in a core with no `cyclic_prefix` instance: the circular
/// shift, which `info --json` also calls `wrap`, or else the reorder, which may insert the prefix.
const IN_PLACE_OF_PREFIX: [&str; 2] = ["circular_shift", "reorder"];

/// Replaces an alias with the name of one of the `known` instances. A number at the end, as in
/// `settle2`, is kept.
fn current_name(given: &str, known: &[String]) -> String {
    let stem = given.trim_end_matches(|c: char| c.is_ascii_digit());
    let renamed = FORMER_NAMES.iter().find(|(former, _)| *former == stem);
    let name =
        renamed.map_or(given.to_owned(), |(former, current)| given.replacen(former, current, 1));
    let is_known = |name: &&str| known.iter().any(|known| known == name);
    let others = IN_PLACE_OF_PREFIX.into_iter().filter(|_| name == "cyclic_prefix");
    let found = [name.as_str()].into_iter().chain(others).find(is_known);
    found.unwrap_or(&name).to_owned()
}

impl Selection {
    /// Selects every signal around the clock `failure`: from `min(lead, 4096)` clocks before the
    /// failure to 32 clocks after.
    pub fn around(failure: u64, lead: usize) -> Selection {
        const MOST_BEFORE: usize = 4096;
        const AFTER: u64 = 32;
        let first = failure.saturating_sub(lead.min(MOST_BEFORE) as u64);
        Selection { signals: Signals::All, clocks: first..failure + AFTER }
    }

    /// The circuit's hierarchy of names, without the signals that are not traced.
    pub fn scope(&self, circuit: &Circuit) -> Result<Scope, SimError> {
        let mut scope = circuit.flat().scope.clone();
        let Signals::Stages(given) = &self.signals else { return Ok(scope) };
        let known: Vec<String> = scope.children.iter().map(|child| child.name.clone()).collect();
        let stages = Vec::from_iter(given.iter().map(|name| current_name(name, &known)));
        if let Some(name) = stages.iter().find(|name| !known.contains(name)) {
            return Err(SimError::UnknownScope { name: name.clone(), known });
        }
        let ports = [circuit.ports(Direction::Input), circuit.ports(Direction::Output)].concat();
        scope.nets.retain(|net| {
            ports.iter().any(|port| port.name == net.name) || side_of(&net.name).is_some()
        });
        scope.children.retain(|child| stages.contains(&child.name));
        Ok(scope)
    }
}

impl Default for Selection {
    fn default() -> Selection {
        Selection { signals: Signals::All, clocks: 0..u64::MAX }
    }
}
