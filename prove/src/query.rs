//! Asks ABC whether some wires of a core always stay high. Yosys wraps the core in a harness and
//! writes it as an and-inverter graph, and one of ABC's engines then checks the graph.

use std::time::Duration;

use pipefft_hdl::{Core, ProofMethod};
use pipefft_plan::Pin;

use crate::ProveError;
use crate::tools::Tools;

/// The name of the module around the core. No core can have this name.
pub const HARNESS: &str = "pipefft$proof";
/// The harness's wire that has one bit for each goal.
pub const GOALS: &str = "goals";
/// ABC commands that merge equivalent registers, shrink the logic and drop unused registers. If no
/// register is left, ABC reports that the network is combinational.
const SIMPLIFY: &str = "scorr; dc2; scleanup";

pub struct Query<'a> {
    /// The stem of the names of this query's files.
    pub name: String,
    pub tools: &'a Tools<'a>,
    pub core: &'a Core,
    /// The Yosys file that holds the flattened core.
    pub design: &'a str,
    /// The wires that must be proved to stay high.
    pub goals: Vec<String>,
    /// The wires that are assumed to stay high.
    pub given: Vec<String>,
    /// The wires that are assumed to have been high on all earlier clocks.
    pub given_earlier: Vec<String>,
    /// The wires that are cut from their drivers and may take any value.
    pub free: &'a [String],
    /// If true, the input is always valid, the output is always ready, and there is no further
    /// reset.
    pub is_unhindered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    /// The goals hold on every clock.
    Holds,
    /// A bounded check found that the goals hold on the first four clocks.
    BaseCaseHolds,
    /// A goal can fail, and `<name>.aiw` holds the inputs that make it fail.
    Counterexample,
    /// The graph has no register left. Not every version of every sequential engine handles that
    /// case.
    Combinational,
    /// ABC gave no answer, for example because time ran out.
    Unknown,
}

/// Returns the Yosys `command` on all of `wires`, or nothing if there are none. One command for all
/// is much quicker than one for each.
pub fn on_wires(command: &str, wires: &[String]) -> String {
    let selection = String::from_iter(wires.iter().map(|wire| format!(" w:{wire}")));
    if wires.is_empty() { String::new() } else { format!("{command}{selection}") }
}

