//! Generates a simulation model of the ECP5's MULT18X18D multiplier, because Yosys has none.
//!
//! The model covers signed products on `CLK0`, `CE0` and `RST0`, with any choice of registers. Any
//! other use gives X.

/// Returns the model as Verilog. Like the primitive, it has a separate port for each bit. The C
/// input is ignored, and `SOURCEA` and `SOURCEB` must be 0, which selects the ports A and B.
pub fn model() -> String {
    let bits = |port: &str, count: u32| {
        Vec::from_iter((0..count).rev().map(|bit| format!("{port}{bit}"))).join(", ")
    };
    let [a, b, c, p] =
        [("A", 18), ("B", 18), ("C", 18), ("P", 36)].map(|(port, count)| bits(port, count));
    let controls = ["CLK", "CE", "RST"].map(|port| bits(port, 4)).join(", ");
    // A stage is a register that its parameter `REG_<name>_CLK` can bypass.
    let stage = |name: &str, width: u32, input: &str| {
        format!(
            "  parameter REG_{name}_CLK = \"NONE\";\n  reg [{top}:0] {name}_q;\n  \
             always @(posedge CLK0) if (RST0) {name}_q <= 0; else if (CE0) {name}_q <= {input};\n  \
             wire signed [{top}:0] {name} = REG_{name}_CLK == \"NONE\" ? {input} : REG_{name}_CLK == \"CLK0\" ? {name}_q : 'bx;\n",
            top = width - 1
        )
    };
    let inputs = stage("INPUTA", 18, "a") + &stage("INPUTB", 18, "b");
    let outputs = stage("PIPELINE", 36, "product") + &stage("OUTPUT", 36, "PIPELINE");
    format!(
        "\
module MULT18X18D (input {a}, {b}, {c}, {controls}, SIGNEDA, SIGNEDB, SOURCEA, SOURCEB, output {p});
  wire [17:0] a = {{{a}}}, b = {{{b}}};
{inputs}  wire signed [35:0] product = INPUTA * INPUTB;
{outputs}  assign {{{p}}} = {{SIGNEDA, SIGNEDB, SOURCEA, SOURCEB}} === 4'b1100 ? OUTPUT : 36'bx;
endmodule
"
    )
}
