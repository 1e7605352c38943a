//! Tests of `--lanes`, the number of samples that an FFT core takes per clock. The scripts in
//! tests/against_numpy check the order of the samples at the ports.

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
