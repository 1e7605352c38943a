//! Tests of `pipefft gen`, which writes a core as Verilog, and of `pipefft info`, which describes
//! it.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use crate::common::{Folder, text};

/// Returns the arguments of the `pipefft` command that made `verilog`, as its header gives them.
fn command_in(verilog: &str) -> &str {
    verilog.lines().find_map(|line| line.strip_prefix("//   pipefft ")).unwrap()
}

#[test]
fn the_checked_in_cores_are_current() {
    let files: Vec<_> =
        fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/generated")).unwrap().collect();
    assert!(files.len() >= 3);
    for path in files.into_iter().map(|entry| entry.unwrap().path()) {
        let verilog = fs::read_to_string(&path).unwrap();
        assert!(
            Folder::new().ok(command_in(&verilog)).0 == verilog,
            "{path:?} is stale; run scripts/regenerate"
        );
    }
}

#[test]
fn the_header_gives_the_command_the_scaling_the_order_and_the_latency() {
    let folder = Folder::new();
    let flags = "--n 128 --width 12 --out-width 15 --shift 5 --twiddle-width 17 --max-loss 1.5 --rounding half-up --inverse \
                 --input-order bit-reversed --output-order centered --name rx --target ecp5 --max-dsp 4";
    let verilog = folder.ok(&format!("gen {flags}")).0;
    assert_eq!(folder.ok(command_in(&verilog)).0, verilog);
    let latency =
        format!("Latency   {} clocks", folder.json(&format!("info {flags}"))["latency_clocks"]);
    for fact in [
        "exp(+j*2*pi*k*t/128)) / 2^5",
        "input bit-reversed, output centered",
        "signed, 15 bits",
        "stops inside a frame holds back earlier frames",
        "add --timescale",
        &latency,
    ] {
        assert!(verilog.contains(fact), "{fact}");
    }
    let mut modules = verilog.lines().filter_map(|line| line.strip_prefix("module "));
    assert_eq!(modules.next(), Some("rx ("));
    assert!(modules.all(|name| name.starts_with("rx_")));
}

#[test]
fn an_output_file_is_replaced_only_by_a_run_that_succeeds() {
    let folder = Folder::new();
    folder.write("fft.v", "mine");
    folder.refuses("gen --n 1001 -o fft.v", "nearest");
    assert_eq!(folder.read("fft.v"), "mine");
    assert_eq!(folder.ok("gen --n 8 -o fft.v").0, "");
    assert_eq!(
        (folder.read("fft.v"), folder.names()),
        (folder.ok("gen --n 8").0, vec!["fft.v".to_owned()])
    );
    assert_eq!(folder.ok("gen --n 8 -o -").0, folder.read("fft.v"));
    folder.refuses("gen --n 8 -o nowhere/fft.v", "cannot write nowhere/fft.v");
}

#[cfg(unix)]
#[test]
fn a_link_keeps_pointing_at_its_file() {
    let folder = Folder::new();
    folder.write("real.v", "old");
    std::os::unix::fs::symlink("real.v", folder.path("link.v")).unwrap();
    folder.ok("gen --n 8 -o link.v");
    assert!(folder.path("link.v").is_symlink() && folder.read("real.v").contains("module fft"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let mut child = folder
        .command("gen --n 65536")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*text(&output.stderr)), (Some(0), ""));
}

#[test]
fn info_adds_up() {
    let folder = Folder::new();
    let info = folder.json("info --n 1024 --output-order bit-reversed");
    assert_eq!([&info["out_width"], &info["shift"], &info["multipliers"]], [16, 10, 12]);
    let stages = info["stages"].as_array().unwrap();
    let total =
        |field: &str| stages.iter().map(|stage| stage[field].as_u64().unwrap()).sum::<u64>();
    assert_eq!(info["memory_bits"], total("memory_bits"));
    assert_eq!(info["latency_clocks"], total("latency_clocks") + 1);
    let text = folder.ok("info --n 1024 --unscaled").0;
    for fact in
        ["the twiddle width limits accuracy", "LSB in the worst case", "\nbits: per component"]
    {
        assert!(text.contains(fact), "{fact}");
    }
}

