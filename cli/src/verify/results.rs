//! The results as text, JSON and JUnit XML.

use pipefft_sim::cosim::EngineChoice;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus};
use serde_json::{Value, json};

use super::runner::CaseResult;
use crate::console::rounded;
use crate::result_args::{CheckResults, junit_failure, junit_report};
use crate::table;

pub struct Regression {
    pub results: Vec<CaseResult>,
    pub engine: EngineChoice,
    pub seed: u64,
}

impl Regression {
    pub fn passed(&self) -> bool {
        failures(&self.results) == 0
    }
}

fn by_core(results: &[CaseResult]) -> impl Iterator<Item = &[CaseResult]> {
    results.chunk_by(|a, b| a.core == b.core)
}

fn failures(results: &[CaseResult]) -> usize {
    results.iter().filter(|result| !result.outcome.passed()).count()
}

/// What went wrong, and how to see it again.
fn description(result: &CaseResult) -> Option<String> {
    let mut text =
        format!("{}\n  reproduce: {}", result.outcome.failure.as_ref()?.message, result.command);
    text.extend(
        result
            .waveform
            .iter()
            .map(|path| format!("\n  waveform from pipefft's simulator: {}", path.display())),
    );
    Some(text)
}

/// What was run, in two lines.
fn coverage(results: &[CaseResult], engine: EngineChoice, seed: u64) -> String {
    let mut cases: Vec<&str> = Vec::new();
    for result in results {
        cases.extend((!cases.contains(&&result.case[..])).then_some(&result.case[..]));
    }
    let total = |count: fn(&CaseResult) -> u64| results.iter().map(count).sum::<u64>();
    let ran = format!(
        "{} frames in {} clocks, with --engine {engine} --seed {seed}",
        total(|result| result.outcome.frames),
        total(|result| result.outcome.clocks)
    );
    table::facts(&[("cases", cases.join(", ")), ("ran", ran)])
}

impl CheckResults for Regression {
    fn text(&self) -> String {
        let Regression { ref results, engine, seed } = *self;
        if results.is_empty() {
            return "PASS: 0 passed, 0 failed; this shard is empty\n".to_owned();
        }
        let mut text = String::new();
        for cases in by_core(results) {
            text += &format!(
                "{}  {}\n",
                if failures(cases) == 0 { "ok  " } else { "FAIL" },
                cases[0].core
            );
            text.extend(cases.iter().filter_map(|result| {
                Some(format!("  {}: {}\n", result.case, description(result)?))
            }));
        }
        let failed = failures(results);
        text += &coverage(results, engine, seed);
        text + &format!(
            "{}: {} passed, {failed} failed\n",
            if failed == 0 { "PASS" } else { "FAIL" },
            results.len() - failed
        )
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
            let mut case = TestCase::new(&result.case, status);
            case.set_classname(&result.core).set_time(result.time);
            case
        };
        let suite =
            |cases: &[CaseResult]| (cases[0].core.clone(), cases.iter().map(case).collect());
        junit_report("pipefft verify", by_core(&self.results).map(suite))
    }
}
