//! Turns a counterexample from ABC into a VCD waveform, by replaying it in Yosys's simulator.
//!
//! The query has left four files: the design for Yosys (`.il`), its and-inverter graph (`.aig`),
//! the graph's signal names (`.aim`), and ABC's counterexample (`.aiw`), which has the initial
//! state and then one line of inputs per clock.

use std::time::Duration;

use vcd::{Command, Parser, Value};

use crate::ProveError;
use crate::query::{GOALS, HARNESS, Query};

/// Returns the VCD text, and the index of the first goal that goes low in it. Returns `None` if
/// time ran out.
pub fn replay(
    query: &Query,
    limit: Duration,
) -> Result<Option<(String, Option<usize>)>, ProveError> {
    let Query { name, tools, .. } = query;
    // ABC's initial state lists only the registers that ABC has kept, so it is replaced by a zero
    // for each register of the graph. The fourth word of an AIGER header counts the registers.
    let graph = tools.read(&format!("{name}.aig"))?;
    let registers = graph.split(' ').nth(3).and_then(|count| count.parse().ok()).unwrap_or(0);
    let run = tools.read(&format!("{name}.aiw"))?;
    let inputs = run.lines().skip(1).map(|line| line.split('#').next().unwrap_or(line));
    let inputs = Vec::from_iter(inputs.filter(|line| !line.is_empty()));
    // Write an AIGER witness. Its last clock is repeated, so that the failure is not at the very
    // edge of the waveform.
    let (last, zeros) = (inputs.last().unwrap_or(&""), "0".repeat(registers));
    // The witness's first two lines say that assertion 0 fails.
    let run = format!("1\nb0\n{zeros}\n{}\n{last}\n.\n", inputs.join("\n"));
    tools.write(&format!("{name}.aiw"), &run)?;
    let script = format!(
        "read_rtlil {name}.il\nsim -q -hdlname -clock clock -r {name}.aiw -map {name}.aim -vcd {name}.vcd\n"
    );
    if !tools.yosys(name, &script, limit)? {
        return Ok(None);
    }
    let waveform = tools.read(&format!("{name}.vcd"))?;
    // The `$version` line marks the file as pipefft's own, which a later run may overwrite.
    let body = &waveform[waveform.find("$scope").unwrap_or(0)..];
    let waveform =
        format!("$version pipefft {} $end\n$timescale 1ns $end\n{body}", env!("CARGO_PKG_VERSION"));
    let goal = first_low(&waveform);
    Ok(Some((waveform, goal)))
}

/// Returns the index of the first goal that goes low in the waveform.
fn first_low(waveform: &str) -> Option<usize> {
    let mut parser = Parser::new(waveform.as_bytes());
    let goals = parser.parse_header().ok()?.find_var(&[HARNESS, GOALS])?.code;
    parser.map_while(Result::ok).find_map(|command| match command {
        Command::ChangeVector(code, bits) if code == goals => {
            // A VCD lists the highest bit first.
            Vec::from_iter(&bits).into_iter().rev().position(|bit| bit == Value::V0)
        }
        _ => None,
    })
}
