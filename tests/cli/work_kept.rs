//! Tests that pipefft never destroys a user's file, and leaves no temporary file or process behind.
//!
//! pipefft puts a checksum in a view and in the files of a testbench, to tell its own unedited
//! files ("ours") from the user's ("mine"). A run that a signal ends has status 130.

use std::fs;

use crate::common::{Folder, text};

#[test]
fn a_read_only_file_is_not_replaced() {
    let folder = Folder::new();
    folder.write("mine.csv", "mine");
    let mut permissions = fs::metadata(folder.path("mine.csv")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("mine.csv"), permissions).unwrap();
    for command in ["gen -o", "sim -o", "sim --vcd", "sim --report", "golden -o", "verify --junit"]
    {
        folder.refuses(&format!("{command} mine.csv --n 8"), "mine.csv: the file is read-only");
    }
    assert_eq!(folder.read("mine.csv"), "mine");
}

#[test]
fn a_view_is_replaced_only_while_it_is_ours() {
    let folder = Folder::new();
    let is_replaced = |view: &str| {
        folder.write("a.gtkw", view);
        let notes = folder.ok("sim --n 4 --vcd a.vcd --trace ports").1;
        assert_eq!(notes.contains("a.gtkw is your own view"), folder.read("a.gtkw") == view);
        folder.read("a.gtkw") != view
    };
    folder.ok("sim --n 8 --vcd a.vcd");
    let ours = folder.read("a.gtkw");
    let before_checksums = "[dumpfile] \"a.vcd\"\n[timestart] 0\n[size] 1400 900\n*-7.5 -1\n";
    for view in [&ours, &ours.replace('\n', "\r\n"), before_checksums] {
        assert!(is_replaced(view), "{view}");
    }
    let saved = "[*]\n[*] GTKWave Analyzer\n[dumpfile] \"/a.vcd\"\n[savefile] \"/a.gtkw\"\n";
    for view in [saved, &ours.replace("fft.rst\n", ""), &format!("{ours}fft.clk\n"), ""] {
        assert!(!is_replaced(view), "{view}");
    }
}

