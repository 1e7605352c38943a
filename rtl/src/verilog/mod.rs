//! Prints a [`Circuit`] as one Verilog-2005 file.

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

/// The top module comes first, under its own comment as the file's header.
pub fn emit(circuit: &Circuit) -> String {
    file(circuit, None)
}

/// The same with the assertions, all of which stands behind an `ifdef` of [`MACRO`]. They count once the top
/// module's net `reset` has been high, and while it is low.
pub fn emit_with_assertions(circuit: &Circuit, reset: &str) -> String {
    file(circuit, Some(reset))
}

fn file(circuit: &Circuit, reset: Option<&str>) -> String {
    let (mut text, top) = (String::new(), circuit.top());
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

/// `.port(value)` for each of these ports of an instance, given a value for each limb.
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
