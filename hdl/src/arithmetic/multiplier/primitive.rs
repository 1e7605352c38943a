//! An instance of the ECP5's MULT18X18D with its input, pipeline and output registers. Yosys does
//! not infer those registers.
//!
//! Ports: `en`, the signed 18-bit operands `a` and `b`, and the product `p`. Latency 3.

use pipefft_rtl::{Shape, Signal};

use crate::clocked::Clocked;

pub const LATENCY: usize = 3;

const DOC: &str = "Signed product, with input, pipeline and output registers. Latency 3. Where \
    SYNTHESIS is defined it is the ECP5's MULT18X18D, and otherwise equivalent plain Verilog.";
const OPERAND: Shape = Shape::signed(18);

/// Places the multiplier as the instance `name`, and returns `a * b`.
pub fn place<'m>(outer: Clocked<'m>, name: &str, a: Signal<'m>, b: Signal<'m>) -> Signal<'m> {
    // All instances share one Verilog module, `<top module>_mult18`.
    let m = &outer.m.common("mult18", DOC);
    let c = outer.inside_without_reset(m);
    let [a_held, b_held] = [("a", a), ("b", b)].map(|(port, operand)| {
        if !OPERAND.holds(operand.shape()) {
            m.fault(format!("{port} does not fit the multiplier"));
        }
        c.register(&format!("{port}_held"), m.import(port, operand.wrap(OPERAND)))
    });
    let product =
        m.output(m.wire("p", c.register("result", c.register("product", a_held * b_held))));
    // The cell replaces the three registers above in synthesis.
    m.set_vendor_body(cell());
    outer.m.place(name, m).get(product).wrap((a * b).shape())
}

/// The Verilog that instantiates the cell. Parameters that are left out have the defaults that
/// Lattice's own IP generator uses.
fn cell() -> String {
    let clocked = ["INPUTA", "INPUTB", "PIPELINE", "OUTPUT"]
        .map(|stage| format!(".REG_{stage}_CLK(\"CLK0\")"));
    // The cell has a port for each bit: `.A0(a[0]), .A1(a[1])` and so on.
    let bus = |port: &str, width| {
        Vec::from_iter(
            (0..width).map(|bit| format!(".{}{bit}({port}[{bit}])", port.to_uppercase())),
        )
        .join(", ")
    };
    // Ties the numbered ports `<port><number>` to one value.
    let alike = |port: &str, range: std::ops::Range<u32>, value: &str| {
        Vec::from_iter(range.map(|number| format!(".{port}{number}({value})"))).join(", ")
    };
    // nextpnr does not configure which clock enable the output register uses, so `en` drives all
    // four.
    let controls = [
        alike("CLK", 0..1, "clk"),
        alike("CLK", 1..4, "1'b0"),
        alike("CE", 0..4, "en"),
        alike("RST", 0..4, "1'b0"),
    ];
    let modes = ".SIGNEDA(1'b1), .SIGNEDB(1'b1), .SOURCEA(1'b0), .SOURCEB(1'b0)".to_owned();
    let ports = [
        controls.join(", "),
        modes,
        bus("a", 18),
        bus("b", 18),
        alike("C", 0..18, "1'b0"),
        bus("p", 36),
    ];
    format!("MULT18X18D #({}) dsp (\n  {}\n);", clocked.join(", "), ports.join(",\n  "))
}
