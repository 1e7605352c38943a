//! Prints to the terminal. Standard output carries only the result of a command, so that it can be
//! piped. Notes, errors and progress go to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// A progress bar is first drawn after this time, so that a short run shows no bar.
const QUIET_TIME: Duration = Duration::from_millis(400);

/// Prints to standard output. A closed pipe, as after `| head`, is not an error.
pub fn result(text: &str) -> Result<()> {
    partial_result(text).map(drop)
}

/// Prints to standard output. Returns false if the pipe is closed, so that the caller can stop.
pub fn partial_result(text: &str) -> Result<bool> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        written => written.map(|()| true).context("cannot write to standard output"),
    }
}

/// Prints `value` to standard output as indented JSON.
pub fn json(value: &serde_json::Value) -> Result<()> {
    result(&format!("{value:#}\n"))
}

/// Rounds a figure for JSON output. An infinite value stays infinite, and becomes `null` in JSON.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals)
}

/// Formats an SQNR. An infinite SQNR means that the result has no error.
pub fn decibels(value: f64) -> String {
    if value == f64::INFINITY { "exact".to_owned() } else { format!("{value:.2} dB") }
}

/// Builds a shell command from `start`, which is copied as it is, and `words`, which are quoted
/// where necessary.
pub fn command_line(start: &str, words: impl IntoIterator<Item = String>) -> String {
    // A word of only these characters needs no quotes.
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_=,./".contains(c);
    let append = |line, word: String| match shlex::try_quote(&word) {
        Ok(quoted) if word.is_empty() || !word.chars().all(is_plain) => format!("{line} {quoted}"),
        _ => format!("{line} {word}"),
    };
    words.into_iter().fold(start.to_owned(), append)
}

pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "note: {message}");
}

pub fn error(message: impl Display) {
    let _ = writeln!(io::stderr(), "error: {message}");
}

/// A progress bar or spinner. It is drawn only on a terminal, and is cleared when it is dropped.
pub struct ProgressDisplay(ProgressBar);

impl ProgressDisplay {
    /// Makes a bar that counts `unit`, such as "frames", or a spinner if the total is unknown.
    pub fn new(total: Option<u64>, unit: &str) -> ProgressDisplay {
        let template = match total {
            Some(_) => format!("{{bar:40}} {{human_pos}} of {{human_len}} {unit}, {{eta}} left"),
            None => format!("{{spinner}} {{human_pos}} {unit}"),
        };
        let style = ProgressStyle::with_template(&template)
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::stderr());
        ProgressDisplay(bar.with_style(style).with_finish(ProgressFinish::AndClear))
    }

    /// Makes a spinner that shows the name of the current step, for work of unknown length.
    pub fn steps() -> ProgressDisplay {
        let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})");
        let bar = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        bar.enable_steady_tick(QUIET_TIME / 2);
        ProgressDisplay(bar.with_finish(ProgressFinish::AndClear))
    }

    /// Shows the name of the step that starts now. Without a terminal the name is printed as a
    /// note, so that a CI log does not look hung.
    pub fn step(&self, what: &str) {
        if self.0.is_hidden() { note(what) } else { self.0.set_message(what.to_owned()) }
    }

    /// Sets how many units are done.
    pub fn set(&self, done: u64) {
        if self.0.elapsed() > QUIET_TIME {
            self.0.set_position(done);
        }
    }
}
