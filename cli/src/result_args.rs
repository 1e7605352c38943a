//! The flags `--json`, `--junit` and `--failures` of `verify` and `prove`, and the code that writes
//! their results.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use pipefft_samples::is_standard_stream;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use serde_json::Value;

use super::atomic_file::{AtomicFile, check_distinct, make_folder};
use super::{CommandStatus, checksum, console};

#[derive(clap::Args)]
pub struct ResultArgs {
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// The folder for the waveforms of failures
    #[arg(long, value_name = "DIR", default_value = "pipefft-failures")]
    failures: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// The results of a command that checks a core, in each output format.
pub trait CheckResults {
    fn passed(&self) -> bool;
    fn text(&self) -> String;
    fn json(&self) -> Value;
    fn junit(&self) -> Report;
}

/// Writes the results where the flags ask for them.
pub struct ResultWriter {
    junit: Option<AtomicFile>,
    is_json: bool,
}

impl ResultArgs {
    /// Creates the JUnit file, which must not be one of the `inputs`. Call this before the checks,
    /// so that a bad path is reported before a long run.
    pub fn open(&self, inputs: impl IntoIterator<Item = PathBuf>) -> Result<ResultWriter> {
        if self.junit.as_deref().is_some_and(is_standard_stream) {
            bail!("--junit needs a file's name; standard output carries the result");
        }
        check_distinct(inputs, self.junit.as_deref().as_slice())?;
        let junit = self.junit.as_deref().map(AtomicFile::create).transpose()?;
        Ok(ResultWriter { junit, is_json: self.json })
    }

    /// Returns the path `NAME.vcd` in the `--failures` folder. Fails if a file is already there
    /// whose VCD header does not name pipefft (`Owner::User`).
    pub fn waveform_path(&self, name: &str) -> Result<PathBuf> {
        make_folder(&self.failures)?;
        let path = self.failures.join(format!("{name}.vcd"));
        if checksum::waveform_owner(&path) == checksum::Owner::User {
            bail!("{} was not written by pipefft", path.display());
        }
        Ok(path)
    }
}

impl ResultWriter {
    /// Writes the JUnit file and prints the results. The results are printed even if the file
    /// cannot be written.
    pub fn publish(self, results: &impl CheckResults) -> Result<CommandStatus> {
        let saved = self.junit.map_or(Ok(()), |mut file| {
            file.append(&results.junit().to_string()?)?;
            file.commit()
        });
        match self.is_json {
            true => console::json(&results.json())?,
            false => console::result(&results.text())?,
        }
        saved.map(|()| CommandStatus::of(results.passed()))
    }
}

/// Returns the last line of the text results, such as "FAIL: 7 passed, 1 failed".
pub fn summary_line(cases: usize, failed: usize) -> String {
    let verdict = if failed == 0 { "PASS" } else { "FAIL" };
    format!("{verdict}: {} passed, {failed} failed\n", cases - failed)
}

/// `message` says in one line what went wrong, and `description` gives the details.
pub fn junit_failure(kind: NonSuccessKind, message: &str, description: String) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(kind);
    status.set_message(message).set_description(description);
    status
}

/// `core` is the core's command-line flags, which become the JUnit class name.
pub fn junit_case(core: &str, name: &str, time: Duration, status: TestCaseStatus) -> TestCase {
    let mut case = TestCase::new(name, status);
    case.set_classname(core).set_time(time);
    case
}

/// Each entry of `suites` is the name of a test suite and its cases.
pub fn junit_report(title: &str, suites: Vec<(String, Vec<TestCase>)>) -> Report {
    let mut report = Report::new(title);
    for (name, cases) in suites {
        let mut suite = TestSuite::new(name);
        suite.add_test_cases(cases);
        report.add_test_suite(suite);
    }
    report
}
