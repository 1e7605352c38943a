//! Makes a waveform of a solver's counterexample.

use std::time::Duration;

use vcd::{Command, Parser, Value};

use crate::ProveError;
use crate::query::{GOALS, HARNESS, Query};

/// The VCD, and the first of the query's goals that is low in it. `None` if time ran out.
pub fn replay(
    query: &Query,
    limit: Duration,
) -> Result<Option<(String, Option<usize>)>, ProveError> {
    let Query { name, tools, .. } = query;
    // ABC lists only the registers that it has kept. In the graph all start at 0.
    let graph = tools.read(&format!("{name}.aig"))?;
    let registers = graph.split(' ').nth(3).and_then(|count| count.parse().ok()).unwrap_or(0);
    let run = tools.read(&format!("{name}.aiw"))?;
    let inputs = run.lines().skip(1).map(|line| line.split('#').next().unwrap_or(line));
    let inputs = Vec::from_iter(inputs.filter(|line| !line.is_empty()));
    // The last clock comes twice, so that the fault does not lie on the waveform's edge.
    let (last, zeros) = (inputs.last().unwrap_or(&""), "0".repeat(registers));
    let run = format!("1\nb0\n{zeros}\n{}\n{last}\n.\n", inputs.join("\n"));
    tools.write(&format!("{name}.aiw"), &run)?;
    let script = format!(
        "read_rtlil {name}.il\nsim -q -hdlname -clock clock -r {name}.aiw -map {name}.aim -vcd {name}.vcd\n"
    );
    if !tools.yosys(name, &script, limit)? {
        return Ok(None);
    }
    let waveform = tools.read(&format!("{name}.vcd"))?;
    // The first line tells a waveform that may be replaced from one of the user's.
    let body = &waveform[waveform.find("$scope").unwrap_or(0)..];
    let waveform =
        format!("$version pipefft {} $end\n$timescale 1ns $end\n{body}", env!("CARGO_PKG_VERSION"));
    let goal = first_low(&waveform);
    Ok(Some((waveform, goal)))
}

/// The number of the first goal that falls.
fn first_low(waveform: &str) -> Option<usize> {
    let mut parser = Parser::new(waveform.as_bytes());
    let goals = parser.parse_header().ok()?.find_var(&[HARNESS, GOALS])?.code;
    parser.map_while(Result::ok).find_map(|command| match command {
        Command::ChangeVector(code, bits) if code == goals => {
            Vec::from_iter(&bits).into_iter().rev().position(|bit| bit == Value::V0)
        }
        _ => None,
    })
}
