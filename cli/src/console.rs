//! Standard output carries the result alone. Notes, errors and progress go to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// Short runs show no progress bar.
const QUIET_TIME: Duration = Duration::from_millis(400);

/// A reader who has closed the pipe has seen enough, which is no error.
pub fn result(text: &str) -> Result<()> {
    partial_result(text).map(drop)
}

/// Returns whether anybody still reads.
pub fn partial_result(text: &str) -> Result<bool> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        written => written.map(|()| true).context("cannot write to standard output"),
    }
}

pub fn json(value: &serde_json::Value) -> Result<()> {
    result(&format!("{value:#}\n"))
}

/// For JSON, which gets `null` for an infinite value.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals)
}

pub fn decibels(value: f64) -> String {
    if value == f64::INFINITY { "exact".to_owned() } else { format!("{value:.2} dB") }
}

/// Words as one line that a shell splits into the same words again.
pub fn command_line(start: &str, words: impl IntoIterator<Item = String>) -> String {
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

/// Drawn on a terminal only, and cleared at the end.
pub struct ProgressDisplay(ProgressBar);

impl ProgressDisplay {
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

    /// For steps of unknown length.
    pub fn steps() -> ProgressDisplay {
        let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})");
        let bar = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        bar.enable_steady_tick(QUIET_TIME / 2);
        ProgressDisplay(bar.with_finish(ProgressFinish::AndClear))
    }

    /// Without a terminal each step is a line, as a log of minutes of silence worries its reader.
    pub fn step(&self, what: &str) {
        if self.0.is_hidden() { note(what) } else { self.0.set_message(what.to_owned()) }
    }

    pub fn set(&self, done: u64) {
        if self.0.elapsed() > QUIET_TIME {
            self.0.set_position(done);
        }
    }
}
