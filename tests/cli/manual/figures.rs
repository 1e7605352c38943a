//! Checks the formulas, tables and Verilog that the manual has in its own text.

use std::fs;
use std::process::Command;

use rand::{Rng, SeedableRng};

use crate::common::{Folder, cs16, in_checkout, text};

fn page(name: &str) -> String {
    fs::read_to_string(in_checkout("docs").join(name)).unwrap()
}

/// The cells of each table row of `page` whose first cell is code that starts with `start`.
fn rows<'a>(page: &'a str, start: &str) -> Vec<Vec<&'a str>> {
    let rows = page.lines().filter(|line| line.starts_with(&format!("| `{start}")));
    rows.map(|row| row.split('|').skip(1).map(|cell| cell.trim().trim_matches('`')).collect())
        .collect()
}

/// The first number in `cell`.
fn number(cell: &str) -> f64 {
    cell.split(' ').next().unwrap().parse().unwrap()
}

#[test]
#[ignore = "runs an outside tool"]
fn the_instantiation_fits_the_first_core() {
    let (folder, page) = (Folder::new(), page("first-core.md"));
    let config = page.split("```toml").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(config.trim_start(), fs::read_to_string(in_checkout("examples/fft.toml")).unwrap());
    folder.write("fft.toml", config);
    folder.ok("gen --config fft.toml -o fft.v");
    folder.write("top.v", page.split("```verilog").nth(1).unwrap().split("```").next().unwrap());
    let mut icarus = Command::new("iverilog");
    let output =
        icarus.args(["-Wall", "top.v", "fft.v"]).current_dir(folder.path("")).output().unwrap();
    assert_eq!((output.status.success(), &*text(&output.stderr)), (true, ""));
}

#[test]
fn the_table_of_shifts_has_the_figures_of_its_cores() {
    let (folder, page) = (Folder::new(), page("scaling.md"));
    let table = rows(&page, "--out-width");
    assert!(table.len() >= 5);
    for row in table {
        let core = format!("--n 1024 --width 12 {}", row[0]);
        let info = folder.json(&format!("info {core}"));
        for (cell, field) in [(row[2], "input_noise_margin_db"), (row[3], "predicted_sqnr_db")] {
            assert!((number(cell) - info[field].as_f64().unwrap()).abs() < 0.6, "{row:?}");
        }
        let run = folder.json(&format!("sim {core} --engine model --signal corners"));
        assert_eq!(run["saturated_samples"] == 0, row[1] == "never", "{row:?}");
    }
}

#[test]
fn the_formula_for_no_saturation_has_no_bit_to_spare() {
    let folder = Folder::new();
    for (log2_n, width, out_width) in [(3, 8, 8), (6, 12, 14), (10, 16, 16)] {
        let saturated = |shift: i32| {
            let core = format!("--n {} --width {width} --out-width {out_width}", 1 << log2_n);
            let run =
                folder.json(&format!("sim {core} --shift {shift} --engine model --signal worst"));
            run["saturated_samples"].as_u64().unwrap()
        };
        let safe = log2_n + width - out_width + 1;
        assert!(saturated(safe) == 0 && saturated(safe - 1) > 0, "{log2_n}");
    }
}

/// The part-selects in a core's header, such as `m_axis_tuser[11*l+10]`, for each of `lanes` lanes.
fn part_selects(verilog: &str, lanes: u32) -> Vec<String> {
    let labels = verilog.lines().filter_map(|line| line.strip_prefix("//   ")?.split_once('['));
    let of_lane = |(port, rest): (&str, &str), lane: u32| {
        let term = |term: &str| match term.strip_suffix("*l") {
            Some(stride) => lane * stride.parse::<u32>().unwrap(),
            None => term.parse().unwrap(),
        };
        let bits = rest.split(']').next().unwrap().split(':');
        let bits = Vec::from_iter(bits.map(|it| it.split('+').map(term).sum::<u32>().to_string()));
        format!("{port}[{}]", bits.join(":"))
    };
    labels.flat_map(|label| (0..lanes).map(move |lane| of_lane(label, lane))).collect()
}

#[test]
fn the_bit_tables_are_those_of_their_cores() {
    let (folder, page) = (Folder::new(), page("axi4-stream.md"));
    let examples = Vec::from_iter(page.split("`pipefft gen ").skip(1));
    assert!(examples.len() >= 3);
    for example in examples {
        let flags = example.split('`').next().unwrap();
        let lanes = folder.json(&format!("info {flags}"))["lanes"].as_u64().unwrap();
        let actual = part_selects(&folder.ok(&format!("gen {flags}")).0, lanes as u32);
        let cells = [rows(example, "s_axis_t"), rows(example, "m_axis_t")].concat().concat();
        let shown = Vec::from_iter(cells.into_iter().filter(|cell| cell.ends_with(']')));
        assert!(!shown.is_empty(), "{flags}");
        for bits in shown {
            assert!(actual.iter().any(|it| it == bits), "{flags}: {bits}");
        }
    }
}

#[test]
fn a_round_trip_gives_its_input_back_with_the_stated_sqnr() {
    let (folder, mut rng) = (Folder::new(), rand_xoshiro::SplitMix64::seed_from_u64(1));
    let x: Vec<[i16; 2]> =
        (0..1 << 14).map(|_| [(); 2].map(|()| rng.random_range(-8192..8192))).collect();
    folder.write("x.cs16", cs16(&x));
    folder.ok("sim --n 256 --shift 4 --input x.cs16 --output bins.cs16");
    folder.ok("sim --n 256 --shift 4 --inverse --input bins.cs16 --output back.cs16");
    let bytes = fs::read(folder.path("back.cs16")).unwrap();
    let back = bytes.chunks(2).map(|pair| f64::from(i16::from_le_bytes([pair[0], pair[1]])));
    let sent = x.iter().flatten().map(|&part| f64::from(part));
    let error: f64 = sent.clone().zip(back).map(|(sent, back)| (sent - back).powi(2)).sum();
    let sqnr = 10.0 * (sent.map(|part| part * part).sum::<f64>() / error).log10();
    assert!((sqnr - 83.4).abs() < 0.2 && page("scaling.md").contains("83.4 dB"), "{sqnr}");
}