#[test]
fn a_testbench_is_replaced_only_while_it_is_ours() {
    let folder = Folder::new();
    let files = ["fft.v", "fft_tb.v", "fft_stimulus.hex", "fft_expected.hex"];
    let before_checksums = [
        "// 2-point forward FFT\n// Made by pipefft 0.1.0. Do not edit\n",
        "// Self-checking testbench for the core of: pipefft gen --n 2\n",
        "// rst in_valid in_re in_im\n1 0 0 0\n",
        "// out_re out_im out_index out_last out_overflow\n0 0 0 0 0\n",
    ];
    files.iter().zip(before_checksums).for_each(|(name, text)| folder.write(name, text));
    folder.ok("gen --n 2 --testbench .");
    folder.ok("gen --n 4 --interface axis --testbench .");
    assert_eq!(files.map(|name| folder.read(&format!("{name}.old1"))), before_checksums);
    let patched = folder.read("fft.v") + "// mine\n";
    folder.write("fft.v", &patched);
    assert!(folder.ok("gen --n 4 --testbench .").1.contains("is kept as ./fft.v.old2"));
    assert_eq!((folder.read("fft.v.old2"), folder.names().len()), (patched, 9));
    let ours = files.map(|name| folder.read(name));
    let edited = ours[1].replace("#5", "#7");
    for (index, mine) in
        [(0, "// mine\n"), (1, "// mine\n"), (1, &edited), (2, "00\n"), (3, "00\n")]
    {
        folder.write(files[index], mine);
        folder.refuses("gen --n 8 --testbench .", &format!("{} was not written by", files[index]));
        assert_eq!(folder.read(files[index]), mine);
        folder.write(files[index], &ours[index]);
        assert_eq!(files.map(|name| folder.read(name)), ours);
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn synth_keeps_out_of_a_folder_with_the_users_files_of_its_names() {
    let folder = Folder::new();
    let synth = "synth --n 2 --width 4 --target asic --seeds 0 --tools native --keep .";
    folder.write("core.v", "mine");
    folder.refuses(synth, "core.v is not from an earlier run");
    fs::rename(folder.path("core.v"), folder.path("top.v")).unwrap();
    assert_eq!(folder.ok(synth).0, folder.ok(synth).0);
}

#[test]
#[ignore = "runs an outside tool"]
fn the_result_is_printed_even_if_the_failures_folder_cannot_be_made() {
    let folder = Folder::new();
    // The edit breaks the sign extension in a butterfly's adder. `--failures` names the folder for
    // waveforms, which cannot be made inside the file `bad.v`.
    folder.write("bad.v", folder.ok("gen --n 4").0.replace("{sum_re_operand[15], ", "{1'b0, "));
    let output = folder
        .run("verify --n 4 --engine icarus --verilog bad.v --failures bad.v/waves --junit out.xml");
    assert_eq!(output.status.code(), Some(1));
    assert!(
        text(&output.stdout).contains("\nFAIL: ") && folder.read("out.xml").contains("<failure")
    );
    assert!(text(&output.stderr).contains("cannot make the folder bad.v/waves"));
}

/// Starts `env LAUNCHER pipefft ARGUMENTS`, waits for its temporary output file, and sends
/// `signals`. The run must leave no file, except under `nohup`, where it must finish and leave its
/// output.
#[cfg(unix)]
fn assert_ends_cleanly(launcher: &[&str], arguments: &str, signals: &[&str]) {
    use std::process::{Command, Stdio};

    let (folder, scratch) = (Folder::new(), Folder::new());
    let mut child = Command::new("env")
        .args(launcher)
        .arg(env!("CARGO_BIN_EXE_pipefft"))
        .args(arguments.split(' '))
        .current_dir(folder.path(""))
        .env("TMPDIR", scratch.path(""))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while folder.names().is_empty() {
        assert_eq!(child.try_wait().unwrap(), None);
    }
    for signal in signals {
        let script = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
    }
    let status = child.wait().unwrap().code();
    let wanted = if launcher == ["nohup"] { (Some(0), 1) } else { (Some(130), 0) };
    assert_eq!((status, folder.names().len()), wanted, "{signals:?}");
    assert!(scratch.names().is_empty());
}

#[cfg(unix)]
#[test]
#[ignore = "runs an outside tool"]
fn any_signal_ends_a_long_frame_and_leaves_nothing() {
    let long_frame = "golden --n 65536 --algorithm direct -o out.csv";
    for signals in [&["INT"][..], &["INT", "INT"], &["TERM", "TERM"]] {
        assert_ends_cleanly(&[], long_frame, signals);
    }
    assert_ends_cleanly(&[], "sim --n 8 --engine icarus --frames 99999999 -o out.csv", &["TERM"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_hangup_ends_a_run_unless_under_nohup() {
    assert_ends_cleanly(&["nohup"], "golden --n 16384 --algorithm direct -o out.csv", &["HUP"]);
    // The tests themselves may run under nohup.
    assert_ends_cleanly(
        &["--default-signal=HUP"],
        "golden --n 65536 --algorithm direct -o out.csv",
        &["HUP"],
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_with_the_name_of_the_file() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("/dev/full", folder.path("full.csv")).unwrap();
    for command in ["gen -o", "sim -o", "sim --vcd", "sim --report", "golden -o"] {
        folder.refuses(&format!("{command} full.csv --n 8"), "full.csv: No space left");
    }
    let output = folder.run("verify --n 2 --junit full.csv");
    assert!(
        text(&output.stdout).contains("PASS")
            && text(&output.stderr).contains("full.csv: No space")
    );
    assert_eq!(output.status.code(), Some(2));
}

#[cfg(target_os = "linux")]
#[test]
fn sigterm_ends_the_synthesis_tool_too() {
    use std::os::unix::fs::PermissionsExt;
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    folder
        .write("yosys", "#!/bin/sh\n[ $1 = -V ] && exit\necho $$ > id\nmv id pid\nexec sleep 60\n");
    // This stand-in for Yosys writes its process ID to the file `pid`, and then sleeps.
    std::fs::set_permissions(folder.path("yosys"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = folder.command("synth --n 2 --tools native --keep .");
    command.env("PATH", crate::common::path_after([folder.path("")])).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    while !folder.path("pid").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
    }
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(!std::path::Path::new("/proc").join(folder.read("pid").trim()).exists());
}
