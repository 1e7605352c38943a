//! Tests of how `sim` and `golden` read and write sample files and pipes.

use std::io::{Read, Write};
use std::process::{Output, Stdio};

use serde_json::{Value, json};

use crate::common::{Folder, capture, cs16, text};

/// A transform of one point gives its input back.
const IDENTITY: &str = "golden --n 1";

/// Runs `pipefft` with `bytes` on its standard input.
fn piped(folder: &Folder, arguments: &str, bytes: &[u8]) -> Output {
    let mut command = folder.command(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(bytes).unwrap();
    child.wait_with_output().unwrap()
}

/// Returns `re` and `im` of each row of a `frame,bin,re,im` table.
fn values(csv: &str) -> Vec<[f64; 2]> {
    let row = |line: &str| [2, 3].map(|at| line.split(',').nth(at).unwrap().parse().unwrap());
    csv.lines().skip(1).map(row).collect()
}

#[test]
fn both_commands_say_how_they_read_the_input() {
    let folder = Folder::new();
    folder.write("in.csv", "t,volts\n0.1,0.5\n0.2,-0.25\n0.3,0\n");
    let line = "csv, column 2 (\"volts\") of 2 as real, decimal, levels full-scale, 3 samples\n";
    let summary = folder.ok("sim --n 4 --input in.csv --report page.html").0;
    assert!(summary.contains(&format!("\nread as      {line}")), "{summary}");
    assert!(folder.read("page.html").contains("read as csv, column 2"));
    let (bins, notes) = folder.ok("golden --n 4 --input in.csv");
    assert!(notes.contains(line) && values(&bins)[0] == [2048.0, 0.0], "{bins}{notes}");

    folder.write("in.cs16", cs16(&capture(4)));
    folder.write("in.hex", "fffe0001\n");
    for (file, wanted) in [
        ("in.csv", json!([[2], "decimal", "full-scale", 3])),
        ("in.cs16 --levels codes", json!([[1, 2], "raw", "codes", 4])),
        ("in.hex", json!([[1], "hexadecimal", "codes", 1])),
    ] {
        for command in ["sim", "golden"] {
            let input = &folder.json(&format!("{command} --n 4 --input {file}"))["input"];
            let found = ["columns", "radix", "levels", "count"].map(|name| input[name].clone());
            assert_eq!(Value::from(found), wanted, "{command} {file}");
        }
    }
}

#[test]
fn what_frames_leaves_unread_is_noted() {
    let (folder, samples) = (Folder::new(), cs16(&capture(12)));
    folder.write("in.cs16", &samples);
    let notes = |frames| folder.ok(&format!("sim --n 4 --input in.cs16 --frames {frames}")).1;
    assert_eq!([notes(2), notes(3)], ["note: --frames left 4 of 12 samples unread\n", ""]);
    let output = piped(&folder, "golden --n 4 --input - --format cs16 --frames 1", &samples);
    assert!(text(&output.stderr).contains("the rest of the pipe unread"));
}

#[test]
fn the_flags_for_levels_and_order_reach_the_reader() {
    let folder = Folder::new();
    folder.write("in.csv", "4000,2040\n");
    let run = |flags| folder.ok(&format!("{IDENTITY} --width 12 --input in.csv {flags}"));
    assert!(run("").1.ends_with("give --levels offset-binary\n"));
    assert_eq!(values(&run("--levels offset-binary --swap-iq").0), [[-8.0, 1952.0]]);
}

#[test]
fn the_csv_of_any_core_feeds_the_core_that_undoes_it() {
    let (folder, samples) = (Folder::new(), capture(48));
    folder.write("in.cs16", cs16(&samples));
    let wide = "--width 24 --out-width 24 --levels codes";
    for (first, second) in [
        ("sim --n 16 --shift 0 --output-order bit-reversed", "sim --n 16 --inverse"),
        ("golden --n 16 --shift 0 --output-order centered", "sim --n 16 --inverse"),
        (
            "sim --n 12 --shift 0 --output-order digit-reversed",
            "golden --n 12 --inverse --shift 0 --gain 0.08333333333",
        ),
        ("sim --n 16 --inverse --shift 0 --cyclic-prefix 3", "sim --n 16 --cyclic-prefix 3"),
        (
            "sim --n 16 --shift 0 --runtime size --sizes 16,8 --output-order bit-reversed",
            "sim --n 16 --inverse --runtime size,shift --sizes 16,8 --shifts 4,3",
        ),
    ] {
        folder.ok(&format!("{first} {wide} --input in.cs16 --output bins.csv"));
        let notes = folder.ok(&format!("{second} {wide} --input bins.csv --output back.csv")).1;
        let back = values(&folder.read("back.csv"));
        // A note with "line up" would say that the file's frames and the core's differ in length.
        assert!(back.len() == samples.len() && !notes.contains("line up"), "{first}: {notes}");
        for (back, sample) in back.iter().flatten().zip(samples.iter().flatten()) {
            assert!((back - f64::from(*sample)).abs() < 2.0, "{first}: {back} for {sample}");
        }
    }
    let notes = folder.ok("golden --n 16 --input bins.csv").1;
    assert!(notes.contains("a frame of 8 samples where the core takes 16"), "{notes}");
}

#[test]
fn files_in_our_output_formats_are_read_without_a_width_comment() {
    let folder = Folder::new();
    for (name, contents, wanted) in [
        ("a.csv", "frame,bin,re,im\n0,0,7,-1\n0,1,-300,0\n", [[7.0, -1.0], [-300.0, 0.0]]),
        ("a.txt", "frame,bin,re,im\n0,0,7.0,-1.5\n0,1,3e-17,0.0\n", [[7.0, -1.5], [3e-17, 0.0]]),
        ("a.csv", "frame,bin,re,im,exponent\n0,0,7,-1,1\n0,1,9,0,1\n", [[14.0, -2.0], [18.0, 0.0]]),
        ("a.hex", "3fff 0001\nfffe 8000\n", [[16383.0, 1.0], [-2.0, -32768.0]]),
        ("a.hex", "00001000 00000000\n00000001 00000010\n", [[4096.0, 0.0], [1.0, 16.0]]),
    ] {
        folder.write(name, contents);
        assert_eq!(values(&folder.ok(&format!("{IDENTITY} --input {name}")).0), wanted);
    }
}

#[test]
fn standard_input_takes_every_format() {
    let (folder, samples) = (Folder::new(), cs16(&[[5, -6], [-700, 8]]));
    folder.write("in.cs16", &samples);
    folder.ok(&format!("{IDENTITY} --input in.cs16 --output in.npy"));
    // A WAV file as it is streamed, with placeholders for its lengths: PCM, stereo, 8 kHz, 16 bits.
    let format = [1, 2, 8000, 0, 32000, 0, 4, 16].map(u16::to_le_bytes).concat();
    let wav = [
        &b"RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0"[..],
        &format,
        b"data\xff\xff\xff\xff",
        &samples,
    ];
    for (flags, bytes) in [
        ("--format cs16", samples.clone()),
        ("", wav.concat()),
        ("", std::fs::read(folder.path("in.npy")).unwrap()),
        ("", b"re,im\n5,-6\n-700,8\n".to_vec()),
        ("--format hex", b"5 fffa\nfd44 8\n".to_vec()),
    ] {
        let output = piped(&folder, &format!("{IDENTITY} --input - {flags}"), &bytes);
        assert_eq!(values(&text(&output.stdout)), [[5.0, -6.0], [-700.0, 8.0]], "{output:?}");
    }
    for (bytes, message) in
        [(&samples[..], "give --format"), (b"", "standard input: the file is empty")]
    {
        let output = piped(&folder, "sim --n 2 --input -", bytes);
        assert!(
            output.status.code() == Some(2) && text(&output.stderr).contains(message),
            "{output:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_on_standard_input_is_not_overwritten() {
    let folder = Folder::new();
    folder.write("in.csv", "1,2\n");
    let mut command = folder.command("sim --n 2 --input - --output in.csv");
    let output =
        command.stdin(std::fs::File::open(folder.path("in.csv")).unwrap()).output().unwrap();
    assert!(text(&output.stderr).contains("will not be overwritten"), "{output:?}");
}

#[test]
fn standard_output_carries_the_samples_alone() {
    let folder = Folder::new();
    for command in ["sim --n 8 --frames 2", "golden --n 8 --frames 2"] {
        for (format, flag) in
            [("csv", ""), ("npy", "--output-format npy"), ("cs16", "--output-format cs16")]
        {
            let name = format!("out.{format}");
            folder.ok(&format!("{command} --output {name}"));
            let output = folder.run(&format!("{command} --output - {flag}"));
            assert_eq!(
                output.stdout,
                std::fs::read(folder.path(&name)).unwrap(),
                "{command} {flag}"
            );
            assert_eq!(text(&output.stderr).ends_with("PASS\n"), command.starts_with("sim"));
        }
        folder.refuses(&format!("{command} --output - --json"), "carries one thing");
    }
    assert_eq!(folder.names(), ["out.cs16", "out.csv", "out.npy"]);
    folder.refuses("golden --n 8 --output - --count", "carries one thing");
    folder.refuses("sim --n 8 --report -", "--report needs a file's name");
    folder.write("nan.cf32", f32::NAN.to_le_bytes().repeat(2));
    folder.refuses("sim --n 8 --input nan.cf32 --output -", "not finite");
}

#[test]
fn a_closed_output_pipe_ends_the_run() {
    let folder = Folder::new();
    for (command, last_words) in [("sim", Some("PASS")), ("golden", None)] {
        let mut command =
            folder.command(&format!("{command} --n 8 --frames 99999999999 --output -"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.success() && text(&output.stderr).lines().last() == last_words,
            "{output:?}"
        );
    }
}

#[test]
fn an_order_that_the_format_cannot_record_is_noted() {
    let folder = Folder::new();
    for command in ["sim", "golden"] {
        let notes =
            |name| folder.ok(&format!("{command} --n 8 --output-order centered -o {name}")).1;
        assert!(notes("out.npy").contains("centered order, which only CSV records"));
        assert_eq!(notes("out.csv"), "");
    }
}
