//! Writes a self-checking Verilog testbench and its test vectors. The testbench runs in any Verilog
//! simulator, without pipefft.

use pipefft_hdl::Core;
use pipefft_plan::Plan;
use pipefft_rtl::{Direction, Port, verilog};

use crate::cosim::{Outcome, Run, Timing, Vectors};
use crate::stimulus::{Generator, TestSignal};
use crate::{Result, SimError, suite};

/// The most samples that the testbench aims for. A core with long frames gets fewer frames, to
/// limit the size of the vectors and the time of the simulation.
const MOST_SAMPLES: u64 = 1 << 17;

/// For a core that sums frames, the most clocks that one sum may take. The vectors always hold at
/// least two whole sums.
const MOST_IN_A_SUM: usize = 1 << 22;

/// The texts of `<name>_tb.v`, `<name>_stimulus.hex` and `<name>_expected.hex`.
pub struct TestbenchFiles {
    pub bench: String,
    pub stimulus: String,
    pub expected: String,
}

/// Simulates the core and records the run as a testbench. Returns the files and the run's outcome.
/// The files must not be used unless the outcome has passed.
pub fn files(plan: &Plan, core: &Core) -> Result<(TestbenchFiles, Outcome)> {
    let spec = &plan.spec;
    if spec.accumulate > 1 && spec.effort() * spec.accumulate > MOST_IN_A_SUM {
        return Err(SimError::LongSum { frames: spec.accumulate, most: MOST_IN_A_SUM });
    }
    // Each of two signals gets `frames` frames: noise, and `Corners`, which is a set of
    // `CORNER_KINDS` full-scale patterns. The seed is always 1, so the files are reproducible.
    let frames = (MOST_SAMPLES / spec.effort() as u64 / 2).clamp(1, TestSignal::CORNER_KINDS);
    let generator = |signal| Generator::for_core(plan, signal, frames, 1);
    let mut source = vec![generator(TestSignal::Noise), generator(TestSignal::Corners)];
    let mut vectors = Vectors::default();
    // The input pauses at random, and any run-time size, direction and shift vary between frames.
    let timing =
        Timing { gaps: true, seed: 1, settings: suite::varied_settings(spec), ..Timing::default() };
    let outcome =
        Run { timing, vectors: Some(&mut vectors), ..Run::new(plan, core) }.on(&mut source)?;

    let circuit = &core.circuit;
    let (inputs, outputs) = (circuit.ports(Direction::Input), circuit.ports(Direction::Output));
    // All outputs but the handshake and the `tlast` error flags.
    let checked: Vec<Port> =
        vectors.sample_ports.iter().map(|&port| outputs[port].clone()).collect();
    let titled = |ports: &[Port], lines: &str| {
        format!("// Columns: {}\n{lines}", each(ports, " ", |_, port| port.own_name()))
    };
    let files = TestbenchFiles {
        bench: bench(plan, core, &vectors, [&inputs, &outputs, &checked]),
        stimulus: titled(&inputs, &vectors.stimulus),
        expected: titled(&checked, &vectors.expected),
    };
    Ok((files, outcome))
}

/// Formats each port with `text`, which also gets the port's index, and joins the results.
fn each(ports: &[Port], separator: &str, text: impl Fn(usize, &Port) -> String) -> String {
    let texts = ports.iter().enumerate().map(|(index, port)| text(index, port));
    Vec::from_iter(texts).join(separator)
}

