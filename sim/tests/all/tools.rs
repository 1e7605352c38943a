//! What linters and Yosys make of the emitted Verilog.

use std::collections::HashSet;
use std::fs;
use std::process::Command;

use pipefft_hdl::Core;
use pipefft_plan::{Interface, Options, Spec, Target};
use pipefft_rtl::verilog;
use proptest::prelude::*;

use crate::common::{FRAME_SETTINGS, any_options, build, seeded};

/// Runs a tool in a folder where `core.v` holds `text` and `user.v` holds `USER_MODULE`. Returns
/// whether the tool succeeded, and everything that it printed.
fn try_on(text: &str, program: &str, arguments: &[&str]) -> (bool, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("core.v"), text).unwrap();
    fs::write(folder.path().join("user.v"), USER_MODULE).unwrap();
    let output =
        Command::new(program).args(arguments).current_dir(&folder).output().expect(program);
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    (output.status.success(), printed)
}

/// Runs a tool on the Verilog of `cores`, asserts that it succeeds, and returns what it printed.
fn run(cores: &[Options], program: &str, arguments: &[&str]) -> String {
    let text: String =
        cores.iter().map(|options| verilog::emit(&build(options).1.circuit)).collect();
    // `term$` is the name that the Verilog writer makes up for an expression that needs a wire.
    assert!(!text.contains("term$") && !text.contains("lint_off") && !text.contains("initial"));
    let (has_passed, printed) = try_on(&text, program, arguments);
    assert!(has_passed, "{printed}");
    printed
}

const PYTHON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../.venv/bin/python");
/// A script that lints with the slang compiler.
const SLANG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/slang/lint.py");
/// Stands for the rest of a user's design, which has a timescale.
const USER_MODULE: &str = "`timescale 1ns/1ps\nmodule user;\nendmodule\n";

pub fn assert_is_lint_free(options: Options) {
    let cores = [options];
    assert_eq!(
        run(&cores, "verilator", &["--lint-only", "-Wall", "-Wno-DECLFILENAME", "core.v"]),
        ""
    );
    assert_eq!(run(&cores, "iverilog", &["-g2005", "-Wall", "core.v"]), "");
    assert_eq!(run(&cores, PYTHON, &[SLANG, "core.v"]), "");
}

