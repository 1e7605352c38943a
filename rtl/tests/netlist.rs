//! Tests the checks that a circuit must pass, and the Verilog that is printed for a small circuit.

use pipefft_rtl::verilog;
use pipefft_rtl::{Builder, Circuit, ResetStyle, Shape, Signal};

fn circuit(build: impl FnOnce(&Builder)) -> Result<Circuit, String> {
    let m = Builder::new("top", "A test.");
    build(&m);
    Circuit::new(m.finish(), "clk", ResetStyle::Synchronous).map_err(|error| error.to_string())
}

#[test]
fn a_circuit_is_checked_when_it_is_made() {
    let fault = |build: fn(&Builder)| circuit(build).unwrap_err();
    assert_eq!(fault(|m| _ = m.declare("a", Shape::BIT)), "in module top: a is not driven");
    let narrowing = fault(|m| {
        let a = m.input("a", Shape::signed(4));
        m.assign(m.declare("sum", Shape::signed(4)), a + a);
    });
    assert!(narrowing.ends_with("sum is signed 4-bit and cannot hold a signed 5-bit value"));
    let looping = fault(|m| {
        let a = m.declare("a", Shape::BIT);
        m.assign(a, m.wire("b", !a));
    });
    assert!(looping.ends_with("a is on a combinational loop"));
    assert!(
        fault(|m| m.assign(m.wire("a", m.constant(0)), m.constant(1)))
            .ends_with("a is driven twice")
    );
    assert!(
        fault(|m| _ = m.wire("a", m.input("a", Shape::BIT))).ends_with("two things are named a")
    );
    assert!(
        fault(|m| _ = m.input("a", Shape::unsigned(2)).select(1, 0)).contains("one unsigned bit")
    );
    // 100 bits, 30 from the shift and a carry exceed the 127 bits that arithmetic may have.
    let wide_sum = fault(|m| _ = m.input("a", Shape::signed(100)).shift_left(30) + 1);
    assert!(wide_sum.ends_with("numbers have 1 to 127 bits, not 131"));
    let open_port = fault(|m| {
        let inner = m.inner("inner", "");
        inner.input("a", Shape::BIT);
        m.place("part", &inner);
    });
    assert!(open_port.ends_with("part.a is not connected"));
    let ghost_in_hardware = fault(|m| {
        m.wire("a", m.ghost(|name| m.wire(name, m.constant(1))));
    });
    assert!(ghost_in_hardware.ends_with("is a ghost, but the hardware reads it"));
}

#[test]
fn a_signal_of_another_module_is_refused_wherever_it_is_used() {
    let uses: [for<'m> fn(&'m Builder, Signal<'m>, Signal<'m>); 7] = [
        |m, _, foreign| _ = m.wire("w", foreign),
        |m, own, foreign| m.assign(foreign, own),
        |m, own, foreign| m.clock(m.declare("r", Shape::BIT), own, foreign, None),
        |m, own, foreign| m.shift(m.declare("r", Shape::BIT), foreign, own, 3),
        |_, own, foreign| _ = own ^ foreign,
        |_, own, foreign| _ = own.select(own, foreign),
        |m, _, foreign| m.assert("topic", foreign, ""),
    ];
    for misuse in uses {
        let other = Builder::new("other", "");
        let fault = circuit(|m| misuse(m, m.input("a", Shape::BIT), other.input("a", Shape::BIT)));
        assert!(fault.unwrap_err().ends_with("a signal of another module is used without a port"));
    }
    let not_an_output = circuit(|m| {
        let inner = &m.inner("inner", "");
        let hidden = inner.wire("hidden", inner.constant(1));
        m.place("part", inner).get(hidden);
    });
    assert!(not_an_output.unwrap_err().ends_with("no output of its instance"));
}

#[test]
fn equal_modules_of_one_name_are_printed_once() {
    let with_widths = |widths: [u32; 2]| {
        circuit(|m| {
            for (index, width) in widths.into_iter().enumerate() {
                let (a, inner) =
                    (m.input(&format!("a{index}"), Shape::signed(width)), &m.inner("lane", ""));
                let inverted = inner.output(inner.wire("inverted", !inner.import("a", a)));
                m.output(m.place(&format!("lane{index}"), inner).get(inverted));
            }
        })
    };
    let text = verilog::emit(&with_widths([3, 3]).unwrap());
    assert_eq!(
        ["module top_lane (", "  top_lane lane"].map(|part| text.matches(part).count()),
        [1, 2]
    );
    assert_eq!(with_widths([3, 4]).unwrap_err(), "in module top_lane: another has its name");
}

#[test]
fn an_accumulator_prints_as_a_person_would_write_it() {
    let circuit = circuit(|m| {
        let (rst, step) = (m.input("rst", Shape::BIT), m.input("step", Shape::signed(4)));
        m.paragraph("Add half the step.");
        let total = m.output(m.declare("total", Shape::signed(6)));
        m.clock(
            total,
            (total + step.shift_right(1)).wrap(total.shape()),
            !step.equals(0).bit(0) | rst,
            Some((rst, -1)),
        );
        let spare = m.input("spare", Shape::unsigned(3));
        let before = m.ghost(|name| m.declare(name, spare.shape()));
        m.clock(before, spare, m.constant(1), None);
        m.assert("topic", before.equals(spare), "neither this nor its ghost is printed");
    });
    let wanted = "\
// A test.

`default_nettype none

module top (
  input  wire              clk,
  input  wire              rst,
  input  wire signed [3:0] step,
  input  wire [2:0]        spare,
  output reg  signed [5:0] total
);
  // Add half the step.
  always @(posedge clk) begin
    if (rst) begin
      total <= -6'sd1;
    end else if ((step != 4'd0) | rst) begin
      total <= total + $signed({{3{step[3]}}, step[3:1]});
    end
  end

  // These bits are unused on purpose. Reading them here keeps linters quiet.
  wire unused_bits = ^{spare};
endmodule

`default_nettype wire
";
    assert_eq!(verilog::emit(&circuit.unwrap()), wanted);
}

#[test]
fn only_a_long_shift_register_ahead_of_an_adder_keeps_its_last_stage() {
    let m = Builder::new("top", "");
    let (x, en) = (m.input("x", Shape::signed(8)), m.input("en", Shape::BIT));
    let [added, short, multiplied, stored, passed] =
        [("added", 4), ("short", 2), ("multiplied", 4), ("stored", 4), ("passed", 4)].map(
            |(name, length)| {
                let end = m.declare(name, x.shape());
                m.shift(end, x, en, length);
                end
            },
        );
    let inner = m.inner("adder", "");
    inner.output(inner.wire("sum", inner.import("a", passed) + 1));
    m.place("adder", &inner);
    for (name, next) in
        [("sum", en.select(added, 0) + short), ("product", multiplied * x + 1), ("copy", stored)]
    {
        m.clock(m.declare(name, next.shape()), next, en, None);
    }
    let mut top = m.finish();
    top.keep_shift_outputs();
    assert_eq!(
        Vec::from_iter(top.nets.iter().filter(|net| net.is_kept).map(|net| &net.name[..])),
        ["added", "passed"]
    );
    let text = verilog::emit(&Circuit::new(top, "clk", ResetStyle::Synchronous).unwrap());
    assert!(
        text.contains("{added_next, added_taps, added_first} <= {added_taps, added_first, x};"),
        "{text}"
    );
    assert!(text.contains(
        "(* keep *) always @(posedge clk) begin\n    if (en) begin\n      added <= added_next;"
    ));
}
