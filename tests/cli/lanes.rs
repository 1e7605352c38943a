//! Several samples per clock. tests/against_numpy has their order at the ports.

use crate::common::Folder;

#[test]
fn the_view_has_each_lane_of_the_ports_as_a_signal() {
    for interface in ["plain", "axis"] {
        let folder = Folder::new();
        folder.ok(&format!(
            "sim --n 16 --lanes 4 --interface {interface} --vcd fft.vcd --trace ports"
        ));
        let (view, dump) = (folder.read("fft.gtkw"), folder.read("fft.vcd"));
        for name in ["in_re0", "in_im3", "out_re3", "out_im0"] {
            assert!(view.contains(&format!("@8420\nfft.{name}[15:0]\n")), "{view}");
            assert!(dump.contains(&format!(" {name} [15:0] $end")), "{name}");
        }
    }
}

#[test]
fn a_count_of_lanes_that_cannot_be_is_refused() {
    let refused = |n, lanes| pipefft::Config::new(n).lanes(lanes).build().unwrap_err().to_string();
    assert!(refused(64, 6).contains("power of two, not 6; the nearest that work are 4 and 8"));
    assert!(refused(64, 64).contains("two clocks"));
    assert!(refused(48, 2).contains("powers of two only"));
}