impl Query<'_> {
    /// Writes the graph `<name>.aig`. Its initial state is the core's state after one clock of
    /// reset, in which a register without a reset may hold anything. Returns false if time ran out.
    pub fn prepare(&self, limit: Duration) -> Result<bool, ProveError> {
        let Query { name, design, tools, .. } = self;
        tools.write(&format!("{name}.v"), &self.harness())?;
        let commands: [&str; _] = [
            &format!("read_rtlil {design}"),
            &on_wires("cutpoint", self.free),
            &on_wires("expose", &[&self.goals[..], &self.given, &self.given_earlier].concat()),
            &format!("read_verilog -formal {name}.v"),
            // From Yosys 0.38 on an assertion is a `$check` cell, which `async2sync` converts for
            // AIGER.
            &format!("hierarchy -top {HARNESS}; proc; flatten; async2sync; opt_clean"),
            // The Verilog repeats many expressions of the lemmas, and each would become gates of its own.
            "opt_merge c:*schedule.* t:*dff* %d",
            "memory_map; techmap; opt_expr -keepdc; dffunmap; aigmap; opt_clean",
            // The reset clock is simulated at gate level, where an X is never mistaken for a known
            // value.
            "sim -q -w -n 1 -clock clock -reset reset",
            if self.is_unhindered {
                "delete -port w:reset; connect -nounset -set reset 1'b0"
            } else {
                ""
            },
            // Each Z becomes an X, and each X becomes an unconstrained value. Each such value then
            // becomes an input port, because replaying a counterexample drives only ports.
            "setundef -undef; setundef -anyseq; delete t:$anyseq; setundef -undriven -expose; opt_clean",
            &format!("write_rtlil {name}.il"),
            &format!("write_aiger -I -zinit -vmap {name}.aim {name}.aig"),
        ];
        tools.yosys(name, &(commands.join("\n") + "\n"), limit)
    }

    /// Returns the Verilog module around the core. Inputs that it leaves unconnected are
    /// unconstrained. If an assumed wire goes low, the trace is impossible, so the harness resets
    /// the core. That spares the solver the states that would follow.
    fn harness(&self) -> String {
        let port = |pin| self.core.fields.get(&pin).map(|field| field.port);
        let unhindered = [(Pin::InValid, "1'b1"), (Pin::InLast, "1'b0"), (Pin::OutReady, "1'b1")];
        let inputs = [(Pin::Rst, "resets"), (Pin::RstN, "!resets")]
            .into_iter()
            .chain(unhindered.into_iter().filter(|_| self.is_unhindered));
        let inputs = String::from_iter(
            inputs.filter_map(|(pin, value)| Some(format!(", .{}({value})", port(pin)?))),
        );
        // Connects each wire, which `prepare` has exposed as a port, to one bit of the bus `name`.
        let bits = |name: &str, wires: &[String]| {
            String::from_iter(
                wires.iter().enumerate().map(|(bit, wire)| format!(", .\\{wire} ({name}[{bit}])")),
            )
        };
        // The buses are padded with ones to the same width, which is never zero. `is_unreal` is
        // high on the clock after an assumed wire was low.
        format!(
            "module {HARNESS} (input clock, input reset);
  wire [{0}:0] {GOALS}, given, given_earlier;
  assign {GOALS}[{0}:{1}] = ~0;
  assign given[{0}:{2}] = ~0;
  assign given_earlier[{0}:{7}] = ~0;
  reg is_unreal = 1'b0;
  always @(posedge clock) is_unreal <= !(&given & &given_earlier);
  wire resets = reset | is_unreal;
  {3} core (.{4}(clock){inputs}{5}{6}{8});
  always @* assert (!(&given) | &{GOALS});
endmodule
",
            self.goals.len().max(self.given.len()).max(self.given_earlier.len()),
            self.goals.len(),
            self.given.len(),
            self.core.circuit.top().name,
            self.core.circuit.clock(),
            bits(GOALS, &self.goals),
            bits("given", &self.given),
            self.given_earlier.len(),
            bits("given_earlier", &self.given_earlier),
        )
    }

    /// Checks the prepared graph with `method`.
    pub fn solve(&self, method: ProofMethod, limit: Duration) -> Result<Answer, ProveError> {
        let answer = match method {
            // ABC's `ind` proves only the inductive step, so `bmc3` checks the base case first.
            // `-F 4` is the depth in clocks, and `-C 0` lifts the limit on SAT conflicts.
            ProofMethod::Induction => match self.ask("bmc3 -F 4", limit)? {
                Answer::BaseCaseHolds => self.ask("ind -F 4 -C 0", limit)?,
                answer => answer,
            },
            // BDD reachability, with large limits on the iterations and the BDD nodes.
            ProofMethod::Reachability => {
                self.ask(&format!("{SIMPLIFY}; reach -F 1000000000 -B 10000000"), limit)?
            }
            ProofMethod::ScrambledReachability => {
                self.ask(&format!("{SIMPLIFY}; &get; &reachy -F 1000000000"), limit)?
            }
            // Property-directed reachability (IC3), with no limit on its depth.
            ProofMethod::Pdr => self.ask(&format!("{SIMPLIFY}; pdr -F 0"), limit)?,
        };
        match answer {
            // Without registers every clock is alike, so one call of a SAT solver decides.
            Answer::Combinational => self.ask(&format!("{SIMPLIFY}; dsat"), limit),
            answer => Ok(answer),
        }
    }

    /// Runs the ABC commands `engine` on the prepared graph, and reads the answer from ABC's log.
    pub fn ask(&self, engine: &str, limit: Duration) -> Result<Answer, ProveError> {
        let name = &self.name;
        let commands = format!(
            "read_aiger {name}.aig; strash; {engine}; print_status; write_cex -a {name}.aiw"
        );
        let log = self.tools.abc(name, &commands, limit)?;
        // ABC's status is 1 for a proof and 0 for a counterexample. Its "frames" are clocks.
        Ok(match log.lines().find_map(|line| line.strip_prefix("Status = ")?.split(' ').next()) {
            Some("1") => Answer::Holds,
            Some("0") => Answer::Counterexample,
            _ if log.contains("No output asserted in 4 frames") => Answer::BaseCaseHolds,
            _ if log.contains("combinational") => Answer::Combinational,
            _ => Answer::Unknown,
        })
    }
}
