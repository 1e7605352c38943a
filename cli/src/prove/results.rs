//! Formats the results of `pipefft prove` as text, JSON and JUnit XML.

use std::path::PathBuf;

use pipefft_prove::{ProofResult, Verdict};
use quick_junit::{NonSuccessKind, Report, TestCaseStatus};
use serde_json::{Value, json};

use crate::console::rounded;
use crate::result_args::{CheckResults, junit_case, junit_failure, junit_report};
use crate::table;

const SCOPE_NOTE: &str =
    "The values that the core computes are not proved here; `pipefft verify` tests them.";

/// The results of all properties of one core.
pub struct Proofs {
    /// The command-line flags that describe the core.
    pub core: String,
    pub properties: Vec<PropertyResult>,
}

pub struct PropertyResult {
    pub name: String,
    /// What the property promises, in a few words for the user.
    pub meaning: &'static str,
    /// The verdict, the name of the solver or technique that reached it (`method`), and the time
    /// taken.
    pub proof: ProofResult,
    /// The VCD file with the counterexample, if one was written.
    pub waveform: Option<PathBuf>,
}

impl PropertyResult {
    pub fn new(name: String, meaning: &'static str, proof: ProofResult) -> PropertyResult {
        PropertyResult { name, meaning, proof, waveform: None }
    }

    fn status(&self) -> &'static str {
        match self.proof.verdict {
            Verdict::Proved => "proved",
            Verdict::Failed { .. } => "failed",
            Verdict::Undecided => "undecided",
        }
    }

    /// Says what went wrong, if the property failed.
    fn fault(&self) -> Option<&str> {
        if let Verdict::Failed { fault, .. } = &self.proof.verdict { Some(fault) } else { None }
    }

    /// Describes a failed property: its name, what went wrong, and the waveform's path.
    fn description(&self) -> Option<String> {
        let waveform =
            self.waveform.as_ref().map(|path| format!("\n  waveform: {}", path.display()));
        Some(format!("{}: {}{}", self.name, self.fault()?, waveform.unwrap_or_default()))
    }
}

impl Proofs {
    /// Counts the properties whose `status()` is this word.
    fn count(&self, status: &str) -> usize {
        self.properties.iter().filter(|property| property.status() == status).count()
    }
}

impl CheckResults for Proofs {
    fn passed(&self) -> bool {
        self.count("proved") == self.properties.len()
    }

    fn text(&self) -> String {
        let mut rows = vec![["result", "property", "meaning", "method"].map(str::to_owned)];
        let mut descriptions = String::new();
        for property in &self.properties {
            let row = [property.status(), &property.name, property.meaning, &property.proof.method];
            rows.push(row.map(str::to_owned));
            descriptions.extend(property.description().map(|text| text + "\n"));
        }
        let [proved, failed, undecided] =
            ["proved", "failed", "undecided"].map(|status| self.count(status));
        let verdict = match failed + undecided {
            0 => format!("PASS: all {proved} properties are proved"),
            unproved => format!(
                "FAIL: {unproved} of {} properties could not be proved ({failed} failed, {undecided} undecided)",
                self.properties.len()
            ),
        };
        // All 4 columns are aligned left.
        format!("{}{descriptions}{SCOPE_NOTE}\n{verdict}\n", table::columns(&rows, 4))
    }

    fn json(&self) -> Value {
        let entry = |property: &PropertyResult| {
            json!({
                "property": property.name,
                "meaning": property.meaning,
                "result": property.status(),
                "method": property.proof.method,
                "seconds": rounded(property.proof.time.as_secs_f64(), 1),
                "failure": property.fault(),
                "vcd": property.waveform.as_ref().map(|path| path.display().to_string()),
            })
        };
        json!({
            "passed": self.passed(),
            "core": self.core,
            "proved": self.count("proved"),
            "failures": self.count("failed"),
            "undecided": self.count("undecided"),
            "results": self.properties.iter().map(entry).collect::<Vec<_>>(),
        })
    }

    /// An undecided property is reported as a JUnit error, because CI would count a skipped case as
    /// a pass.
    fn junit(&self) -> Report {
        let case = |property: &PropertyResult| {
            let ProofResult { verdict, method, time } = &property.proof;
            let status = match property.fault().zip(property.description()) {
                Some((fault, text)) => junit_failure(NonSuccessKind::Failure, fault, text),
                None if *verdict == Verdict::Proved => TestCaseStatus::success(),
                None => junit_failure(NonSuccessKind::Error, "undecided", format!("by {method}")),
            };
            junit_case(&self.core, &property.name, *time, status)
        };
        let cases = self.properties.iter().map(case).collect();
        // The report has one test suite, which is named by the core's flags.
        junit_report("pipefft prove", vec![(self.core.clone(), cases)])
    }
}
