//! Repeats a pair of measurements, and prints their medians and their spread as a row of Markdown.

const ROUNDS: usize = 5;

/// What a measurement returns.
#[derive(Clone, Copy)]
pub enum Unit {
    PerSecond,
    Seconds,
}

pub fn print_heading(columns: [&str; 2]) {
    let [first, second] = columns;
    println!("\n| Core | Measure | {first} | {second} | Ratio |\n|---|---|---|---|---|");
}

/// The ratio says how many times as fast the first measurement is as the second. The two alternate,
/// so that a busy machine slows both alike.
pub fn print_row(core: &str, name: &str, unit: Unit, pair: [&dyn Fn() -> f64; 2]) {
    let rounds = [(); ROUNDS].map(|()| pair.map(|measure| measure()));
    let (scale, decimals, suffix) = match unit {
        Unit::PerSecond => (1e-6, 2, " M/s"),
        Unit::Seconds => (1.0, 3, " s"),
    };
    let [first, second] =
        [0, 1].map(|side| summary(rounds.map(|round| round[side] * scale), decimals, suffix));
    let ratios = rounds.map(|[first, second]| match unit {
        Unit::PerSecond => first / second,
        Unit::Seconds => second / first,
    });
    let ratio = summary(ratios, if ratios[0] < 2.0 { 2 } else { 1 }, "");
    println!("| `{core}` | {name} | {first} | {second} | {ratio} |");
}

/// The median, followed by the lowest and the highest value.
fn summary(mut values: [f64; ROUNDS], decimals: usize, suffix: &str) -> String {
    values.sort_by(f64::total_cmp);
    let [lowest, .., highest] = values;
    let median = values[ROUNDS / 2];
    format!("{median:.decimals$}{suffix} ({lowest:.decimals$}–{highest:.decimals$})")
}
