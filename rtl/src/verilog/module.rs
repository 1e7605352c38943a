//! Prints one Verilog module: its ports, then its commented sections (paragraphs) in the order in
//! which they were built, and then its assertions.

use super::assertions::{self, Checks};
use super::attributes;
use super::expression::Printer;
use super::layout::{comment, statement, type_of};
use super::process::Processes;
use crate::module::inner_name;
use crate::{Direction, Driver, Module, Net, Op, Paragraph, ResetStyle};

/// The name of the clock port in every module except the top module.
pub const CLOCK: &str = "clk";
pub const INDENT: &str = "  ";

struct ModuleWriter<'a> {
    module: &'a Module,
    clock: &'a str,
    reset_style: ResetStyle,
    /// Whether the module is printed with its assertions.
    has_checks: bool,
    printer: Printer<'a>,
}

/// Prints `module`, whose clock port is named `clock`. `checks` says that the assertions are
/// `Omitted`, or else what enables them: an input port (`Given`) or the module's own reset
/// (`Made`).
pub fn emit(module: &Module, clock: &str, reset_style: ResetStyle, checks: Checks) -> String {
    let (has_checks, printer) = (checks != Checks::Omitted, Printer::new(module));
    let mut writer = ModuleWriter { module, clock, reset_style, has_checks, printer };
    let mut paragraphs = Vec::new();
    for paragraph in &module.paragraphs {
        let body = writer.paragraph(paragraph);
        if !body.is_empty() {
            paragraphs.push(comment(INDENT, &paragraph.comment) + &body);
        }
    }
    let unused = writer.printer.unused_bits();
    if !unused.is_empty() {
        let name = inner_name("unused_bits", &module.name);
        let sink = format!("wire {name} = ^{{{}}};", unused.join(", "));
        let why = "These bits are unused on purpose. Reading them here keeps linters quiet.";
        paragraphs.push(comment(INDENT, why) + &statement(INDENT, &sink));
    }
    let mut body = paragraphs.join("\n");
    // `vendor_body` is Verilog with vendor primitives that replaces the logic in synthesis.
    if let Some(cells) = &module.vendor_body {
        let cells = String::from_iter(cells.lines().map(|line| statement(INDENT, line)));
        body = format!("`ifdef SYNTHESIS\n{cells}`else\n{body}`endif\n");
    }
    let mut ports = ports(module, clock);
    match checks {
        Checks::Omitted => {}
        Checks::Given => ports.insert_str(0, &assertions::ports(module)),
        Checks::Made { .. } => body.insert_str(0, &assertions::declaration(module)),
    }
    if has_checks {
        let ghosts = writer.paragraph(&module.ghosts);
        let statements = assertions::statements(module, clock, &mut writer.printer);
        body += &assertions::guarded(&(checks.logic(module, clock) + &ghosts + &statements));
    }
    format!("module {} (\n{ports});\n{body}endmodule\n", module.name)
}

/// Prints the port list, with the names and the comments aligned in columns.
fn ports(module: &Module, clock: &str) -> String {
    // Each row is `(direction and type, name, comment)`.
    let mut rows = Vec::new();
    if module.is_clocked() {
        rows.push(("input  wire ".to_owned(), clock, None));
    }
    for (direction, word) in [(Direction::Input, "input "), (Direction::Output, "output")] {
        for (_, net) in module.ports(direction) {
            let kind = format!("{word} {:4} {}", keyword(net), type_of(net.shape));
            rows.push((kind, &net.name, net.note.as_ref()));
        }
    }
    let type_width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    let name_width = rows.iter().map(|row| row.1.len() + 1).max().unwrap_or(0);
    let lines = rows.iter().enumerate().map(|(index, (kind, name, note))| {
        let attributes = module.port_attributes.get(*name).into_iter().flatten();
        let attributes = String::from_iter(attributes.map(|it| format!("{INDENT}(* {it} *)\n")));
        let name = format!("{name}{}", if index + 1 < rows.len() { "," } else { "" });
        attributes
            + &match note {
                Some(note) => format!("{INDENT}{kind:type_width$}{name:name_width$}  // {note}\n"),
                None => format!("{INDENT}{kind:type_width$}{name}\n"),
            }
    });
    lines.collect()
}

fn keyword(net: &Net) -> &'static str {
    match net.driver {
        Some(Driver::State(_)) => "reg",
        _ => "wire",
    }
}

impl ModuleWriter<'_> {
    /// Prints a section's declarations, assignments, `always` blocks and instances, in that order.
    fn paragraph(&mut self, paragraph: &Paragraph) -> String {
        let (module, printer) = (self.module, &mut self.printer);
        let mut processes = Processes::new(self.clock, self.reset_style);
        let mut text = String::new();
        let mut assigned = Vec::new();
        for &id in &paragraph.declared {
            let net = &module.nets[id];
            if net.port.is_some() {
                continue;
            }
            let mut line = format!("{} {}{}", keyword(net), type_of(net.shape), net.name);
            // A wire is assigned in its declaration if its value was built before the wire, because
            // the value then uses only nets that are already declared. A wire that a later section
            // drives gets an `assign` in that section.
            if let Some(Driver::Wire(node)) = net.driver
                && paragraph.driven.contains(&id)
                && !module.nodes[..=node].iter().any(|earlier| earlier.op == Op::Net(id))
            {
                line += &format!(" = {}", printer.value(node, net.shape.width));
                assigned.push(id);
            }
            let declaration = attributes::of_net(net) + &statement(INDENT, &(line + ";"));
            text += &printer.with_declarations(declaration);
            if let Some(note) = &net.note {
                text.pop();
                text += &format!("  // {note}\n");
            }
        }

        let mut logic = String::new();
        for &id in paragraph.driven.iter().filter(|id| !assigned.contains(id)) {
            let net = &module.nets[id];
            match &net.driver {
                Some(Driver::Wire(node)) => {
                    let value = printer.value(*node, net.shape.width);
                    logic += &statement(INDENT, &format!("assign {} = {value};", net.name));
                }
                Some(Driver::State(state)) => logic += &processes.add(net, state, printer),
                _ => {}
            }
        }
        logic += &processes.finish();
        for &index in &paragraph.instances {
            logic += &self.instance(index);
        }
        text + &self.printer.with_declarations(logic)
    }

    fn instance(&mut self, index: usize) -> String {
        let (parent, clock, printer) = (self.module, self.clock, &mut self.printer);
        let instance = &parent.instances[index];
        let nets = &instance.module.nets;
        let mut connections = Vec::new();
        if instance.module.is_clocked() {
            connections.push((CLOCK, clock.to_owned()));
        }
        for &(port, node) in &instance.inputs {
            connections.push((&nets[port].name, printer.value(node, nets[port].shape.width)));
        }
        for net in &parent.nets {
            if let Some(Driver::Instance { instance, port }) = net.driver
                && instance == index
            {
                connections.push((&nets[port].name, net.name.clone()));
            }
        }
        let width = connections.iter().map(|(port, _)| port.len()).max().unwrap_or(0);
        let mut text = format!("{INDENT}{} {} (\n", instance.module.name, instance.name);
        if self.has_checks && instance.module.has_assertions() {
            text += &assertions::connections(parent, &instance.module, clock);
        }
        let line = |(port, value)| format!("{INDENT}{INDENT}.{port:width$} ({value})");
        let lines = Vec::from_iter(connections.into_iter().map(line));
        format!("{text}{}\n{INDENT});\n", lines.join(",\n"))
    }
}
