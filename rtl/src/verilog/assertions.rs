//! Prints assertions: a wire for each, and an immediate assertion on it, which every tool knows.

use super::expression::Printer;
use super::layout::{comment, statement};
use super::module::{CLOCK, INDENT};
use crate::Module;
use crate::module::inner_name;

pub const MACRO: &str = "PIPEFFT_ASSERTIONS";
const CHECKS: &str = "checks";

/// How a module knows whether its assertions count.
#[derive(Clone, Copy, PartialEq)]
pub enum Checks<'a> {
    Omitted,
    /// Through a port.
    Given,
    Made {
        reset: &'a str,
    },
}

/// Guards inside `text` are dropped.
pub fn guarded(text: &str) -> String {
    let opening = format!("`ifdef {MACRO}\n");
    format!("{opening}{}`endif\n", text.replace(&opening, "").replace("`endif\n", ""))
}

/// What stands behind the guards of a file, and what does not. Comments are left out.
pub fn split_at_guards(text: &str) -> [Vec<&str>; 2] {
    let (mut parts, mut is_guarded) = ([Vec::new(), Vec::new()], false);
    for line in text.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        is_guarded |= line.strip_prefix("`ifdef ") == Some(MACRO);
        parts[usize::from(!is_guarded)].push(line);
        is_guarded &= line != "`endif";
    }
    parts
}

/// The register in the module `top` that tells the assertions whether a reset has come yet. It is the only one
/// with an initial value.
pub fn reset_flag(top: &str) -> String {
    inner_name("has_been_reset", top)
}

fn checks_in(module: &Module) -> String {
    inner_name(CHECKS, &module.name)
}

fn added_ports(module: &Module) -> impl Iterator<Item = &'static str> {
    (!module.is_clocked()).then_some(CLOCK).into_iter().chain([CHECKS])
}

/// These come first, so that each has a comma.
pub fn ports(module: &Module) -> String {
    guarded(&String::from_iter(
        added_ports(module).map(|port| format!("{INDENT}input  wire {port},\n")),
    ))
}

pub fn connections(parent: &Module, inner: &Module, clock: &str) -> String {
    let checks = checks_in(parent);
    let line = |port| {
        format!("{INDENT}{INDENT}.{port} ({}),\n", if port == CLOCK { clock } else { &checks })
    };
    guarded(&String::from_iter(added_ports(inner).map(line)))
}

pub fn declaration(module: &Module) -> String {
    let checks = checks_in(module);
    guarded(&format!(
        "{INDENT}// To make these parts again, add --assertions to the header's command.\n{INDENT}wire {checks};\n"
    ))
}

impl Checks<'_> {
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

pub fn statements(module: &Module, clock: &str, printer: &mut Printer) -> String {
    let checks = checks_in(module);
    let of_one = |(index, assertion): (usize, &crate::Assertion)| {
        let (wire, holds) = (module.assertion_wire(index), printer.whole(assertion.holds));
        let text = comment(INDENT, &format!("Low where {}.", assertion.fault))
            + &statement(INDENT, &format!("wire {wire} = !{checks} | ({holds});"))
            + &statement(INDENT, &format!("always @(posedge {clock}) assert ({wire});"));
        printer.with_declarations(text)
    };
    module.assertions.iter().enumerate().map(of_one).collect()
}