#[test]
#[ignore = "runs an outside tool"]
fn a_timescale_is_what_a_design_with_one_needs() {
    for timescale in [None, Some("1ns/1ps".to_owned())] {
        let has_one = timescale.is_some();
        let text = verilog::emit(&build(&Options { timescale, ..Options::new(8) }).1.circuit);
        let verilator = ["--lint-only", "-Wno-MULTITOP", "core.v", "user.v"];
        for (program, arguments) in
            [(PYTHON, &[SLANG, "core.v", "user.v"][..]), ("verilator", &verilator)]
        {
            let (has_passed, printed) = try_on(&text, program, arguments);
            let complaint = printed.to_lowercase().replace(' ', "").contains("timescale");
            assert_eq!((has_passed, complaint), (has_one, !has_one), "{printed}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(120))]
    #[test]
    #[ignore = "runs an outside tool"]
    fn linters_are_silent(options in any_options(11)) {
        assert_is_lint_free(options);
    }
}

proptest! {
    #![proptest_config(seeded(120))]
    /// Simulators and linters accept two equal drivers, but a synthesis tool need not.
    #[test]
    fn no_wire_is_driven_twice(options in any_options(5)) {
        let text = verilog::emit(&build(&Options { primitives: false, ..options }).1.circuit);
        for module in text.split("endmodule") {
            let mut driven = HashSet::new();
            let lines = module.lines().filter(|line| line.starts_with("  wire ") || line.starts_with("  assign "));
            for (left, _) in lines.filter_map(|line| line.split_once(" =")) {
                prop_assert!(driven.insert(left.rsplit(' ').next()), "{left}");
            }
        }
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn linters_are_silent_on_awkward_names() {
    for name in
        ["verilator", "synopsys", "en", "position", "input_stage", "round", "_", "ram", "sin"]
    {
        assert_is_lint_free(Options { name: Some(name.to_owned()), ..Options::new(256) });
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn linters_are_silent_on_the_attributes_for_the_vendors_tools() {
    assert_is_lint_free(Options { target: Target::Nexus, lanes: Some(2), ..Options::new(64) });
    assert_is_lint_free(Options {
        target: Target::Xc7,
        interface: Interface::Axis,
        ..Options::new(64)
    });
}

#[test]
#[ignore = "runs an outside tool"]
fn two_cores_live_in_one_design() {
    let named = |name: &str| Options { name: Some(name.to_owned()), ..Options::new(256) };
    assert_eq!(run(&[named("rx"), named("tx")], "iverilog", &["-g2005", "-Wall", "core.v"]), "");
}

#[test]
#[ignore = "runs an outside tool"]
fn yosys_infers_block_ram_and_dsp_blocks() {
    let script = "read_verilog core.v; synth_xilinx -flatten -top fft -run :map_ffram; \
                  select -assert-count 9 t:DSP48E1; select -assert-min 2 t:RAMB*";
    run(&[Options { target: Target::Xc7, ..Options::new(256) }], "yosys", &["-q", "-p", script]);
}

#[test]
#[ignore = "runs an outside tool"]
fn every_dsp_block_of_a_wide_core_has_its_registers() {
    let script = "read_verilog core.v; synth_xilinx -flatten -top fft -run :map_memory; \
                  select -assert-min 6 t:DSP48E1; select -assert-none t:DSP48E1 r:PREG=0 r:MREG=0 %u %i";
    run(
        &[Options { target: Target::Xc7, width: Some(24), ..Options::new(16) }],
        "yosys",
        &["-q", "-p", script],
    );
}

#[test]
#[ignore = "runs an outside tool"]
fn tables_without_initial_blocks_become_block_ram() {
    // Four twiddle tables take five block RAMs, because the longest takes two.
    let script = "read_verilog core.v; synth_ecp5 -top fft -run :map_ffram; \
                  select -assert-count 5 t:*16KD c:*twiddle* %i; select -assert-none t:$mem* c:*entry* %i";
    run(&[Options { target: Target::Ecp5, ..Options::new(4096) }], "yosys", &["-q", "-p", script]);
}

#[test]
fn memories_have_attributes_for_each_vendor() {
    let text = verilog::emit(&build(&Options::new(1024)).1.circuit);
    let count = |attribute: &str| text.matches(attribute).count();
    // The attributes of Vivado, Quartus and Synplify, in that order.
    let rams =
        [r#" ram_style = "block""#, r#" ramstyle = "no_rw_check""#, r#"syn_ramstyle = "block_ram"#];
    assert_eq!(rams.map(count), [4, 7, 4], "the three short ones are left to synthesis");
    assert_eq!([r#" rom_style = "block""#, r#"syn_romstyle = "block_rom""#].map(count), [6, 3]);
}

#[test]
#[ignore = "runs an outside tool"]
fn a_core_may_be_named_like_any_signal_inside_it() {
    let base = Options {
        width: Some(5),
        interface: Interface::Axis,
        runtime: FRAME_SETTINGS.to_vec(),
        cyclic_prefix: Some(9),
        ..Options::new(16)
    };
    let top = build(&base).1.circuit.top().clone();
    let inner = top.nets.iter().filter(|net| net.port.is_none()).map(|net| &net.name[..]);
    let named = |name: &str| Options { name: Some(name.to_owned()), ..base.clone() };
    // Some inner signals are named like ports of the plain interface, and no core may have such a
    // name.
    let cores: Vec<_> =
        inner.chain(["unused_bits"]).map(named).filter(|core| Spec::new(core).is_ok()).collect();
    assert!(cores.len() > 40);
    for options in cores {
        let text = verilog::emit(&build(&options).1.circuit);
        let top = text.split_once("\nmodule ").unwrap().1.split_once("endmodule").unwrap().0;
        let code = top.lines().filter(|line| !line.contains("//"));
        let words = code.flat_map(|line| line.split([' ', ';', ',', '(', ')', '[']));
        assert_eq!(words.filter(|word| Some(*word) == options.name.as_deref()).count(), 1, "{top}");
    }
    ["input_stage_en", "unused_bits", "has_room"]
        .map(named)
        .into_iter()
        .for_each(assert_is_lint_free);
}

#[test]
#[ignore = "runs an outside tool"]
fn a_core_may_be_named_like_a_signal_that_the_assertions_add() {
    for name in ["checks", "has_been_reset"] {
        let plan =
            pipefft_design::plan(&Options { name: Some(name.to_owned()), ..Options::new(4) })
                .unwrap();
        // This core has the assertions of the formal proof. `proof.reset` is true during reset.
        let (core, proof) = Core::with_properties(&plan).unwrap();
        let text = verilog::emit_with_assertions(&core.circuit, &proof.reset);
        let lint =
            "--lint-only -Wall -Wno-DECLFILENAME -Wno-UNUSED --assert -DPIPEFFT_ASSERTIONS core.v";
        assert_eq!(
            try_on(&text, "verilator", &Vec::from_iter(lint.split(' '))),
            (true, String::new())
        );
    }
}
