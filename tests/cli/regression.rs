//! Tests of the regression command, `pipefft verify`, and of TOML config files.

use serde_json::Value;

use crate::common::{Folder, text};

#[test]
#[ignore = "slow"]
fn the_whole_matrix_passes_in_shards_that_share_it_out() {
    let folder = Folder::new();
    let mut cores = Vec::new();
    for shard in ["1/3", "2/3", "3/3"] {
        let part = folder.json(&format!("verify --shard {shard}"));
        assert_eq!((&part["passed"], &part["failures"]), (&true.into(), &0.into()));
        // Each core has one `noise` case, so these results list every core once.
        let noise =
            part["results"].as_array().unwrap().iter().filter(|result| result["case"] == "noise");
        cores.extend(noise.map(|result| result["core"].as_str().unwrap().to_owned()));
    }
    let mut matrix: Vec<_> = pipefft_sim::suite::matrix()
        .iter()
        .map(|options| pipefft_plan::Spec::new(options).unwrap().flags())
        .collect();
    cores.sort();
    matrix.sort();
    assert_eq!(cores, matrix);
    assert_eq!(folder.names(), Vec::<String>::new());
    folder.refuses("verify --shard 0/3", "I from 1 to K");
}

#[test]
#[ignore = "runs an outside tool"]
fn a_failure_has_its_command_its_waveform_and_its_junit_entry() {
    let folder = Folder::new();
    let name = "it's <bad> & \"wrong\".v";
    // The edit breaks the sign extension in a butterfly's adder.
    folder.write(name, folder.ok("gen --n 16").0.replace("{sum_re_operand[15], ", "{1'b0, "));
    let output = folder
        .command("verify --n 16 --engine icarus --junit out.xml --json --verilog")
        .arg(name)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    let failed =
        json["results"].as_array().unwrap().iter().find(|result| result["case"] == "gaps").unwrap();
    let (command, message) =
        (failed["command"].as_str().unwrap(), failed["failure"].as_str().unwrap());

    let again = folder.run(command.strip_prefix("pipefft ").unwrap());
    assert_eq!(again.status.code(), Some(1));
    assert!(text(&again.stdout).ends_with(&format!("FAIL: {message}\n")));
    let clock = message.strip_prefix("clock ").unwrap().split(':').next().unwrap();
    // A clock lasts 10 time units in the VCD.
    assert!(folder.read(failed["vcd"].as_str().unwrap()).contains(&format!("\n#{clock}0\n")));

    let xml = folder.read("out.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let tagged = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
    assert_eq!(
        (&json["cases"], &json["failures"]),
        (&tagged("testcase").count().into(), &tagged("failure").count().into())
    );
    assert!(tagged("failure").any(|node| node.text().unwrap().contains(command)));
}

#[test]
fn a_config_file_serves_every_command_and_flags_override_it() {
    let folder = Folder::new();
    folder.write("fft.toml", "version = 1\nn = 32\nwidth = 12\ninverse = true\nunscaled = true\nmax-loss = 2\noutput-order = \"centered\"\n");
    let flags = "--width 12 --max-loss 2 --output-order centered";
    assert_eq!(
        folder.ok("gen --config fft.toml"),
        folder.ok(&format!("gen --n 32 --inverse --unscaled {flags}"))
    );
    assert_eq!(
        folder.ok("gen --config fft.toml --n 8 --inverse=false --shift 2"),
        folder.ok(&format!("gen --n 8 --shift 2 {flags}"))
    );
    assert_eq!(folder.json("info --config fft.toml --out-width 24")["shift"], 0);
    assert_eq!(folder.json("verify --config fft.toml")["cores"], 1);
    assert_eq!(folder.json("sim --config fft.toml")["passed"], true);
    folder.refuses("gen --config fft.toml -o fft.toml", "will not be overwritten");

    for (contents, message) in [
        ("version = 1\nn = 8\noutput = 1", "give --output on the command line"),
        (
            "version = 1\nn = 8\nout_width = 9",
            "unknown key \"out_width\"; did you mean \"out-width\"?",
        ),
        ("version = 1\nzzz = 1", "the keys are n, width"),
        ("version = 2\nn = 8\nnew = 1", "reads format version 1, not 2"),
        ("n = 8", "add the line `version = 1`"),
        ("version = 1\nn = \"8\"", "in `n`"),
        ("version = 1\nn = 8\nrounding = \"up\"", "half-up"),
        ("version = 1\nn = ", "line 2"),
        ("version = 1", "length is missing"),
    ] {
        folder.write("bad.toml", contents);
        folder.refuses("info --config bad.toml", message);
    }
}

#[test]
fn it_says_what_it_ran_and_when_that_is_nothing() {
    let folder = Folder::new();
    let printed = folder.ok("verify --n 8 --seed 4 --shard 2/3").0;
    assert!(
        printed.contains(
            "\ncases  dc, chirp, worst, corners with gaps and resets\nran    256 frames in "
        ),
        "{printed}"
    );
    assert!(printed.ends_with(" clocks, with --engine jit --seed 4\nPASS: 4 passed, 0 failed\n"));
    let (printed, notes) = folder.ok("verify --n 8 --shard 12/12");
    assert!(printed.contains("this shard is empty") && notes.contains("only 11 parts"));
}

#[test]
fn utf_16_is_read_as_a_config_and_refused_by_name_as_verilog() {
    let folder = Folder::new();
    // Windows PowerShell writes UTF-16 with a byte-order mark.
    let config = "\u{feff}version = 1\r\n# größe\r\nn = 8\r\n";
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        folder.write("wide", Vec::from_iter(config.encode_utf16().flat_map(order)));
        assert_eq!(folder.ok("gen --config wide"), folder.ok("gen --n 8"));
        folder.refuses("sim --n 8 --engine icarus --verilog wide", "wide is UTF-16");
    }
    folder.write("marked", config);
    assert_eq!(folder.json("info --config marked")["n"], 8);
    folder.write("unmarked", "n\0=\x008\0");
    folder.refuses("info --config unmarked", "UTF-16 with a byte-order mark");
}
