//! Compares the list of ports in the Verilog's header comment with the ports themselves.

use std::collections::BTreeMap;

use pipefft_plan::{Interface, Options};
use pipefft_rtl::verilog;
use proptest::prelude::*;

use crate::common::{any_options, build, seeded};

/// Each port's name and width, from the top module's declaration.
fn declared(text: &str) -> BTreeMap<&str, u32> {
    let ports = text.split_once("\nmodule ").unwrap().1.split_once(");").unwrap().0;
    let width = |line: &str| {
        let top = line.split_once('[').map_or("0", |(_, rest)| rest.split(':').next().unwrap());
        top.parse::<u32>().unwrap() + 1
    };
    let lines = ports.lines().skip(1).filter(|line| !line.ends_with("*)"));
    let lines = lines.map(|line| line.trim_end_matches(','));
    lines.map(|line| (line.rsplit(' ').next().unwrap(), width(line))).collect()
}

/// Returns each row of the header's port list as `(part-select, meaning)`.
fn listed(text: &str) -> Vec<(&str, &str)> {
    let rows = text.split_once("// Ports\n").unwrap().1.lines();
    let rows = rows.map_while(|line| line.strip_prefix("//   ")?.split_once(' '));
    rows.map(|(label, meaning)| (label, meaning.trim())).collect()
}

/// Returns the port of a part-select such as `out_re[16*l+15:16*l]`, and its lowest and highest bit
/// for `l = lane`.
fn bits(label: &str, lane: u32) -> (&str, u32, u32) {
    let (port, range) = label.trim_end_matches(']').split_once('[').unwrap_or((label, "0"));
    let factor = |text: &str| if text == "l" { lane } else { text.parse().unwrap() };
    let index =
        |text: &str| text.split('+').map(|term| term.split('*').map(factor).product::<u32>()).sum();
    let (high, low) = range.split_once(':').unwrap_or((range, range));
    (port, index(low), index(high))
}

proptest! {
    #![proptest_config(seeded(150))]
    #[test]
    fn it_lists_each_bit_of_each_port_once_and_where_the_simulator_finds_it(options in any_options(6)) {
        let core = build(&options).1;
        let text = verilog::emit(&core.circuit);
        // How often the header lists each bit of each port.
        let mut counts = BTreeMap::from_iter(declared(&text).into_iter().map(|(port, width)| (port, vec![0; width as usize])));
        let mut fields = Vec::new();
        for (label, meaning) in listed(&text) {
            let has_lanes = bits(label, 0) != bits(label, 1);
            let is_output = label.starts_with("out_") || label.starts_with("m_axis");
            // `core.lanes` holds the number of lanes at the input and at the output.
            for lane in 0..if has_lanes { core.lanes[usize::from(is_output)] as u32 } else { 1 } {
                let (port, low, high) = bits(label, lane);
                (low..=high).for_each(|bit| counts.get_mut(port).unwrap()[bit as usize] += 1);
            }
            let (port, low, high) = bits(label, 0);
            if let Some(stated) = meaning.split(", ").find_map(|part| part.strip_suffix(" bits")) {
                prop_assert_eq!(stated, (high - low + 1).to_string());
            }
            if !meaning.starts_with("padding") && port != core.circuit.clock() {
                fields.push((port, low, bits(label, 1).1 - low));
            }
        }
        prop_assert!(counts.values().flatten().all(|&count| count == 1), "{counts:?}");
        // The simulator finds each signal by its port, its lowest bit, and its stride in bits from
        // one lane to the next.
        let mut simulated = Vec::from_iter(core.fields.values().map(|it| (it.port, it.low, it.stride)));
        simulated.sort();
        fields.sort();
        prop_assert_eq!(fields, simulated);
    }
}

#[test]
fn a_real_core_has_half_the_lanes_at_its_output_and_words_of_whole_bytes() {
    let options = Options {
        width: Some(14),
        real: true,
        lanes: Some(8),
        channels: Some(2),
        interface: Interface::Axis,
        power: true,
        accumulate: Some(512),
        ..Options::new(64)
    };
    let text = verilog::emit(&build(&options).1.circuit);
    assert!(text.contains("at the input, lane l of beat t is position 8*t + l, for l from 0 to 7"));
    assert!(
        text.contains("at the output, lane l of beat t is position 4*t + l, for l from 0 to 3")
    );
    let labels = listed(&text).into_iter().map(|(label, _)| label);
    assert_eq!(
        Vec::from_iter(labels.filter(|label| label.contains('['))),
        [
            "s_axis_tdata[16*l+13:16*l]",
            "s_axis_tdata[16*l+15:16*l+14]",
            "m_axis_tdata[40*l+36:40*l]",
            "m_axis_tdata[40*l+39:40*l+37]",
            "m_axis_tuser[6*l+4:6*l]",
            "m_axis_tuser[6*l+5]",
            "m_axis_tuser[24]",
            "m_axis_tuser[61:25]",
        ]
    );
}
