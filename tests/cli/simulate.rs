//! Tests of `pipefft sim`, which simulates a core and checks it against the bit-true model.

use num_complex::Complex64;
use rustfft::FftPlanner;

use crate::common::{Folder, capture, cs16, text};

#[test]
#[ignore = "runs an outside tool"]
fn a_capture_comes_out_within_two_lsbs_of_rustfft_on_every_engine() {
    let (folder, samples) = (Folder::new(), capture(300));
    folder.write("in.cs16", cs16(&samples));
    let mut wanted: Vec<_> =
        samples.iter().map(|&[re, im]| Complex64::new(re.into(), im.into()) / 64.0).collect();
    wanted.resize(320, Complex64::ZERO);
    FftPlanner::new().plan_fft_forward(64).process(&mut wanted);

    for extra in [
        "",
        "--engine interpreter",
        "--engine model --input-order bit-reversed",
        "--engine icarus --gaps --resets",
        "--engine verilator",
        "--output-order centered --input-order bit-reversed --gaps --resets",
    ] {
        let (report, notes) =
            folder.ok(&format!("sim --n 64 --input in.cs16 --output out.csv {extra}"));
        assert!(
            report.ends_with("PASS\n") && notes.contains("padded with 20 zeros"),
            "{report}{notes}"
        );
        let csv = folder.read("out.csv");
        assert_eq!((csv.lines().next(), csv.lines().count()), (Some("frame,bin,re,im"), 321));
        for line in csv.lines().skip(1) {
            let fields: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
            let error = Complex64::new(fields[2], fields[3])
                - wanted[(fields[0] * 64.0 + fields[1]) as usize];
            assert!(error.norm() < 2.0, "{extra}: {line}");
        }
    }
}

#[test]
fn the_json_agrees_with_info() {
    let folder = Folder::new();
    let (info, sim) = (folder.json("info --n 256"), folder.json("sim --n 256 --frames 100"));
    assert_eq!(
        (&sim["passed"], &sim["frames"], &sim["mismatches"]),
        (&true.into(), &100.into(), &0.into())
    );
    assert_eq!(sim["latency_clocks"], info["latency_clocks"]);
    assert!(sim["clocks"].as_u64().unwrap() > 25600);
    assert!(
        (sim["sqnr_db"].as_f64().unwrap() - info["predicted_sqnr_db"].as_f64().unwrap()).abs()
            < 0.2
    );
}

#[test]
fn a_seed_repeats_a_run_and_another_changes_it() {
    let folder = Folder::new();
    let run = |seed| folder.json(&format!("sim --n 16 --frames 20 --gaps --resets --seed {seed}"));
    assert_eq!(run(5), run(5));
    assert_ne!(run(5)["clocks"], run(6)["clocks"]);
}

#[test]
fn saturated_samples_are_counted() {
    let sim = Folder::new().json("sim --n 16 --shift 2 --signal dc --frames 3");
    assert_eq!((&sim["saturated_samples"], &sim["passed"]), (&3.into(), &true.into()));
    // Bin 0 should be 65536 and saturates at half of that, so the error is 6.02 dB below the
    // signal.
    assert_eq!(sim["sqnr_with_saturation_db"], 6.02);
}

#[test]
fn the_sqnr_line_counts_what_saturation_cut_off() {
    let folder = Folder::new();
    let run = "sim --n 16 --shift 2 --signal dc --frames 3";
    let summary = folder.ok(&format!("{run} --report page.html")).0;
    let line = summary.lines().find(|line| line.starts_with("SQNR")).unwrap();
    assert!(line.ends_with("6.02 dB with saturation, exact from rounding alone"), "{line}");
    assert!(folder.read("page.html").contains("<dt>SQNR</dt><dd>6.02 dB with saturation"));
    assert!(!folder.ok("sim --n 16 --frames 3").0.contains("with saturation"));
}

#[test]
fn each_list_of_frame_settings_repeats_on_its_own() {
    let folder = Folder::new();
    folder.ok("sim --n 16 --runtime size,shift --sizes 8,16 --shifts 3,4,5 --signal dc --gain 0.25 --frames 6 --output out.csv");
    let dc: Vec<_> = folder
        .read("out.csv")
        .lines()
        .filter_map(|line| Some(line[1..].strip_prefix(",0,")?.split(',').next()?.to_owned()))
        .collect();
    // Bin 0 of each frame is 4096 * size / 2^shift.
    assert_eq!(dc, ["4096", "4096", "1024", "8192", "2048", "2048"]);
}

#[test]
fn a_waveform_comes_with_its_view() {
    let folder = Folder::new();
    folder.ok("sim --n 8 --vcd wave.vcd --trace rotator1 --trace-clocks 4..6");
    assert_eq!(folder.names(), ["wave.gtkw", "wave.vcd"]);
    assert!(folder.read("wave.gtkw").starts_with("[dumpfile] \"wave.vcd\""));
    let vcd = folder.read("wave.vcd");
    assert!(vcd.contains("module rotator1") && !vcd.contains("module round"));
    // A clock lasts 10 time units, so clock 5 is traced and clock 6 is not.
    assert!(vcd.contains("\n#50\n") && !vcd.contains("\n#60\n"));
}

#[test]
fn a_missing_simulator_gets_the_command_that_installs_it() {
    for (engine, package) in [("icarus", "iverilog"), ("verilator", "verilator")] {
        let output = Folder::new()
            .command(&format!("sim --n 8 --engine {engine}"))
            .env("PATH", "")
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(text(&output.stderr).contains(&format!("apt-get install {package}")));
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_leaves_nothing_behind() {
    let folder = Folder::new();
    folder.write("out.csv", "mine");
    let mut command = folder.command(
        "sim --n 64 --frames 1000000000 --output out.csv --vcd out.vcd --trace-clocks 0..9",
    );
    let mut child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    // Waits until the run has made its temporary output files.
    while folder.names().len() < 3 {
        assert_eq!(child.try_wait().unwrap(), None);
    }
    let mut kill = std::process::Command::new("sh");
    assert!(kill.args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    // 130 is the shell's status for a run that SIGINT ended.
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    assert_eq!((folder.names(), &*folder.read("out.csv")), (vec!["out.csv".to_owned()], "mine"));
}

#[test]
fn trace_takes_the_names_that_stages_had_in_earlier_versions() {
    let folder = Folder::new();
    for (core, former, current) in [
        (
            "--n 64 --real --clocks-per-sample 2",
            "pacer,intake,halver,settle,untangle,labels",
            "enable_divider,input_stage,half_rate,round_inner,real_split,bin_counter",
        ),
        ("--n 64 --shift 12", "narrow", "round_input"),
        ("--n 9 --inverse --cyclic-prefix 2", "wrap", "cyclic_prefix"),
        ("--n 8 --inverse --cyclic-prefix 2", "cyclic_prefix", "reorder"),
        ("--n 9 --output-order centered", "wrap", "circular_shift"),
        ("--n 16 --block-float", "measure", "exponent_detector"),
        ("--n 4 --algorithm bluestein --rounding truncate --unscaled", "lift", "add_offset"),
    ] {
        let [former_trace, trace] = [former, current].map(|names| {
            folder.ok(&format!("sim {core} --frames 1 --vcd wave.vcd --trace {names}"));
            folder.read("wave.vcd")
        });
        assert!(former_trace == trace, "{core}");
        assert!(
            current.split(',').all(|name| trace.contains(&format!("module {name} "))),
            "{core}"
        );
    }
}
