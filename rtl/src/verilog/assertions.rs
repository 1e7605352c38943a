//! Prints assertions. Each becomes a wire and an immediate assertion on that wire, because every
//! simulator and formal tool supports immediate assertions.

use super::expression::Printer;
use super::layout::{comment, statement};
use super::module::{CLOCK, INDENT};
use crate::Module;
use crate::module::inner_name;

/// The Verilog macro that must be defined for the assertions to be compiled.
pub const MACRO: &str = "PIPEFFT_ASSERTIONS";
/// The name of the wire that enables the assertions. It is low until the first reset and during
/// resets.
const CHECKS: &str = "checks";

/// Where a module gets the `checks` wire that enables its assertions.
#[derive(Clone, Copy, PartialEq)]
pub enum Checks<'a> {
    /// The module is printed without assertions.
    Omitted,
    /// The module is a submodule, and gets `checks` through an input port.
    Given,
    /// The module is the top module, and derives `checks` from the Verilog expression `reset`.
    Made { reset: &'a str },
}

/// Wraps `text` in an `ifdef` of [`MACRO`], and removes any such `ifdef` that `text` already has.
pub fn guarded(text: &str) -> String {
    let opening = format!("`ifdef {MACRO}\n");
    format!("{opening}{}`endif\n", text.replace(&opening, "").replace("`endif\n", ""))
}

/// Splits a Verilog file into the lines inside an `ifdef` of [`MACRO`], and all other lines.
/// Comment lines are left out.
pub fn split_at_guards(text: &str) -> [Vec<&str>; 2] {
    let (mut parts, mut is_guarded) = ([Vec::new(), Vec::new()], false);
    for line in text.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        is_guarded |= line.strip_prefix("`ifdef ") == Some(MACRO);
        parts[usize::from(!is_guarded)].push(line);
        is_guarded &= line != "`endif";
    }
    parts
}

/// Names the register in the module `top` that records whether a reset has happened yet. No other
/// register has an initial value.
pub fn reset_flag(top: &str) -> String {
    inner_name("has_been_reset", top)
}

fn checks_in(module: &Module) -> String {
    inner_name(CHECKS, &module.name)
}

/// Names the ports that a submodule needs only for its assertions: `checks`, and the clock if the
/// submodule has none otherwise.
fn added_ports(module: &Module) -> impl Iterator<Item = &'static str> {
    (!module.is_clocked()).then_some(CLOCK).into_iter().chain([CHECKS])
}

/// Declares the ports that only the assertions need. They go first in the port list, so that each
/// can end in a comma.
pub fn ports(module: &Module) -> String {
    guarded(&String::from_iter(
        added_ports(module).map(|port| format!("{INDENT}input  wire {port},\n")),
    ))
}

/// Connects the ports that an instance of `inner` needs only for its assertions.
pub fn connections(parent: &Module, inner: &Module, clock: &str) -> String {
    let checks = checks_in(parent);
    let line = |port| {
        format!("{INDENT}{INDENT}.{port} ({}),\n", if port == CLOCK { clock } else { &checks })
    };
    guarded(&String::from_iter(added_ports(inner).map(line)))
}

/// Declares the `checks` wire in the top module. In the printed comment, "these parts" are the
/// `ifdef` sections of [`MACRO`], and "the header's command" is the `pipefft gen` command line
/// quoted at the top of the Verilog file.
pub fn declaration(module: &Module) -> String {
    let checks = checks_in(module);
    guarded(&format!(
        "{INDENT}// To make these parts again, add --assertions to the header's command.\n{INDENT}wire {checks};\n"
    ))
}

impl Checks<'_> {
    /// Returns the logic that drives `checks` in the top module, and nothing for a submodule.
    pub fn logic(self, module: &Module, clock: &str) -> String {
        let Checks::Made { reset } = self else { return String::new() };
        let (checks, has_been_reset) = (checks_in(module), reset_flag(&module.name));
        format!(
            "  // The assertions count from the first reset on, and not during one.
  reg {has_been_reset} = 1'b0;
  always @(posedge {clock}) if ({reset}) {has_been_reset} <= 1'b1;
  assign {checks} = {has_been_reset} & !({reset});
"
        )
    }
}

/// Prints the wire and the `assert` statement of each assertion in `module`.
pub fn statements(module: &Module, clock: &str, printer: &mut Printer) -> String {
    let checks = checks_in(module);
    let of_one = |(index, assertion): (usize, &crate::Assertion)| {
        let (wire, holds) = (module.assertion_wire(index), printer.whole(assertion.holds));
        let text = comment(INDENT, &format!("Low where {}.", assertion.message))
            + &statement(INDENT, &format!("wire {wire} = !{checks} | ({holds});"))
            + &statement(INDENT, &format!("always @(posedge {clock}) assert ({wire});"));
        printer.with_declarations(text)
    };
    module.assertions.iter().enumerate().map(of_one).collect()
}
