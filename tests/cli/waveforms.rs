//! Tests of `pipefft sim --vcd`: a window of clocks against the whole run, and an FST file against
//! the VCD. GTKWave's `fst2vcd` reads the FST file.

use std::collections::{BTreeMap, HashMap};
use std::process::Command;

use vcd::{IdCode, Parser, ScopeItem};

use crate::common::{Folder, text};

/// For each signal's full name, its changes as `(time in ns, bits)`. Unknown values are left out.
type Waves = BTreeMap<String, Vec<(u64, String)>>;

fn names(items: &[ScopeItem], path: &str) -> Vec<(String, IdCode)> {
    let of_item = |item: &ScopeItem| match item {
        ScopeItem::Scope(scope) => names(&scope.items, &format!("{path}{}.", scope.identifier)),
        ScopeItem::Var(var) => {
            vec![(format!("{path}{} {:?} {}", var.reference, var.index, var.size), var.code)]
        }
        _ => Vec::new(),
    };
    items.iter().flat_map(of_item).collect()
}

fn waves(vcd: &str) -> Waves {
    let mut parser = Parser::new(vcd.as_bytes());
    let header = parser.parse_header().unwrap();
    assert_eq!(header.timescale, Some((1, vcd::TimescaleUnit::NS)));
    let (mut changes, mut now) = (HashMap::<IdCode, Vec<_>>::new(), 0);
    for command in parser {
        let (code, bits) = match command.unwrap() {
            vcd::Command::ChangeScalar(code, bit) => (code, bit.to_string()),
            vcd::Command::ChangeVector(code, bits) => (code, bits.to_string()),
            vcd::Command::Timestamp(time) => {
                now = time;
                continue;
            }
            _ => continue,
        };
        changes.entry(code).or_default().extend((!bits.contains('x')).then_some((now, bits)));
    }
    let of_code = |code| changes.get(&code).cloned().unwrap_or_default();
    names(&header.items, "").into_iter().map(|(name, code)| (name, of_code(code))).collect()
}

fn assert_equal(got: &Waves, wanted: &Waves, case: &str) {
    assert!(got.keys().eq(wanted.keys()), "{case}: other signals");
    let differing = got.iter().find(|(name, changes)| wanted[*name] != **changes);
    assert_eq!(differing.map(|(name, _)| name), None, "{case}");
}

#[test]
fn a_window_late_in_a_run_shows_what_the_whole_waveform_has_there() {
    let folder = Folder::new();
    for core in ["--n 64 --frames 50", "--n 8 --frames 300 --interface axis --gaps --resets"] {
        folder.ok(&format!("sim {core} --vcd whole.vcd"));
        folder.ok(&format!("sim {core} --vcd window.vcd --trace-clocks 2900..3100"));
        let mut wanted = waves(&folder.read("whole.vcd"));
        for changes in wanted.values_mut() {
            changes.retain(|&(time, _)| time < 31000);
            changes.drain(..changes.partition_point(|&(time, _)| time <= 29000) - 1);
            changes[0].0 = 29000;
        }
        assert_equal(&waves(&folder.read("window.vcd")), &wanted, core);
    }
}

#[test]
#[ignore = "runs an outside tool"]
fn an_fst_file_holds_what_the_vcd_does() {
    let folder = Folder::new();
    for case in [
        // Long enough for several blocks.
        "--n 64 --frames 100",
        "--n 16 --width 32 --lanes 4 --power --interface axis --gaps --resets",
        "--n 64 --trace round --trace-clocks 100..300",
        "--n 2 --trace-clocks 0..1",
    ] {
        folder.ok(&format!("sim {case} --vcd wave.vcd"));
        folder.ok(&format!("sim {case} --vcd wave.fst"));
        assert!(folder.read("wave.gtkw").starts_with("[dumpfile] \"wave.fst\""));
        let converted = Command::new("fst2vcd").arg(folder.path("wave.fst")).output().unwrap();
        assert!(converted.status.success(), "{case}: {}", text(&converted.stderr));
        assert_equal(&waves(&text(&converted.stdout)), &waves(&folder.read("wave.vcd")), case);
    }
}

#[cfg(unix)]
#[test]
fn an_fst_file_cannot_go_to_a_device() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("/dev/null", folder.path("null.fst")).unwrap();
    folder.refuses("sim --n 8 --vcd null.fst", "an FST waveform needs an ordinary file");
}
