//! Prints registers, shift registers, RAMs and ROMs as `always` blocks. Within one section of a
//! module, elements with the same reset and enable share a block.

use super::attributes;
use super::expression::Printer;
use super::layout::{literal, statement, type_of};
use crate::{MemoryStyle, Net, NodeId, Ram, ResetStyle, Rom, Shape, Shift, State};

/// The address bits that one level of a nested `case` decodes. Simulators search a `case` item by
/// item, so nesting speeds up a long ROM.
const CASE_BITS: u32 = 6;
const KEPT_STAGE: &str = "  // The last stage is kept as a flip-flop: a shift-register LUT is too slow to feed an adder.\n";
const ALWAYS_ENABLED: &str = "1'b1";

/// One `always` block. All strings are Verilog text.
#[derive(Default)]
struct Process {
    reset: Option<String>,
    enable: String,
    /// The block gets a `keep` attribute, so that synthesis does not merge its registers with
    /// others.
    is_kept: bool,
    on_reset: Vec<String>,
    on_clock: Vec<String>,
}

pub struct Processes<'a> {
    clock: &'a str,
    reset_style: ResetStyle,
    processes: Vec<Process>,
}

impl<'a> Processes<'a> {
    pub fn new(clock: &'a str, reset_style: ResetStyle) -> Processes<'a> {
        Processes { clock, reset_style, processes: Vec::new() }
    }

    /// Adds the statements that update `net`, and returns any extra declarations that they need.
    pub fn add(&mut self, net: &Net, state: &State, printer: &mut Printer) -> String {
        match state {
            State::Register(register) => {
                let next = printer.value(register.next, net.shape.width);
                let reset = register.reset.map(|(signal, _)| printer.whole(signal));
                let process = self.process(reset, printer.whole(register.enable), net.is_kept);
                process.on_clock.push(format!("{} <= {next};", net.name));
                let value = register.reset.map(|(_, value)| literal(net.shape, value));
                process.on_reset.extend(value.map(|value| format!("{} <= {value};", net.name)));
                String::new()
            }
            State::Shift(shift) => self.shift(net, shift, printer),
            State::Ram(ram) => self.ram(net, ram, printer),
            State::Rom(rom) => self.table(net, rom, printer),
        }
    }

    /// Prints all `always` blocks.
    pub fn finish(self) -> String {
        self.processes.iter().map(|process| self.emit(process)).collect()
    }

    /// Finds or starts the `always` block with this reset, enable and `keep` attribute.
    fn process(&mut self, reset: Option<String>, enable: String, is_kept: bool) -> &mut Process {
        let index = self.processes.iter().position(|known| {
            (&known.reset, &known.enable, known.is_kept) == (&reset, &enable, is_kept)
        });
        let index = index.unwrap_or_else(|| {
            self.processes.push(Process { reset, enable, is_kept, ..Process::default() });
            self.processes.len() - 1
        });
        &mut self.processes[index]
    }

    /// Adds a statement to the block that has this enable, no reset and no `keep` attribute.
    fn update(&mut self, enable: NodeId, printer: &mut Printer, line: String) {
        self.process(None, printer.whole(enable), false).on_clock.push(line);
    }

    fn shift(&mut self, net: &Net, shift: &Shift, printer: &mut Printer) -> String {
        let (name, width) = (&net.name, net.shape.width as usize);
        let input = printer.part(shift.input, net.shape.width);
        // The first stage is a register of its own. Yosys 0.23 loses a clock of delay when it packs
        // the first stage of a longer vector into a DSP block.
        // `taps` holds the middle stages, and `net` itself is the last stage. A kept last stage needs
        // a block of its own, and takes its value from `next`.
        let kept = usize::from(net.is_kept);
        let parts = [("next", kept), ("taps", shift.length - 2 - kept), ("first", 1)];
        let parts = parts.iter().filter(|(_, stages)| *stages > 0);
        let mut stages = vec![name.clone()];
        stages.extend(parts.clone().map(|(part, _)| format!("{name}_{part}")));
        stages.push(input);
        let (targets, sources) = (&stages[kept..stages.len() - 1], &stages[kept + 1..]);
        self.update(
            shift.enable,
            printer,
            format!("{{{}}} <= {{{}}};", targets.join(", "), sources.join(", ")),
        );
        if net.is_kept {
            let lines = &mut self.process(None, printer.whole(shift.enable), true).on_clock;
            lines.push(format!("{name} <= {name}_next;"));
        }
        let declarations = parts.map(|(part, stages)| {
            format!("  reg {}{name}_{part};", type_of(Shape::unsigned((width * stages) as u32)))
        });
        let declarations = declarations.collect::<Vec<_>>().join("\n");
        let why_kept = if net.is_kept { KEPT_STAGE } else { "" };
        format!("{declarations}  // with {name}, a delay of {}\n{why_kept}", shift.length)
    }

    fn ram(&mut self, net: &Net, ram: &Ram, printer: &mut Printer) -> String {
        let name = &net.name;
        let (address, data) =
            (printer.index(ram.write_address), printer.value(ram.write_data, net.shape.width));
        self.update(ram.write_enable, printer, format!("{name}_words[{address}] <= {data};"));
        let read = format!("{name} <= {name}_words[{}];", printer.index(ram.address));
        self.update(ram.enable, printer, read);
        let array = format!("reg {}{name}_words [0:{}];", type_of(net.shape), ram.depth - 1);
        format!("{}  {array}\n", attributes::of_ram(ram))
    }

    /// Prints a ROM as a `case` statement, because Synplify would ignore an `initial` block.
    fn table(&mut self, net: &Net, rom: &Rom, printer: &mut Printer) -> String {
        let (name, shape) = (format!("{}_address", net.name), Shape::counting(rom.words.len()));
        let declaration =
            format!("wire {}{name} = {};", type_of(shape), printer.whole(rom.address));
        let lines = &mut self.process(None, printer.whole(rom.enable), false).on_clock;
        // Synthesis maps a `case` to block RAM only if the `case` is not nested.
        // `MemoryStyle::Any` leaves the choice to synthesis, and other styles ask for block RAM.
        let in_ram = rom.style != MemoryStyle::Any;
        let level_bits = if in_ram { shape.width } else { CASE_BITS };
        lines.extend(in_ram.then(|| attributes::ROM_CASE.to_owned()));
        case(lines, "", net, (&name, shape.width), (shape.width, level_bits), &rom.words);
        statement("  ", &declaration)
    }

    fn emit(&self, process: &Process) -> String {
        let block = |indent: &str, lines: &[String]| -> String {
            lines.iter().map(|line| statement(indent, line)).collect()
        };
        let enable = &process.enable;
        let condition = (enable != ALWAYS_ENABLED).then(|| format!("if ({enable}) "));
        let mut events = format!("posedge {}", self.clock);
        let body = match (&process.reset, condition) {
            (None, None) => block("    ", &process.on_clock),
            (None, Some(condition)) => {
                format!("    {condition}begin\n{}    end\n", block("      ", &process.on_clock))
            }
            (Some(reset), condition) => {
                if self.reset_style == ResetStyle::Asynchronous {
                    events += &format!(" or posedge {reset}");
                }
                format!(
                    "    if ({reset}) begin\n{}    end else {}begin\n{}    end\n",
                    block("      ", &process.on_reset),
                    condition.unwrap_or_default(),
                    block("      ", &process.on_clock)
                )
            }
        };
        let attribute = if process.is_kept { "(* keep *) " } else { "" };
        format!("  {attribute}always @({events}) begin\n{body}  end\n")
    }
}

/// Appends a `case` that loads `net` with the entry of `words` that the low `bits` address bits
/// select. `address` is the name and width of the address wire. Each level of nesting decodes up to
/// `level_bits` bits.
fn case(
    lines: &mut Vec<String>,
    indent: &str,
    net: &Net,
    address: (&str, u32),
    (bits, level_bits): (u32, u32),
    words: &[i128],
) {
    let inner_bits = (bits - 1) / level_bits * level_bits;
    let selector = match address {
        (name, width) if inner_bits == 0 && bits == width => name.to_owned(),
        (name, _) => format!("{name}[{}:{inner_bits}]", bits - 1),
    };
    lines.push(format!("{indent}case ({selector})"));
    let groups = words.chunks(1 << inner_bits);
    let last = groups.len() - 1;
    for (index, group) in groups.enumerate() {
        // The last entry is the `default`, so the `case` covers every address.
        let label = if index == last {
            "default".to_owned()
        } else {
            literal(Shape::unsigned(bits - inner_bits), index as i128)
        };
        if inner_bits == 0 {
            let word = literal(net.shape, group[0]);
            // The most negative value is printed in hex and looks positive, so a comment gives its
            // value.
            let is_disguised = group[0] < 0 && !word.contains('-');
            let note = if is_disguised { format!("  // {}", group[0]) } else { String::new() };
            lines.push(format!("{indent}  {label}: {} <= {word};{note}", net.name));
        } else {
            lines.push(format!("{indent}  {label}:"));
            case(lines, &format!("{indent}    "), net, address, (inner_bits, level_bits), group);
        }
    }
    lines.push(format!("{indent}endcase"));
}