#[test]
fn the_sqnr_names_its_shift_and_warns_for_the_worst() {
    // The SQNR is predicted for one shift. `twiddle_limited` says that the twiddles' width keeps
    // the core from its accuracy target, here at shift 0.
    let (folder, flags) = (Folder::new(), "--n 256 --runtime shift");
    let info = folder.json(&format!("info {flags}"));
    assert_eq!((&info["predicted_for_shift"], &info["twiddle_limited"]), (&8.into(), &true.into()));
    assert!(info["notes"][0].as_str().unwrap().contains("at shift 0 it leaves errors of about"));
    for command in ["info", "gen"] {
        assert!(
            folder.ok(&format!("{command} {flags}")).0.contains("half of full scale, at shift 8")
        );
    }
    // With `--shift 8` there is no such warning.
    let high = folder.json(&format!("info {flags} --shift 8"));
    assert_eq!((&high["twiddle_limited"], &high["notes"][0]), (&false.into(), &().into()));
}

#[test]
fn the_header_lets_a_slow_source_ignore_ready_only_where_it_may() {
    // The header says which sources must obey the ready signal: any, or only one that is quicker
    // than the stated clocks per sample.
    for (flags, who) in [("", "a quicker"), ("--runtime size", "any"), ("--interface axis", "any")]
    {
        let verilog = Folder::new().ok(&format!("gen --n 16 --clocks-per-sample 2 {flags}")).0;
        assert!(verilog.contains(&format!("apart; {who} source")), "{flags}");
    }
}

#[test]
fn the_header_and_info_name_the_radix() {
    let folder = Folder::new();
    folder.write("fft.toml", "version = 1\nn = 1024\nradix = \"2^3\"\n");
    for (flags, radix) in
        [("--n 1024", "2^2"), ("--n 1024 --radix 2^4", "2^4"), ("--config fft.toml", "2^3")]
    {
        let title = format!("// 1024-point forward FFT, radix-{radix} single-path");
        assert!(folder.ok(&format!("gen {flags}")).0.starts_with(&title), "{flags}");
        assert_eq!(folder.json(&format!("info {flags}"))["radix"], radix);
    }
    assert!(folder.ok("info --n 60").0.contains(" 3 and 5, then 2^2\n"));
}

#[test]
fn the_axi4_stream_ports_of_an_amd_core_have_vivado_s_attributes() {
    let core = |flags: &str| Folder::new().ok(&format!("gen --n 16 --runtime direction {flags}")).0;
    for target in ["xc7", "ultrascale"] {
        let verilog = core(&format!("--interface axis --target {target}"));
        let ports = Vec::from_iter(
            verilog.split("module fft (").nth(1).unwrap().split(");").next().unwrap().lines(),
        );
        let above = |port: &str| {
            ports[ports.iter().position(|line| line.ends_with(&format!(" {port},"))).unwrap() - 1]
        };
        assert!(above("aclk").contains("ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET aresetn"));
        assert!(above("aresetn").contains("POLARITY ACTIVE_LOW"));
        assert!(above("s_axis_tuser").contains("xilinx.com:interface:axis:1.0 s_axis TUSER"));
        assert!(above("m_axis_tready").contains("xilinx.com:interface:axis:1.0 m_axis TREADY"));
        assert_eq!(verilog.matches("interface:axis").count(), 10);
    }
    for flags in ["--target xc7", "--interface axis", "--interface axis --target ecp5"] {
        assert!(!core(flags).contains("X_INTERFACE"), "{flags}");
    }
}

#[test]
fn a_bank_of_fewer_than_8192_words_is_no_ultra_ram() {
    let blocks = |n: usize| {
        let info = Folder::new().json(&format!("info --n {n} --real --target ultrascale"));
        info["estimated_ultra_ram_blocks"].as_u64().unwrap()
    };
    assert_eq!(blocks(16384), 0);
    assert!(blocks(32768) > 0);
}

#[test]
fn an_odd_butterfly_without_dsp_blocks_gets_no_output_registers_for_them() {
    let core = |flags: &str| Folder::new().ok(&format!("gen --n 3 --target xc7 {flags}")).0;
    assert!(core("").contains("odd_out_re"));
    assert!(!core("--max-dsp 0").contains("odd_out_re"));
}
