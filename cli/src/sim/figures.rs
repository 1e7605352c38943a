//! Formats the measurements of `pipefft sim`, such as latency and SQNR, as text and as JSON.
//!
//! The bias is the magnitude of the mean complex error.

use pipefft_design::joined;
use pipefft_samples::Reader;
use pipefft_sim::cosim::{EngineChoice, Outcome, Tally};
use serde_json::{Value, json};

use crate::console::{decibels, rounded};
use crate::input_args::Input;

pub fn as_json(engine: EngineChoice, input: &Input, outcome: &Outcome) -> Value {
    let run = json!({
        "passed": outcome.passed(),
        "failure": outcome.failure.as_ref().map(|failure| &failure.message),
        "engine": engine.to_string(),
        "frames": outcome.frames,
        "input_frames": outcome.input_frames,
        "clocks": outcome.clocks,
        "mismatches": outcome.mismatches,
        "latency_clocks": outcome.latency,
    });
    let rest = json!({
        "channels": Vec::from_iter(outcome.channels.iter().map(accuracy)),
        "clipped_input_samples": input.reader().map_or(0, Reader::clipped),
        "input": input.as_json(),
    });
    // `joined` merges the fields of the objects into one object.
    joined(&[run, accuracy(&outcome.all), rest])
}

fn accuracy(tally: &Tally) -> Value {
    json!({
        "sqnr_db": rounded(tally.errors.sqnr_db(), 2),
        "sqnr_with_saturation_db": rounded(tally.errors_with_saturation.sqnr_db(), 2),
        "worst_error_lsb": rounded(tally.errors.worst(), 3),
        "bias_lsb": rounded(tally.errors.bias(), 4),
        "saturated_samples": tally.saturated,
    })
}

/// Returns the name and the value of each figure, over all channels.
pub fn of_run(engine: EngineChoice, outcome: &Outcome) -> Vec<(&'static str, String)> {
    let Outcome { frames, input_frames, clocks, mismatches, all, .. } = outcome;
    let from = if input_frames > frames { format!(", from {input_frames}") } else { String::new() };
    let mut figures = vec![("frames", format!("{frames}{from}"))];
    // The engine `Model` runs only the bit-true model, so it has no clocks and nothing to compare.
    if engine != EngineChoice::Model {
        figures.extend([("clocks", clocks.to_string()), ("mismatches", mismatches.to_string())]);
        figures.extend(outcome.latency.map(|latency| ("latency", format!("{latency} clocks"))));
    }
    figures.extend([
        ("SQNR", sqnr(all)),
        ("worst error", format!("{:.2} LSB", all.errors.worst())),
        ("bias", format!("{:.4} LSB", all.errors.bias())),
        ("saturated", format!("{} samples", all.saturated)),
    ]);
    figures
}

/// Returns a label and a line of accuracy figures for each channel. The list is empty for a core
/// with one channel.
pub fn of_channels(outcome: &Outcome) -> Vec<(String, String)> {
    let line = |(channel, tally): (usize, &Tally)| {
        let (worst, saturated) = (tally.errors.worst(), tally.saturated);
        let sqnr = sqnr(tally);
        let text = format!("SQNR {sqnr}; worst error {worst:.2} LSB; {saturated} saturated");
        (format!("channel {channel}"), text)
    };
    outcome.channels.iter().enumerate().filter(|_| outcome.channels.len() > 1).map(line).collect()
}

/// Formats the SQNR. If samples saturated, it is given with and without the saturation error.
fn sqnr(tally: &Tally) -> String {
    let of_rounding = decibels(tally.errors.sqnr_db());
    if tally.saturated == 0 {
        return of_rounding;
    }
    let in_all = decibels(tally.errors_with_saturation.sqnr_db());
    format!("{in_all} with saturation, {of_rounding} from rounding alone")
}
