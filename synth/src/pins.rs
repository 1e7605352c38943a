//! Generates a top module that registers all ports of a core, so that the logic next to the ports
//! is timed.

use pipefft_rtl::{Circuit, Direction, verilog};

/// The wrapper's name. It is longer than any core's name may be, so the two never clash.
pub const TOP: &str = "pipefft_wrapper_that_puts_a_register_on_every_port_of_the_core_inside";
/// What the name of a net inside the core starts with, once the wrapper is flattened.
pub const CORE_PREFIX: &str = "core.";

/// Returns the wrapper's Verilog and the number of flip-flops that it adds.
///
/// A serial wrapper needs only three pins: the inputs are shifted in, and the outputs are XORed
/// into a second shift register. The wrapper is serial if `is_serial` is set, or if the design will
/// be placed and routed (`is_placed`) and has too many port bits for the package.
pub fn wrapper(circuit: &Circuit, is_serial: bool, is_placed: bool) -> (String, u64) {
    /// The pins that are available in the largest package that any flow uses.
    const MOST_PINS: u32 = 200;
    let mut connections = vec![format!(".{}(clk)", circuit.clock())];
    // Connects each port of one direction to the next free bits of `bus`, and returns the total
    // width.
    let mut connect = |direction, bus: &str| {
        let mut end = 0;
        connections.extend(verilog::connections(&circuit.ports(direction), |port| {
            end += port.shape.width;
            format!("{bus}[{}:{}]", end - 1, end - port.shape.width)
        }));
        end
    };
    let (inputs, outputs) =
        (connect(Direction::Input, "core_inputs"), connect(Direction::Output, "core_outputs"));
    let (i, o) = (inputs - 1, outputs - 1);
    let (ports, logic) = if is_serial || (is_placed && inputs + outputs >= MOST_PINS) {
        (
            "input pin_in, output pin_out".to_owned(),
            "core_inputs <= {core_inputs, pin_in};\n    captured <= (captured << 1) ^ core_outputs;\n  end\n  assign pin_out = captured[MSB];",
        )
    } else {
        (
            format!("input [{i}:0] pins_in, output [{o}:0] pins_out"),
            "core_inputs <= pins_in;\n    captured <= core_outputs;\n  end\n  assign pins_out = captured;",
        )
    };
    let text = format!(
        "\
module {TOP} (input clk, {ports});
  localparam MSB = {o};
  reg [{i}:0] core_inputs;
  reg [MSB:0] captured;
  wire [MSB:0] core_outputs;
  {core} core ({connections});
  always @(posedge clk) begin
    {logic}
endmodule
",
        core = circuit.top().name,
        connections = connections.join(",\n    "),
    );
    (text, (inputs + outputs).into())
}
