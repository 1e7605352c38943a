//! Writes a GTKWave save file. It groups the traces into inputs, outputs and pipeline stages, and
//! shows signed values as analog traces.

use std::ops::Range;

use pipefft_rtl::{Circuit, Direction, NodeId};

use super::{PERIOD, Selection, side_of};
use crate::SimError;

// GTKWave's trace flags.
const BINARY: &str = "@28";
const DECIMAL: &str = "@24";
const SIGNED_ANALOG: &str = "@8420";
/// Makes the blank rows that follow add to the height of the analog trace above them.
const TALLER: &str = "@20000";
/// The flags that begin and end an expanded group of traces.
const OPEN_GROUP: [&str; 2] = ["@800200", "@1000200"];
/// The flags that begin and end a collapsed group of traces.
const CLOSED_GROUP: [&str; 2] = ["@c00200", "@1401200"];

/// The width and height of GTKWave's window in pixels.
const WINDOW: (u32, u32) = (1400, 900);

/// Returns the text of the save file `own_name`. The view is zoomed to the range `clocks` of the
/// waveform file `wave_name`. Both files must be in one folder.
pub fn save_file(
    circuit: &Circuit,
    selection: &Selection,
    [own_name, wave_name]: [&str; 2],
    clocks: Range<u64>,
) -> Result<String, SimError> {
    let scope = selection.scope(circuit)?;
    let top = &scope.name;
    // At zoom z, GTKWave shows 2^-z time units in 200 pixels. The side panels take 560 pixels.
    let span = (clocks.end.saturating_sub(clocks.start).max(1) * PERIOD) as f64;
    let zoom = -(span * 200.0 / f64::from(WINDOW.0 - 560)).log2();
    // GTKWave looks for the waveform in the save file's folder only if the save file also gives its own
    // name. The `*` line holds the zoom and then 27 markers, where -1 leaves a marker unset.
    let mut text = format!(
        "[dumpfile] \"{}\"\n[savefile] \"{}\"\n[timestart] {}\n[size] {} {}\n*{zoom:.3} {}\n[treeopen] {top}.\n[sst_width] 200\n[signals_width] 240\n",
        wave_name.replace(char::is_control, "?"),
        own_name.replace(char::is_control, "?"),
        clocks.start * PERIOD,
        WINDOW.0,
        WINDOW.1,
        ["-1"; 27].join(" "),
    );
    let trace = |path: &str, name: &str, low: u32, node: NodeId| {
        let shape = circuit.flat().nodes[node].shape;
        match low + shape.width - 1 {
            0 => format!("{BINARY}\n{path}.{name}\n"),
            high if shape.signed => {
                format!("{SIGNED_ANALOG}\n{path}.{name}[{high}:{low}]\n{TALLER}\n-\n-\n")
            }
            high => format!("{DECIMAL}\n{path}.{name}[{high}:{low}]\n"),
        }
    };
    let group = |[begin, end]: [&str; 2], title: &str, traces: String| {
        format!("{begin}\n-{title}\n{traces}{end}\n-{title}\n")
    };
    let ports = |direction| -> String {
        let ports = circuit.ports(direction);
        // A field is a net `in_…` or `out_…` of the top module that names part of a packed port,
        // such as `s_axis_tdata`. `side_of` reads the direction from that prefix.
        let is_field = |name: &str| {
            side_of(name) == Some(direction) && ports.iter().all(|port| port.name != name)
        };
        let fields = scope.nets.iter().filter(|net| is_field(&net.name));
        // A port that packs several parallel samples is shown as its fields `<port>0`, `<port>1`
        // and so on.
        let is_shown_by_lanes =
            |name: &str| fields.clone().any(|net| net.name == format!("{name}0"));
        let whole = ports.iter().filter(|port| !is_shown_by_lanes(&port.name));
        let whole = whole.map(|port| trace(top, &port.name, port.low, port.node));
        whole.chain(fields.clone().map(|net| trace(top, &net.name, net.low, net.node))).collect()
    };
    text += &group(
        OPEN_GROUP,
        "inputs",
        format!("{BINARY}\n{top}.{}\n{}", circuit.clock(), ports(Direction::Input)),
    );
    text += &group(OPEN_GROUP, "outputs", ports(Direction::Output));
    for stage in &scope.children {
        let path = format!("{top}.{}", stage.name);
        let outputs = stage.nets.iter().filter(|net| is_output(circuit, &stage.name, &net.name));
        let traces = outputs.map(|net| trace(&path, &net.name, net.low, net.node)).collect();
        text += &group(
            if scope.children.len() > 2 { CLOSED_GROUP } else { OPEN_GROUP },
            &stage.name,
            traces,
        );
    }
    Ok(text)
}

/// Returns whether `net` is an output port of the top module's instance named `stage`.
fn is_output(circuit: &Circuit, stage: &str, net: &str) -> bool {
    let instances = circuit.top().instances.iter().filter(|instance| instance.name == stage);
    instances
        .flat_map(|instance| instance.module.ports(Direction::Output))
        .any(|(_, port)| port.name == net)
}
