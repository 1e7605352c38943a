//! One question to a solver.

use std::time::Duration;

use pipefft_hdl::{Core, Method};
use pipefft_plan::Pin;

use crate::ProveError;
use crate::tools::Tools;

/// The module around the core, under a name that no core can have, and its wire with a bit for each goal.
pub const HARNESS: &str = "pipefft$proof";
pub const GOALS: &str = "goals";
/// Merges the registers that are always equal, shrinks the logic, and drops the registers that no longer matter.
/// If none is left, ABC says that the network is combinational.
const SIMPLIFY: &str = "scorr; dc2; scleanup";

pub struct Query<'a> {
    /// Of its files.
    pub name: String,
    pub tools: &'a Tools<'a>,
    pub core: &'a Core,
    /// A file of Yosys's with the flattened core.
    pub design: &'a str,
    /// Wires that are to stay high, those that are known to, and those that may take any value.
    pub goals: Vec<String>,
    pub given: Vec<String>,
    pub free: &'a [String],
    /// The source always offers, the sink always takes, and no further reset comes.
    pub is_unhindered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    Holds,
    /// On all the clocks that a bounded check was to look at.
    BaseCaseHolds,
    /// With a run in `<name>.aiw`.
    Counterexample,
    /// The graph has no register left. Only some versions of some engines decide such a goal.
    Combinational,
    Unknown,
}

/// One command for each of these wires.
pub fn each(command: &str, wires: &[String]) -> String {
    wires.iter().map(|wire| format!("{command}{wire}\n")).collect()
}

impl Query<'_> {
    /// Makes `<name>.aig`, which starts as one clock of reset leaves the core: a register that is not reset may
    /// hold anything. False if time ran out.
    pub fn prepare(&self, limit: Duration) -> Result<bool, ProveError> {
        let Query { name, design, tools, .. } = self;
        tools.write(&format!("{name}.v"), &self.harness())?;
        let commands: [&str; _] = [
            &format!("read_rtlil {design}"),
            &each("cutpoint w:", self.free),
            &each("expose w:", &[&self.goals[..], &self.given].concat()),
            &format!("read_verilog -formal {name}.v"),
            // From Yosys 0.38 on an assertion is a `$check` cell, which `async2sync` makes fit for AIGER.
            &format!("hierarchy -top {HARNESS}; proc; flatten; async2sync; opt_clean"),
            "memory_map; techmap; opt_expr -keepdc; dffunmap; aigmap; opt_clean",
            // Among gates an unknown value is never taken for a known one.
            "sim -q -w -n 1 -clock clock -reset reset",
            if self.is_unhindered {
                "delete -port w:reset; connect -nounset -set reset 1'b0"
            } else {
                ""
            },
            // Each Z becomes an X, and each X a free value. All that is free then becomes a port, as only
            // those are driven when a counterexample is replayed.
            "setundef -undef; setundef -anyseq; delete t:$anyseq; setundef -undriven -expose; opt_clean",
            &format!("write_rtlil {name}.il"),
            &format!("write_aiger -I -zinit -vmap {name}.aim {name}.aig"),
        ];
        tools.yosys(name, &(commands.join("\n") + "\n"), limit)
    }

    /// The inputs that it leaves open are free. Where something given is false the run is no real one, and a
    /// reset ends it, which spares the solver all that would follow.
    fn harness(&self) -> String {
        let port = |pin| self.core.fields.get(&pin).map(|field| field.port);
        let unhindered = [(Pin::InValid, "1'b1"), (Pin::InLast, "1'b0"), (Pin::OutReady, "1'b1")];
        let inputs = [(Pin::Rst, "resets"), (Pin::RstN, "!resets")]
            .into_iter()
            .chain(unhindered.into_iter().filter(|_| self.is_unhindered));
        let inputs = String::from_iter(
            inputs.filter_map(|(pin, value)| Some(format!(", .{}({value})", port(pin)?))),
        );
        let bits = |name: &str, wires: &[String]| {
            String::from_iter(
                wires.iter().enumerate().map(|(bit, wire)| format!(", .\\{wire} ({name}[{bit}])")),
            )
        };
        format!(
            "module {HARNESS} (input clock, input reset);
  wire [{0}:0] {GOALS}, given;
  assign {GOALS}[{0}:{1}] = ~0;
  assign given[{0}:{2}] = ~0;
  reg is_unreal = 1'b0;
  always @(posedge clock) is_unreal <= !(&given);
  wire resets = reset | is_unreal;
  {3} core (.{4}(clock){inputs}{5}{6});
  always @* assert (!(&given) | &{GOALS});
endmodule
",
            self.goals.len().max(self.given.len()),
            self.goals.len(),
            self.given.len(),
            self.core.circuit.top().name,
            self.core.circuit.clock(),
            bits(GOALS, &self.goals),
            bits("given", &self.given),
        )
    }

    pub fn solve(&self, method: Method, limit: Duration) -> Result<Answer, ProveError> {
        let answer = match method {
            // ABC's induction has only the step, so the first clocks are checked apart.
            Method::Induction => match self.ask("bmc3 -F 4", limit)? {
                Answer::BaseCaseHolds => self.ask("ind -F 4 -C 0", limit)?,
                answer => answer,
            },
            Method::Reachability => {
                self.ask(&format!("{SIMPLIFY}; reach -F 1000000000 -B 10000000"), limit)?
            }
            Method::Pdr => self.ask(&format!("{SIMPLIFY}; pdr -F 0"), limit)?,
        };
        match answer {
            // Without registers every clock is alike, so one call of a SAT solver decides.
            Answer::Combinational => self.ask(&format!("{SIMPLIFY}; dsat"), limit),
            answer => Ok(answer),
        }
    }

    pub fn ask(&self, engine: &str, limit: Duration) -> Result<Answer, ProveError> {
        let name = &self.name;
        let commands = format!(
            "read_aiger {name}.aig; strash; {engine}; print_status; write_cex -a {name}.aiw"
        );
        let log = self.tools.abc(name, &commands, limit)?;
        Ok(match log.lines().find_map(|line| line.strip_prefix("Status = ")?.split(' ').next()) {
            Some("1") => Answer::Holds,
            Some("0") => Answer::Counterexample,
            _ if log.contains("No output asserted in 4 frames") => Answer::BaseCaseHolds,
            _ if log.contains("combinational") => Answer::Combinational,
            _ => Answer::Unknown,
        })
    }
}
