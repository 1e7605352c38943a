//! Prints a [`Circuit`] as one Verilog-2005 file.
//!
//! A `Circuit` is a checked hierarchy of modules. For tools that read the file, this module also
//! exports `MACRO`, the Verilog macro that compiles the assertions in; `reset_flag`, which names
//! the register that records the first reset; and `split_at_guards`, which separates the lines
//! inside an `ifdef` of that macro from the rest. `guarded` wraps text in such an `ifdef`.

mod assertions;
mod attributes;
mod expression;
mod layout;
mod module;
mod process;

use std::collections::HashSet;

use crate::{Circuit, Port};
use assertions::{Checks, guarded};

pub use assertions::{MACRO, reset_flag, split_at_guards};

/// Prints the circuit without assertions. The top module comes first, and its comment is the file's
/// header.
pub fn emit(circuit: &Circuit) -> String {
    file(circuit, None)
}

/// Prints the circuit with its assertions, which are guarded by an `ifdef` of [`MACRO`]. `reset` is
/// a Verilog expression in the top module that is high during reset. The assertions are enabled
/// after the first reset, whenever `reset` is low.
pub fn emit_with_assertions(circuit: &Circuit, reset: &str) -> String {
    file(circuit, Some(reset))
}

/// Prints each distinct module once. Assertions are printed only if `reset` is given.
fn file(circuit: &Circuit, reset: Option<&str>) -> String {
    let (mut text, top) = (String::new(), circuit.top());
    // A ghost is a module that only assertions read. Like them, it is put inside the `ifdef` or
    // left out.
    let ghosts =
        top.ghosts.instances.iter().flat_map(|&index| top.instances[index].module.hierarchy());
    let (ghosts, mut names) = (HashSet::<_>::from_iter(ghosts.map(|it| &it.name)), HashSet::new());
    for (index, module) in
        top.hierarchy().into_iter().filter(|module| names.insert(&module.name)).enumerate()
    {
        let (is_top, is_ghost) = (index == 0, ghosts.contains(&module.name));
        let mut own = layout::comment("", &module.doc);
        if is_top {
            own += &format!("\n{}`default_nettype none\n\n", circuit.timescale_line());
        }
        // A wire `checks` enables the assertions. The top module makes it from the reset (`Made`),
        // and a submodule gets it through a port (`Given`).
        let checks = match reset.filter(|_| module.has_assertions()) {
            Some(reset) if is_top => Checks::Made { reset },
            Some(_) => Checks::Given,
            None => Checks::Omitted,
        };
        let clock = if is_top { circuit.clock() } else { module::CLOCK };
        own += &module::emit(module, clock, circuit.reset_style(), checks);
        own += "\n";
        text += &match (is_ghost, reset) {
            (false, _) => own,
            (true, Some(_)) => guarded(&own),
            (true, None) => String::new(),
        };
    }
    text + "`default_nettype wire\n"
}

/// Returns a `.port(value)` connection for each port, for a module that instantiates the circuit. A
/// port too wide for an `i128` has several entries in `limbs`, lowest bits first, and their values
/// are concatenated.
pub fn connections(limbs: &[Port], mut value: impl FnMut(&Port) -> String) -> Vec<String> {
    let connection = |limbs: &[Port]| {
        let mut values: Vec<String> = limbs.iter().map(&mut value).collect();
        values.reverse();
        match &values[..] {
            [whole] => format!(".{}({whole})", limbs[0].name),
            _ => format!(".{}({{{}}})", limbs[0].name, values.join(", ")),
        }
    };
    limbs.chunk_by(|a, b| a.name == b.name).map(connection).collect()
}
