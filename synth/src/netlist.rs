//! Reads and edits the JSON netlist that Yosys writes after synthesis.
//!
//! In that format a net is a number. A cell lists the nets on each of its ports, where a constant is
//! a string such as "0".

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::pins::{CORE_PREFIX, TOP};

#[derive(Deserialize, Serialize)]
pub struct Netlist(Value);

/// The net that drives the most cell inputs, apart from the clock and the constants.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FanOut {
    /// The net's name in the core's Verilog, if synthesis has kept one.
    pub net: Option<String>,
    pub loads: u64,
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn nets(bits: &Value) -> impl Iterator<Item = u64> {
    bits.as_array().into_iter().flatten().filter_map(Value::as_u64)
}

/// The nets on those ports of `cell` that have this direction.
fn connected(cell: &Value, direction: &str) -> Vec<u64> {
    let ports = members(&cell["connections"])
        .filter(|(port, _)| cell["port_directions"][port] == direction);
    ports.flat_map(|(_, bits)| nets(bits)).collect()
}

impl Netlist {
    fn top(&self) -> &Value {
        &self.0["modules"][TOP]
    }

    fn cells(&self) -> impl Iterator<Item = &Value> {
        members(&self.top()["cells"]).map(|(_, cell)| cell)
    }

    /// The netlist without the definitions of the library's cells.
    pub fn without_library(&self) -> Value {
        json!({ "modules": { TOP: self.top() } })
    }

    /// The nets that are driven by a constant cell, or by a cell with one input that reads a
    /// constant or one of `nets`.
    fn constants_and_buffers_of(&self, nets: &HashSet<u64>) -> HashSet<u64> {
        let follows = |cell: &&Value| {
            let inputs =
                members(&cell["port_directions"]).filter(|(_, direction)| *direction == "input");
            inputs.count() <= 1 && connected(cell, "input").iter().all(|net| nets.contains(net))
        };
        self.cells().filter(follows).flat_map(|cell| connected(cell, "output")).collect()
    }

    pub fn largest_fan_out(&self) -> Option<FanOut> {
        let mut ignored = HashSet::from_iter(nets(&self.top()["ports"]["clk"]["bits"]));
        // The clock may pass an input buffer and a global buffer.
        for _ in 0..2 {
            ignored.extend(self.constants_and_buffers_of(&ignored));
        }
        let mut loads = BTreeMap::<u64, u64>::new();
        for net in self.cells().flat_map(|cell| connected(cell, "input")) {
            *loads.entry(net).or_default() += u64::from(!ignored.contains(&net));
        }
        let (net, loads) = loads.into_iter().max_by_key(|&(_, loads)| loads)?;
        // Only a name from the Verilog has an `hdlname`. Yosys makes up the others.
        let names = members(&self.top()["netnames"])
            .filter(|(_, it)| nets(&it["bits"]).any(|bit| bit == net))
            .filter(|(_, it)| it["attributes"]["hdlname"].is_string());
        // A net has a name in each module that it passes. The outermost is the most telling.
        let name = names
            .filter_map(|(name, _)| name.strip_prefix(CORE_PREFIX))
            .min_by_key(|name| (name.matches('.').count(), name.len()));
        Some(FanOut { net: name.map(str::to_owned), loads })
    }

    /// Disconnects the carry input of each Nexus carry chain's first cell. Yosys ties it to 0, which
    /// nextpnr cannot route (<https://github.com/YosysHQ/yosys/issues/5639>). That cell ignores it.
    pub fn open_constant_carry_inputs(&mut self) {
        let constants = self.constants_and_buffers_of(&HashSet::new());
        let cells = self.0["modules"][TOP]["cells"].as_object_mut().into_iter().flatten();
        for (_, cell) in cells.filter(|(_, cell)| cell["type"] == "CCU2") {
            if nets(&cell["connections"]["CIN"]).all(|net| constants.contains(&net)) {
                for table in ["connections", "port_directions"] {
                    cell[table].as_object_mut().map(|ports| ports.shift_remove("CIN"));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(kind: &str, inputs: &[(&str, u64)], output: u64) -> Value {
        let mut cell = json!({ "type": kind, "port_directions": { "Z": "output" }, "connections": { "Z": [output] } });
        for (port, net) in inputs {
            cell["port_directions"][port] = json!("input");
            cell["connections"][port] = json!([net]);
        }
        cell
    }

    /// Net 2 is the buffered clock, net 3 a constant and net 4 an enable.
    fn netlist() -> Netlist {
        let register = |enable, output| cell("FD", &[("C", 2), ("D", 3), ("CE", enable)], output);
        let cells = json!({
            "buffer": cell("BUFG", &[("I", 1)], 2),
            "low": cell("VLO", &[], 3),
            "a": register(4, 4), "b": register(4, 5), "c": register(5, 6),
            "first": cell("CCU2", &[("A", 6), ("CIN", 3)], 7),
            "second": cell("CCU2", &[("A", 4), ("CIN", 7)], 8),
        });
        let written = json!({ "bits": [4], "attributes": { "hdlname": "" } });
        let netnames =
            json!({ "core.a.en": written, "core.stage_en": written, "core.a_Q": { "bits": [4] } });
        let top =
            json!({ "ports": { "clk": { "bits": [1] } }, "cells": cells, "netnames": netnames });
        Netlist(json!({ "modules": { TOP: top } }))
    }

    #[test]
    fn the_fan_out_leaves_out_the_clock_the_constants_and_made_up_names() {
        assert_eq!(
            netlist().largest_fan_out(),
            Some(FanOut { net: Some("stage_en".into()), loads: 3 })
        );
    }

    #[test]
    fn only_a_constant_carry_input_is_opened() {
        let mut netlist = netlist();
        netlist.open_constant_carry_inputs();
        let carry = |name: &str| netlist.top()["cells"][name]["connections"]["CIN"].clone();
        assert_eq!([carry("first"), carry("second")], [Value::Null, json!([7])]);
    }
}
