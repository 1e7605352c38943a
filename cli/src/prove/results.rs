//! The results as text, JSON and JUnit XML.

use std::path::PathBuf;

use pipefft_prove::{ProofResult, Verdict};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus};
use serde_json::{Value, json};

use crate::console::rounded;
use crate::results_out::{Results, junit_failure, junit_report};
use crate::table;

const NOT_PROVED: &str =
    "The values that the core computes are not proved here; `pipefft verify` tests them.";

pub struct Proofs {
    /// Its flags.
    pub core: String,
    pub lines: Vec<Line>,
}

pub struct Line {
    pub name: String,
    pub meaning: &'static str,
    pub finding: ProofResult,
    pub waveform: Option<PathBuf>,
}

impl Line {
    fn result(&self) -> &'static str {
        match self.finding.verdict {
            Verdict::Proved => "proved",
            Verdict::Failed { .. } => "failed",
            Verdict::Undecided => "undecided",
        }
    }

    fn fault(&self) -> Option<&str> {
        if let Verdict::Failed { fault, .. } = &self.finding.verdict { Some(fault) } else { None }
    }

    fn account(&self) -> Option<String> {
        let waveform =
            self.waveform.as_ref().map(|path| format!("\n  waveform: {}", path.display()));
        Some(format!("{}: {}{}", self.name, self.fault()?, waveform.unwrap_or_default()))
    }
}

impl Proofs {
    fn count(&self, result: &str) -> usize {
        self.lines.iter().filter(|line| line.result() == result).count()
    }

    pub fn passed(&self) -> bool {
        self.count("proved") == self.lines.len()
    }
}

impl Results for Proofs {
    fn text(&self) -> String {
        let row = |line: &Line| {
            [line.result(), &line.name, line.meaning, &line.finding.method]
                .map(str::to_owned)
                .to_vec()
        };
        let accounts =
            String::from_iter(self.lines.iter().filter_map(|line| Some(line.account()? + "\n")));
        let [proved, failed, undecided] =
            ["proved", "failed", "undecided"].map(|result| self.count(result));
        let verdict = match failed + undecided {
            0 => format!("PASS: all {proved} properties are proved"),
            open => format!(
                "FAIL: {open} of {} properties could not be proved ({failed} failed, {undecided} undecided)",
                self.lines.len()
            ),
        };
        let titles = ["result", "property", "meaning", "method"].map(str::to_owned).to_vec();
        let rows = Vec::from_iter([titles].into_iter().chain(self.lines.iter().map(row)));
        format!("{}{accounts}{NOT_PROVED}\n{verdict}\n", table::columns(&rows, 4))
    }

    fn json(&self) -> Value {
        let property = |line: &Line| {
            json!({
                "property": line.name,
                "meaning": line.meaning,
                "result": line.result(),
                "method": line.finding.method,
                "seconds": rounded(line.finding.time.as_secs_f64(), 1),
                "failure": line.fault(),
                "vcd": line.waveform.as_ref().map(|path| path.display().to_string()),
            })
        };
        json!({
            "passed": self.passed(),
            "core": self.core,
            "proved": self.count("proved"),
            "failures": self.count("failed"),
            "undecided": self.count("undecided"),
            "results": self.lines.iter().map(property).collect::<Vec<_>>(),
        })
    }

    /// What is undecided is an error, as a skipped case would pass.
    fn junit(&self) -> Report {
        let case = |line: &Line| {
            let status = match line.fault().zip(line.account()) {
                Some((fault, account)) => junit_failure(NonSuccessKind::Failure, fault, account),
                None if line.finding.verdict == Verdict::Proved => TestCaseStatus::success(),
                None => junit_failure(
                    NonSuccessKind::Error,
                    "undecided",
                    format!("by {}", line.finding.method),
                ),
            };
            let mut case = TestCase::new(&line.name, status);
            case.set_classname(&self.core).set_time(line.finding.time);
            case
        };
        junit_report("pipefft prove", [(self.core.clone(), self.lines.iter().map(case).collect())])
    }
}
