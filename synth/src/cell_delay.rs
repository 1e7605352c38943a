//! Finds a 7-series netlist's longest path with Yosys's `sta`, which knows the Artix-7's cell delays
//! but no wires.

use crate::netlist::Netlist;
use crate::pins::{CORE_PREFIX, TOP};
use crate::tool_runner::YOSYS;
use crate::{SynthError, ToolRunner};

#[derive(Debug, PartialEq)]
pub struct LongestPath {
    pub ns: f64,
    /// The types of the cells on the path, each followed by the name of its output if that has one.
    pub steps: Vec<String>,
}

pub fn measure(netlist: &Netlist, runner: &mut ToolRunner) -> Result<LongestPath, SynthError> {
    // Synthesis strips the delays from the library's cells, so a new process reads them again.
    runner.write("timing.json", &netlist.without_library().to_string())?;
    let script = format!(
        "read_verilog -lib -specify +/xilinx/cells_sim.v\nread_json timing.json\nhierarchy -top {TOP}\n\
         tee -q -o timing.txt sta\n"
    );
    runner.write("timing.ys", &script)?;
    runner.run(YOSYS, "timing", "adding up the cell delays", "-q -s timing.ys")?;
    parse(&runner.read("timing.txt")?).ok_or(SynthError::Output("the timing report"))
}

/// The report lists the path backwards. A cell's line is `PICOSECONDS name (TYPE.PIN->PIN)`, and the
/// line below it names the net into that cell.
fn parse(report: &str) -> Option<LongestPath> {
    let (_, path) = report.split_once("Latest arrival time")?;
    let (mut end, mut steps) = (None, Vec::new());
    for line in path.lines().skip(1).map(str::trim) {
        let (first, rest) = line.split_once(' ').unwrap_or((line, ""));
        let Ok(picoseconds) = first.parse::<u32>() else {
            steps.extend(
                first
                    .strip_prefix('\\')
                    .and_then(|net| net.strip_prefix(CORE_PREFIX))
                    .map(str::to_owned),
            );
            continue;
        };
        let end = *end.get_or_insert(picoseconds);
        let (_, cell) = rest.rsplit_once('(')?;
        match cell.split_once('.') {
            // The clock buffer delays the end of the path just as much as its start.
            Some(("BUFG", _)) => {
                steps.pop_if(|net| net.ends_with("clk"));
                steps.reverse();
                return Some(LongestPath { ns: f64::from(end - picoseconds) / 1000.0, steps });
            }
            Some((kind, _)) => steps.push(kind.to_owned()),
            None => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_path_is_read_forwards_and_without_the_clock_buffer() {
        let report = r"Latest arrival time in 'top' is 1996:
    1996 (<unknown>)
Warning: Critical-path does not terminate in a recognised endpoint.
           $abc$1
    1996 $auto$alumacc.cc:578.slice[0].carry4 (CARRY4.S->O)
           \core.butterfly1.odd_re [1]
    1767 $flatten\core.$mul$core.v:344$25 (DSP48E1.CLK->P)
           \core.round.clk
      96 $auto$clkbufmap.cc:261 (BUFG.I->O)
       0   \clk (<primary input>)";
        let path = super::parse(report).unwrap();
        assert_eq!(
            (path.ns, path.steps.join(" ")),
            (1.9, "DSP48E1 butterfly1.odd_re CARRY4".into())
        );
        assert_eq!(super::parse("No timing paths found."), None);
    }
}
