//! The results as text, JSON and JUnit XML.

use std::path::PathBuf;

use anyhow::Result;
use pipefft_prove::{Finding, Verdict};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use serde_json::{Value, json};

use crate::cli::console::rounded;
use crate::cli::table;

pub struct Line {
    pub name: String,
    pub meaning: &'static str,
    pub finding: Finding,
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

fn count(lines: &[Line], result: &str) -> usize {
    lines.iter().filter(|line| line.result() == result).count()
}

pub fn passed(lines: &[Line]) -> bool {
    count(lines, "proved") == lines.len()
}

pub fn text(lines: &[Line]) -> String {
    let row = |line: &Line| {
        [line.result(), &line.name, line.meaning, &line.finding.method].map(str::to_owned).to_vec()
    };
    let accounts = String::from_iter(lines.iter().filter_map(|line| Some(line.account()? + "\n")));
    let [proved, failed, undecided] =
        ["proved", "failed", "undecided"].map(|result| count(lines, result));
    format!(
        "{}{accounts}{}: {proved} proved, {failed} failed, {undecided} undecided\n",
        table::columns(&Vec::from_iter(lines.iter().map(row)), 4),
        if passed(lines) { "PASS" } else { "FAIL" }
    )
}

pub fn json(core: &str, lines: &[Line]) -> Value {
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
        "passed": passed(lines),
        "core": core,
        "proved": count(lines, "proved"),
        "failures": count(lines, "failed"),
        "undecided": count(lines, "undecided"),
        "results": lines.iter().map(property).collect::<Vec<_>>(),
    })
}

/// What is undecided is an error, as a skipped case would pass.
pub fn junit(core: &str, lines: &[Line]) -> Result<String> {
    let case = |line: &Line| {
        let mut status = match line.finding.verdict {
            Verdict::Proved => TestCaseStatus::success(),
            Verdict::Failed { .. } => TestCaseStatus::non_success(NonSuccessKind::Failure),
            Verdict::Undecided => TestCaseStatus::non_success(NonSuccessKind::Error),
        };
        status
            .set_message(line.account().unwrap_or(format!("undecided by {}", line.finding.method)));
        let mut case = TestCase::new(&line.name, status);
        case.set_classname(core).set_time(line.finding.time);
        case
    };
    let mut suite = TestSuite::new(core);
    suite.add_test_cases(lines.iter().map(case));
    Ok(Report::new("pipefft prove").add_test_suite(suite).to_string()?)
}