/// Returns the testbench's Verilog. `ports` holds the core's inputs, its outputs, and the outputs
/// that are compared with the expected vectors.
fn bench(plan: &Plan, core: &Core, vectors: &Vectors, ports: [&[Port]; 3]) -> String {
    let [inputs, outputs, checked] = ports;
    let top_bit = |ports: &[Port]| ports.iter().map(|port| port.shape.width - 1).max().unwrap_or(0);
    let declare = |kind: &'static str| {
        move |_, port: &Port| format!("  {kind} [{}:0] {};", port.shape.width - 1, port.own_name())
    };
    let word = |array: &str, row: &str, count: usize, index: usize, port: &Port| {
        format!("{array}[{count} * {row} + {index}][{}:0]", port.shape.width - 1)
    };
    format!(
        "\
// Self-checking testbench for: pipefft gen {flags}
// It prints PASS, or prints FAIL and ends with $fatal. Run it in this folder with either of:
//   iverilog -o {name}.vvp {name}_tb.v {name}.v && vvp -n {name}.vvp
//   (verilator --binary -j 0 --top-module {name}_tb {name}_tb.v {name}.v) && obj_dir/V{name}_tb

{timescale}module {name}_tb;
  localparam CLOCKS = {clocks};  // of stimulus: noise and full-scale frames, with pauses
  localparam SAMPLES = {samples};  // that the bit-true model expects
  localparam PATIENCE = {patience};  // clocks to wait for missing samples

  reg {clock} = 1'b0;
{registers}
{wires}
  {name} core (
    .{clock}({clock}),
    {connections}
  );

  reg [{input_top}:0] stimulus [0:{input_count} * CLOCKS - 1];
  reg [{checked_top}:0] expected [0:{checked_count} * SAMPLES - 1];
  integer clock, received = 0, errors = 0;

  task check(input [8 * 16 - 1:0] port, input [{checked_top}:0] got, input [{checked_top}:0] wanted);
    if (got !== wanted) begin
      if (errors < 10)
        $display(\"clock %0d, sample %0d: %0s is %0h, expected %0h\", clock, received, port, got, wanted);
      errors = errors + 1;
    end
  endtask

  initial begin
    $readmemh(\"{name}_stimulus.hex\", stimulus);
    $readmemh(\"{name}_expected.hex\", expected);
    for (clock = 0; clock < CLOCKS || (received < SAMPLES && clock < CLOCKS + PATIENCE); clock = clock + 1) begin
      if (clock < CLOCKS) begin
{apply}
      end
      #5;
      // The first clock is the reset. An unknown handshake counts as a sample, and so fails.
      if (clock > 0 && ({handshake}) !== 1'b0) begin
        check(\"the handshake\", {handshake_value}, {one});
        if (received < SAMPLES) begin
{compare}
        end
        received = received + 1;
      end
      {clock} = 1'b1;
      #5 {clock} = 1'b0;
    end

    if (received < SAMPLES) $display(\"FAIL: timeout after %0d of %0d samples\", received, SAMPLES);
    else if (received > SAMPLES) $display(\"FAIL: %0d samples where %0d are expected\", received, SAMPLES);
    else if (errors > 0) $display(\"FAIL: %0d wrong values\", errors);
    else $display(\"PASS: %0d samples\", received);
    if (received != SAMPLES || errors > 0) $fatal(1);
    $finish;
  end
endmodule
",
        name = plan.spec.name,
        flags = plan.spec.flags(),
        timescale = core.circuit.timescale_line(),
        clock = core.circuit.clock(),
        clocks = vectors.clocks,
        samples = vectors.samples,
        patience = core.latency,
        registers = each(inputs, "\n", declare("reg")),
        wires = each(outputs, "\n", declare("wire")),
        connections = verilog::connections(&[inputs, outputs].concat(), Port::own_name).join(",\n    "),
        input_top = top_bit(inputs),
        input_count = inputs.len(),
        checked_top = top_bit(checked),
        checked_count = checked.len(),
        apply = each(inputs, "\n", |index, port| {
            format!("        {} = {};", port.own_name(), word("stimulus", "clock", inputs.len(), index, port))
        }),
        // An expression that is true on the clocks on which the output is transferred.
        handshake = core.handshake(),
        handshake_value = padded(&core.handshake(), 1, top_bit(checked)),
        one = format_args!("{}'d1", top_bit(checked) + 1),
        compare = each(checked, "\n", |index, port| {
            let got = padded(&port.own_name(), port.shape.width, top_bit(checked));
            format!("          check(\"{}\", {got}, expected[{} * received + {index}]);", port.own_name(), checked.len())
        }),
    )
}

/// Returns the Verilog expression `value`, which has `width` bits, zero-extended to `top_bit + 1`
/// bits.
fn padded(value: &str, width: u32, top_bit: u32) -> String {
    match top_bit + 1 - width {
        0 => value.to_owned(),
        zeros => format!("{{{zeros}'d0, {value}}}"),
    }
}
