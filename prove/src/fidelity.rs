//! Checks that the solver's model of a core behaves as the core's Verilog does.
//!
//! The model is an and-inverter graph. It has a single clock, on which all registers load, and each
//! wire is 0 or 1. Yosys also translates other circuits, such as latches or second clocks, without
//! complaint, but a proof of the result would say nothing about the Verilog. A file that the user
//! has edited can contain such a circuit, and is then refused.

use std::collections::BTreeMap;

use pipefft_hdl::Core;
use pipefft_plan::Pin;
use serde::Deserialize;
use serde_json::Value;

use crate::tools::Tools;
use crate::{ProveError, processes};

/// The file into which the caller must dump the Verilog's syntax tree before calling [`check`].
pub const SYNTAX_TREE: &str = "syntax.txt";
const NETLIST: &str = "registers.json";
const DRIVER_REPORT: &str = "drivers.txt";

/// The Yosys cell types that the graph models exactly, however they are connected. They are left
/// out of the netlist that [`check`] reads. Inverters stay in that netlist, so that a reset can be
/// traced through them.
const PLAIN_LOGIC: &str = "add and eq ge gt le logic_and logic_or lt memrd memrd_v2 mul mux \
                           ne neg or pmux pos reduce_and reduce_bool reduce_or reduce_xnor reduce_xor scopeinfo \
                           shift shiftx shl shr sshl sshr sub xnor xor";

/// Returns the Yosys commands that write the driver report and the netlist for [`check`]. The
/// commands do not change the design.
pub fn commands() -> String {
    // In a Yosys selection, `t:$add %d` removes the cells of that type, and `w:* w:$* %d` is the
    // wires that have a name in the Verilog.
    let others = String::from_iter(PLAIN_LOGIC.split(' ').map(|cell| format!(" t:${cell} %d")));
    // `insbuf` turns each `assign` into a buffer, so that `check` counts a constant as a driver
    // too.
    format!(
        "design -push-copy\ninsbuf\ntee -q -o {DRIVER_REPORT} check\nopt_clean\n\
         json -o {NETLIST} t:*{others} w:* w:$* %d\ndesign -pop\n"
    )
}

/// Reads the files that [`commands`] wrote, and refuses a core that the graph cannot model.
pub fn check(tools: &Tools, core: &Core) -> Result<(), ProveError> {
    // First the `always` and `initial` blocks, whose faults do not show in a netlist.
    if let Some(fault) = processes::fault(&tools.read(SYNTAX_TREE)?) {
        return Err(ProveError::Unmodelled(fault));
    }
    let report = tools.read(DRIVER_REPORT)?;
    if let Some(warning) = report.lines().find_map(|line| line.strip_prefix("Warning: ")) {
        return Err(ProveError::Unmodelled(format!(
            "each wire needs exactly one driver, and no loop without a register; Yosys reports: {}",
            warning.trim_end_matches([':', '.'])
        )));
    }
    let netlist: Netlist = serde_json::from_str(&tools.read(NETLIST)?)?;
    // `core.fields` gives the port of the reset, which is active high or active low.
    let reset = [Pin::Rst, Pin::RstN].iter().find_map(|pin| core.fields.get(pin));
    let reset = reset.expect("every core has a reset").port;
    let mut faults = netlist.modules.values().flat_map(|module| {
        module.cells.values().filter_map(|cell| module.fault(cell, core.circuit.clock(), reset))
    });
    faults.next().map_or(Ok(()), |fault| Err(ProveError::Unmodelled(fault)))
}

/// The parts of Yosys's JSON netlist that the check needs.
#[derive(Deserialize)]
struct Netlist {
    modules: BTreeMap<String, YosysModule>,
}

#[derive(Deserialize)]
struct YosysModule {
    cells: BTreeMap<String, YosysCell>,
    netnames: BTreeMap<String, YosysNet>,
}

#[derive(Deserialize)]
struct YosysNet {
    /// Each bit is either a number, which all connected bits share, or a string with a constant.
    bits: Vec<Value>,
}

