//! Tests the simulator's VCD by reading it back with an independent parser, and tests the GTKWave
//! save file that goes with it.

use std::collections::HashMap;

use pipefft_plan::Options;
use pipefft_rtl::verilog;
use pipefft_sim::cosim::Run;
use pipefft_sim::stimulus::{Generator, TestSignal};
use pipefft_sim::wave::{self, PERIOD, Selection, Signals, WaveFile};
use vcd::{Command, Header, IdCode, Parser};

use crate::common::build;

/// The bits of each signal, by its VCD identifier.
type Values = HashMap<IdCode, u64>;

/// Returns the VCD of a 2-point core with 4-bit inputs and no scaling, on the first two frames of
/// the test signal `Corners`: every re and im is -8, and then 7.
fn trace(selection: Selection) -> Vec<u8> {
    let (plan, core) = build(&Options { width: Some(4), unscaled: true, ..Options::new(2) });
    let mut text = Vec::new();
    let run =
        Run { waveform: Some((selection, WaveFile::Vcd(&mut text))), ..Run::new(&plan, &core) };
    assert!(run.on(&mut Generator::new(&plan.spec, TestSignal::Corners, 2, 1)).unwrap().passed());
    text
}

/// The header, and for each traced clock its number and the bits of every signal.
fn parse(text: &[u8]) -> (Header, Vec<(u64, Values)>) {
    let mut parser = Parser::new(text);
    let header = parser.parse_header().unwrap();
    let (mut now, mut clocks) = (HashMap::new(), Vec::new());
    let bit = |value| u64::from(value == vcd::Value::V1);
    for command in parser {
        match command.unwrap() {
            Command::ChangeScalar(code, value) => _ = now.insert(code, bit(value)),
            Command::ChangeVector(code, bits) => {
                _ = now.insert(code, bits.iter().fold(0, |all, value| all << 1 | bit(value)))
            }
            // The values are sampled at the falling edge, in the middle of the clock.
            Command::Timestamp(time) if time % PERIOD != 0 => {
                clocks.push((time / PERIOD, now.clone()))
            }
            _ => {}
        }
    }
    (header, clocks)
}

#[test]
fn the_ports_show_two_frames_going_through() {
    let (header, clocks) = parse(&trace(Selection::default()));
    let wave = |path: &[&str]| -> Vec<u64> {
        let code = header.find_var(path).unwrap().code;
        clocks[1..10].iter().map(|(_, values)| values[&code]).collect()
    };
    // These are clocks 1 to 9, after the reset. The values are raw bits, so the 4-bit input 8 is
    // -8, and the 5-bit output 16 is -16.
    assert_eq!(wave(&["fft", "in_valid"]), [1, 1, 1, 1, 0, 0, 0, 0, 0]);
    assert_eq!(wave(&["fft", "in_re"]), [8, 8, 7, 7, 0, 0, 0, 0, 0]);
    assert_eq!(wave(&["fft", "out_valid"]), [0, 0, 0, 0, 0, 1, 1, 1, 1]);
    assert_eq!(wave(&["fft", "out_last"]), [0, 0, 0, 0, 0, 0, 1, 0, 1]);
    assert_eq!(wave(&["fft", "out_re"])[5..], [16, 0, 14, 0]);
    assert_eq!(wave(&["fft", "butterfly1", "out_re"])[3..7], [16, 0, 14, 0]);
}

#[test]
fn a_selection_keeps_its_stages_and_clocks_only() {
    let (all_header, all) = parse(&trace(Selection::default()));
    let (header, some) = parse(&trace(Selection {
        signals: Signals::Stages(vec!["round".to_owned()]),
        clocks: 6..8,
    }));
    assert_eq!(some.iter().map(|(clock, _)| *clock).collect::<Vec<_>>(), [6, 7]);
    assert!(header.find_scope(&["fft", "butterfly1"]).is_none());
    for path in [&["fft", "in_re"][..], &["fft", "round", "out_re"]] {
        assert_eq!(
            some[0].1[&header.find_var(path).unwrap().code],
            all[6].1[&all_header.find_var(path).unwrap().code]
        );
    }
}

#[test]
fn the_view_names_only_signals_that_the_dump_and_the_verilog_have() {
    let (_, core) = build(&Options { width: Some(4), unscaled: true, ..Options::new(2) });
    let (header, _) = parse(&trace(Selection::default()));
    let view =
        wave::save_file(&core.circuit, &Selection::default(), ["a.gtkw", "a.vcd"], 0..20).unwrap();
    assert!(view.starts_with("[dumpfile] \"a.vcd\"\n[savefile] \"a.gtkw\"\n"));
    let text = verilog::emit(&core.circuit);
    // `@8420` is GTKWave's flag for a signed analog trace.
    assert!(view.contains("@8420\nfft.out_re[4:0]\n") && view.contains("-butterfly1\n"));
    for line in view.lines().filter(|line| line.starts_with("fft.")) {
        let path: Vec<&str> = line.split('[').next().unwrap().split('.').collect();
        assert!(header.find_var(&path).is_some(), "{line}");
        assert!(path.iter().all(|name| text.contains(&format!(" {name}"))), "{line}");
    }
}
