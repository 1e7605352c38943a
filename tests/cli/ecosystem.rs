//! Tests of pipefft with other tools: cocotb, NumPy, SciPy, FuseSoC and bash.
//! `scripts/install-tools` installs the Python ones in `.venv`.

use std::path::Path;
use std::process::Command;

use crate::common::{Folder, capture, cs16, in_checkout, path_after, text};

/// Runs `tool` from `.venv` in `folder`, with `pipefft` on the PATH. Asserts success, and returns
/// all that the tool printed.
fn run_python_tool(folder: &Folder, tool: &str, arguments: &[&str]) -> String {
    let beside_pipefft = Path::new(env!("CARGO_BIN_EXE_pipefft")).parent().unwrap().to_owned();
    let mut command = Command::new(in_checkout(".venv/bin").join(tool));
    command
        .args(arguments)
        .current_dir(folder.path(""))
        .env("PATH", path_after([beside_pipefft, in_checkout(".venv/bin")]));
    let output = command
        .env("PYTHONDONTWRITEBYTECODE", "1")
        .env("HOME", folder.path(""))
        .output()
        .expect("run scripts/install-tools first");
    let printed = text(&[output.stdout, output.stderr].concat());
    assert!(output.status.success(), "{}", &printed[printed.len().saturating_sub(4000)..]);
    printed
}

#[test]
#[ignore = "runs an outside tool"]
fn cocotbext_axi_gets_every_sample_under_random_stalls() {
    let script = in_checkout("tests/axis/test_axis.py");
    for (n, lanes, channels) in [(64, 1, 1), (64, 4, 1), (16, 2, 3)] {
        let (folder, flags) =
            (Folder::new(), format!("--n {n} --lanes {lanes} --channels {channels}"));
        // The input ends 4 clocks per channel short of six frames. The script reads this folder's
        // files.
        folder.write("in.cs16", cs16(&capture(6 * n * channels - 4 * lanes * channels)));
        folder.ok(&format!("gen {flags} --interface axis -o fft.v"));
        folder.ok(&format!("sim {flags} --engine model --input in.cs16 --output expected.csv"));
        folder.write("info.json", folder.json(&format!("info {flags}")).to_string());
        let printed = run_python_tool(&folder, "python", &[script.to_str().unwrap()]);
        assert!(printed.contains("TESTS=10 PASS=10 FAIL=0"), "{flags}");
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn slots_of_5g_nr_agree_with_py3gpp_under_random_stalls() {
    let (folder, script) = (Folder::new(), in_checkout("tests/axis/test_ofdm.py"));
    for core in ["tx_fft", "rx_fft"] {
        let config = in_checkout("examples/ofdm-link").join(format!("{core}.toml"));
        folder.write("fft.toml", std::fs::read_to_string(config).unwrap());
        folder.ok(&format!("gen --config fft.toml --interface axis -o {core}.v"));
    }
    let printed = run_python_tool(&folder, "python", &[script.to_str().unwrap()]);
    assert_eq!(printed.matches("TESTS=1 PASS=1 FAIL=0").count(), 2);
}

fn check_against_numpy(script: &str) {
    run_python_tool(
        &Folder::new(),
        "python",
        &[in_checkout("tests/against_numpy").join(script).to_str().unwrap()],
    );
}

#[test]
#[ignore = "runs an outside tool"]
fn lanes_and_channels_agree_with_numpy_in_the_documented_order() {
    check_against_numpy("streams.py");
}

#[test]
#[ignore = "runs an outside tool"]
fn the_spectrometer_agrees_with_numpy_and_scipy() {
    check_against_numpy("spectrometer.py");
}

#[test]
#[ignore = "runs an outside tool"]
fn real_samples_come_back_through_a_forward_and_an_inverse_core() {
    check_against_numpy("round_trip.py");
}

#[test]
#[ignore = "runs an outside tool"]
fn filters_and_any_length_agree_with_numpy() {
    check_against_numpy("convolution.py");
}

#[test]
#[ignore = "runs an outside tool"]
fn fusesoc_builds_a_design_with_a_generated_core() {
    let folder = Folder::new();
    folder.write("fft.toml", "version = 1\nn = 8\nwidth = 12\n");
    folder.write(
        "radio.core",
        "CAPI=2:\nname: ::radio:1\nfilesets:\n  parts:\n    depend: [pipefft]\n\
         generate:\n  rx:\n    generator: pipefft\n    parameters:\n      config: fft.toml\n      n: 32\n      name: rx_fft\n      inverse: true\n\
         targets:\n  sim:\n    default_tool: icarus\n    filesets: [parts]\n    generate: [rx]\n    toplevel: rx_fft\n",
    );
    let library = in_checkout("fusesoc");
    let arguments = [
        "--cores-root",
        library.to_str().unwrap(),
        "--cores-root",
        ".",
        "run",
        "--build",
        "--target",
        "sim",
        "radio",
    ];
    run_python_tool(&folder, "fusesoc", &arguments);
    let sources = std::fs::read_dir(folder.path("build/radio_1/sim-icarus/src")).unwrap();
    let generated = sources
        .filter_map(|entry| std::fs::read_to_string(entry.unwrap().path().join("rx_fft.v")).ok())
        .next();
    assert_eq!(generated, Some(folder.ok("gen --n 32 --width 12 --name rx_fft --inverse").0));
}

#[test]
fn bash_completes_flags_and_their_values() {
    let folder = Folder::new();
    folder.write("completion", folder.ok("completions bash").0);
    let script = "source completion; COMP_WORDS=(pipefft gen --target ec); COMP_CWORD=3; _pipefft pipefft ec --target; echo ${COMPREPLY[@]}";
    let output =
        Command::new("bash").args(["-c", script]).current_dir(folder.path("")).output().unwrap();
    assert_eq!(text(&output.stdout), "ecp5\n");
}

#[test]
fn the_library_gives_the_bytes_and_the_figures_of_the_command() {
    let (folder, core) =
        (Folder::new(), pipefft::Config::new(48).width(10).inverse(true).build().unwrap());
    assert_eq!(core.verilog(), folder.ok("gen --n 48 --width 10 --inverse").0);
    assert_eq!(
        folder.json("info --n 48 --width 10 --inverse")["latency_clocks"],
        core.info().latency_clocks
    );
}
