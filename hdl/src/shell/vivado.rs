//! The attributes with which Vivado's IP integrator recognizes the AXI4-Stream ports, and associates
//! them with their clock and reset. AMD's UG994 describes them under "List of Supported X_ Attributes".

use std::collections::BTreeMap;

use pipefft_plan::{AXIS_CLOCK, AXIS_PORTS};

const RESET: &str = "aresetn";

/// The attributes of each port that an AXI4-Stream core can have.
pub fn port_attributes() -> BTreeMap<&'static str, Vec<String>> {
    let info = |kind: &str, interface: &str, signal: &str| {
        format!(r#"X_INTERFACE_INFO = "xilinx.com:{kind}:1.0 {interface} {signal}""#)
    };
    let parameters = |list: &str| format!(r#"X_INTERFACE_PARAMETER = "{list}""#);
    let clock = parameters(&format!("ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET {RESET}"));
    let mut attributes = BTreeMap::from([
        (AXIS_CLOCK, vec![info("signal:clock", AXIS_CLOCK, "CLK"), clock]),
        (RESET, vec![info("signal:reset", RESET, "RST"), parameters("POLARITY ACTIVE_LOW")]),
    ]);
    for (port, _) in AXIS_PORTS {
        if let Some((stream @ ("s_axis" | "m_axis"), signal)) = port.rsplit_once('_') {
            attributes.insert(port, vec![info("interface:axis", stream, &signal.to_uppercase())]);
        }
    }
    attributes
}