#[derive(Deserialize)]
struct YosysCell {
    #[serde(rename = "type")]
    kind: String,
    parameters: BTreeMap<String, Value>,
    attributes: BTreeMap<String, Value>,
    connections: BTreeMap<String, Vec<Value>>,
}

impl YosysCell {
    /// Returns whether a one-bit parameter of the cell is 1.
    fn is_set(&self, parameter: &str) -> bool {
        let binary = self.parameters.get(parameter).and_then(Value::as_str);
        binary.is_some_and(|digits| digits.ends_with('1'))
    }

    fn is_inverter(&self) -> bool {
        matches!(&*self.kind, "$not" | "$logic_not")
    }

    /// Returns a text such as " (line 472)". A flattened cell has one source location for each
    /// level of the hierarchy, and the last location is the innermost.
    fn source_line(&self) -> Option<String> {
        let location = self.attributes.get("src")?.as_str()?.rsplit('|').next()?;
        Some(format!(" (line {})", location.rsplit(':').next()?.split('.').next()?))
    }
}

impl YosysModule {
    /// Says why the graph cannot model `cell`, or returns `None` if it can. `clock` and `reset`
    /// name the core's ports.
    fn fault(&self, cell: &YosysCell, clock: &str, reset: &str) -> Option<String> {
        let is_on_clock =
            cell.connections.get("CLK") == self.bits(clock) && cell.is_set("CLK_POLARITY");
        let name = || self.name_of(cell) + &cell.source_line().unwrap_or_default();
        Some(match &*cell.kind {
            _ if cell.is_inverter() => return None,
            "$dff" | "$adff" | "$memwr" | "$memwr_v2" if !is_on_clock => format!(
                "{} is not clocked by the rising edge of {clock}, and the proof has only that one clock; \
                 use a clock enable",
                name()
            ),
            "$adff" if !self.follows(&cell.connections["ARST"], reset) => format!(
                "{} has an asynchronous reset that is not the port {reset}, and the proof sees no glitch \
                 between two clock edges; use a synchronous reset",
                name()
            ),
            "$dff" | "$adff" | "$memwr" | "$memwr_v2" => return None,
            "$dlatch" | "$adlatch" | "$dlatchsr" | "$sr" => format!(
                "{} is a latch, and the proof has only flip-flops; assign it on every path of its always block",
                name()
            ),
            "$eqx" | "$nex" => format!(
                "{} uses === or !== to compare with X, and the proof has only 0 and 1; use == or !=",
                name()
            ),
            kind => format!("{} is a {kind} cell, which the proof cannot model", name()),
        })
    }

    fn bits(&self, net: &str) -> Option<&Vec<Value>> {
        self.netnames.get(net).map(|net| &net.bits)
    }

    /// Returns whether `bits` are connected to `port` directly or through inverters only.
    fn follows(&self, bits: &Vec<Value>, port: &str) -> bool {
        let inverters = self.cells.values().filter(|cell| cell.is_inverter());
        let mut drivers = inverters.filter(|cell| cell.connections["Y"] == *bits);
        Some(bits) == self.bits(port)
            || drivers.any(|cell| self.follows(&cell.connections["A"], port))
    }

    /// Names a cell for a message, by the memory that it writes or the innermost signal that it
    /// drives.
    fn name_of(&self, cell: &YosysCell) -> String {
        if let Some(memory) = cell.parameters.get("MEMID").and_then(Value::as_str) {
            return memory.trim_start_matches('\\').to_owned();
        }
        let output = ["Q", "Y"].iter().find_map(|port| cell.connections.get(*port)?.first());
        let nets = self.netnames.iter();
        let driven = nets.filter(|(_, net)| output.is_some_and(|bit| net.bits.contains(bit)));
        let innermost = driven.map(|(name, _)| name).max_by_key(|name| name.matches('.').count());
        innermost.map_or("an expression".to_owned(), String::clone)
    }
}
