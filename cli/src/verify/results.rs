//! Formats the results of `pipefft verify` as text, JSON and JUnit XML.

use std::collections::HashSet;

use pipefft_sim::cosim::EngineChoice;
use quick_junit::{NonSuccessKind, Report, TestCaseStatus};
use serde_json::{Value, json};

use super::runner::CaseResult;
use crate::console::rounded;
use crate::result_args::{CheckResults, junit_case, junit_failure, junit_report, summary_line};
use crate::table;

pub struct Regression {
    /// The result of each test case. The cases of one core are adjacent.
    pub results: Vec<CaseResult>,
    /// The simulator that ran the cases.
    pub engine: EngineChoice,
    pub seed: u64,
}

fn by_core(results: &[CaseResult]) -> impl Iterator<Item = &[CaseResult]> {
    results.chunk_by(|a, b| a.core == b.core)
}

fn failures(results: &[CaseResult]) -> usize {
    results.iter().filter(|result| !result.outcome.passed()).count()
}

/// Says what went wrong in a case, and how to reproduce it. `None` if the case passed.
fn description(result: &CaseResult) -> Option<String> {
    let CaseResult { outcome, command, waveform, .. } = result;
    let mut text = format!("{}\n  reproduce: {command}", outcome.failure.as_ref()?.message);
    if let Some(path) = waveform {
        text += &format!("\n  waveform from pipefft's simulator: {}", path.display());
    }
    Some(text)
}

/// Returns two lines that say what was run: the names of the cases, and the total frames and
/// clocks.
fn coverage(Regression { results, engine, seed }: &Regression) -> String {
    let (names, mut seen) = (results.iter().map(|result| result.case.as_str()), HashSet::new());
    let cases = Vec::from_iter(names.filter(|&name| seen.insert(name)));
    let frames: u64 = results.iter().map(|result| result.outcome.frames).sum();
    let clocks: u64 = results.iter().map(|result| result.outcome.clocks).sum();
    let ran = format!("{frames} frames in {clocks} clocks, with --engine {engine} --seed {seed}");
    table::facts(&[("cases", cases.join(", ")), ("ran", ran)])
}

impl CheckResults for Regression {
    fn passed(&self) -> bool {
        failures(&self.results) == 0
    }

    fn text(&self) -> String {
        // `--shard I/K` runs one of K parts of the cases, and a part may have none.
        if self.results.is_empty() {
            return "PASS: 0 passed, 0 failed; this shard is empty\n".to_owned();
        }
        let failure = |it: &CaseResult| Some(format!("  {}: {}\n", it.case, description(it)?));
        let mut text = String::new();
        for cases in by_core(&self.results) {
            let status = if failures(cases) == 0 { "ok  " } else { "FAIL" };
            text += &format!("{status}  {}\n", cases[0].core);
            text.extend(cases.iter().filter_map(failure));
        }
        text + &coverage(self) + &summary_line(self.results.len(), failures(&self.results))
    }

    fn json(&self) -> Value {
        let Regression { ref results, engine, seed } = *self;
        let case = |result: &CaseResult| {
            json!({
                "core": result.core,
                "case": result.case,
                "passed": result.outcome.passed(),
                "frames": result.outcome.frames,
                "clocks": result.outcome.clocks,
                "mismatches": result.outcome.mismatches,
                "sqnr_db": rounded(result.outcome.all.errors.sqnr_db(), 2),
                "failure": result.outcome.failure.as_ref().map(|failure| &failure.message),
                "command": result.command,
                "vcd": result.waveform.as_ref().map(|path| path.display().to_string()),
            })
        };
        json!({
            "passed": self.passed(),
            "engine": engine.to_string(),
            "seed": seed,
            "cores": by_core(results).count(),
            "cases": results.len(),
            "failures": failures(results),
            "results": results.iter().map(case).collect::<Vec<_>>(),
        })
    }

    fn junit(&self) -> Report {
        let case = |result: &CaseResult| {
            let status = match result.outcome.failure.as_ref().zip(description(result)) {
                Some((failure, description)) => {
                    junit_failure(NonSuccessKind::Failure, &failure.message, description)
                }
                None => TestCaseStatus::success(),
            };
            junit_case(&result.core, &result.case, result.time, status)
        };
        // Each core is one JUnit test suite.
        let suite =
            |cases: &[CaseResult]| (cases[0].core.clone(), cases.iter().map(case).collect());
        junit_report("pipefft verify", by_core(&self.results).map(suite).collect())
    }
}
