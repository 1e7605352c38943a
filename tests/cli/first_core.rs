//! Runs the commands of the tutorial, docs/first-core.md, and checks the figures that it states.

use std::process::Command;

use rand::{Rng, SeedableRng};

use crate::common::{Folder, cs16, text, wav};

const PAGE: &str = include_str!("../../docs/first-core.md");

/// Returns the arguments of each `pipefft` command in the tutorial whose subcommand is `name`.
fn commands(name: &str) -> Vec<String> {
    let page = PAGE.replace("\\\n", "");
    let all = page.lines().filter_map(|line| line.strip_prefix("pipefft "));
    all.filter(|line| line.starts_with(name)).map(str::to_owned).collect()
}

#[test]
#[ignore = "runs an outside tool"]
fn the_instantiation_fits_the_first_core() {
    let folder = Folder::new();
    // The commands run in reverse, so that the tutorial's first core is the last one written.
    commands("gen").into_iter().rev().for_each(|command| drop(folder.ok(&command)));
    let instance = PAGE.split("```verilog").nth(1).unwrap().split("```").next().unwrap();
    let ports = "input clk, rst, adc_valid, input [11:0] adc_code, output bin_valid, \
                 output [17:0] bin_re, bin_im, output [8:0] bin_number";
    folder.write("top.v", format!("module top({ports});{instance}endmodule\n"));
    let mut icarus = Command::new("iverilog");
    let output =
        icarus.args(["-Wall", "top.v", "fft.v"]).current_dir(folder.path("")).output().unwrap();
    assert_eq!((output.status.success(), &*text(&output.stderr)), (true, ""));
}

#[test]
fn the_spectrometer_keeps_the_noise_of_its_adc_above_the_rounding() {
    let info = commands("gen")[0].replacen("gen", "info", 1).replace("-o spectrometer.v", "");
    let claim = "2.8 dB above the core's rounding noise";
    assert!(Folder::new().ok(&info).0.contains(claim) && PAGE.contains(claim));
}

#[test]
fn the_round_trip_gives_its_input_back() {
    let (folder, mut rng) = (Folder::new(), rand_xoshiro::SplitMix64::seed_from_u64(1));
    let x: Vec<[i16; 2]> =
        (0..1 << 14).map(|_| [(); 2].map(|()| rng.random_range(-8192..8192))).collect();
    folder.write("x.cs16", cs16(&x));
    folder.write("mono.wav", wav(1, &x.as_flattened().repeat(8)));
    // The tutorial's commands transform `x.cs16` and invert the result into `back.cs16`. They also
    // make the report `spectrum.html` from `mono.wav`.
    commands("sim").into_iter().for_each(|command| drop(folder.ok(&command)));
    assert!(folder.read("spectrum.html").contains("data:image/png"));
    let bytes = std::fs::read(folder.path("back.cs16")).unwrap();
    let back = bytes.chunks(2).map(|pair| f64::from(i16::from_le_bytes([pair[0], pair[1]])));
    let sent = x.iter().flatten().map(|&part| f64::from(part));
    let error: f64 = sent.clone().zip(back).map(|(sent, back)| (sent - back).powi(2)).sum();
    let sqnr = 10.0 * (sent.map(|part| part * part).sum::<f64>() / error).log10();
    assert!((sqnr - 83.4).abs() < 0.2 && PAGE.contains("83.4 dB"), "{sqnr}");
}
