//! Generates the testbench that lets Icarus or Verilator run a design over pipes.
//!
//! For each clock the testbench reads one line from standard input: a flag that asks for standard
//! output to be flushed, and one hexadecimal number for each input port. The testbench then prints
//! one line with the output ports.
//!
//! A very wide port is listed as several parts, and `own_name` gives each part a unique name. In
//! the Verilog, the descriptors `32'h8000_0000` and `32'h8000_0001` are standard input and output.

use pipefft_rtl::{Circuit, Direction, Port, verilog};

/// The testbench module's name, which is too long for a core and so never clashes with one.
pub const NAME: &str = "pipefft_harness_that_reads_inputs_from_a_pipe_and_prints_the_outputs";
/// The word that starts each line of outputs.
pub const MARK: &str = "out";

/// The top module for Icarus. It pulses the testbench's `read`, `print` and `tick` inputs in turn.
pub const ICARUS_CLOCK: &str = "\
module pipefft$clock;
  reg [1:0] phase = 2'd3;
  always #1 phase = phase + 2'd1;
  pipefft_harness_that_reads_inputs_from_a_pipe_and_prints_the_outputs harness (
    .read(phase == 2'd0), .print(phase == 2'd1), .tick(phase == 2'd2));
endmodule
";

/// The C++ main program for Verilator. It pulses the testbench's `read`, `print` and `tick` inputs
/// in turn.
pub const VERILATOR_CLOCK: &str = "\
#include \"Vharness.h\"
int main() {
  VerilatedContext context;
  context.randReset(2);  // state powers up as junk
  context.randSeed(1);
  Vharness harness{&context};
  for (unsigned phase = 3; !context.gotFinish(); phase = (phase + 1) % 4) {
    harness.read = phase == 0;
    harness.print = phase == 1;
    harness.tick = phase == 2;
    harness.eval();
  }
}
";

/// Returns the testbench module. A rising `read` applies a line of inputs, a rising `print` prints
/// the outputs, and `tick` is the core's clock.
pub fn verilog(circuit: &Circuit) -> String {
    let (inputs, outputs) = (circuit.ports(Direction::Input), circuit.ports(Direction::Output));
    // `text` is passed each port's name and the index of its top bit.
    let each = |ports: &[Port], text: &dyn Fn(&str, u32) -> String| -> String {
        ports.iter().map(|port| text(&port.own_name(), port.shape.width - 1)).collect()
    };
    format!(
        "\
module {NAME} (input read, print, tick);
  reg flush;
  integer fields;
{registers}{wires}  {top} core (.{clock}(tick), {connections});
  always @(posedge read) begin
    fields = $fscanf(32'h8000_0000, \" %h{input_formats}\", flush{scanned});
    if (fields != {field_count}) $finish;
{apply}  end
  always @(posedge print) begin
    $display(\"{MARK}{output_formats}\"{printed});
    if (flush) $fflush(32'h8000_0001);
  end
endmodule
",
        top = circuit.top().name,
        clock = circuit.clock(),
        registers = each(&inputs, &|name, top| format!("  reg [{top}:0] {name}, next_{name};\n")),
        wires = each(&outputs, &|name, top| format!("  wire [{top}:0] {name};\n")),
        connections =
            verilog::connections(&[&inputs[..], &outputs].concat(), Port::own_name).join(", "),
        input_formats = " %h".repeat(inputs.len()),
        scanned = each(&inputs, &|name, _| format!(", next_{name}")),
        field_count = inputs.len() + 1,
        apply = each(&inputs, &|name, _| format!("    {name} <= next_{name};\n")),
        output_formats = " %h".repeat(outputs.len()),
        printed = each(&outputs, &|name, _| format!(", {name}")),
    )
}
