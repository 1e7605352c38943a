//! Splits a coefficient file into lines without comments, and records any radix or word width that
//! the comments declare.

use super::CoefficientOptions;
use crate::error::{Fault, refuse};
use crate::numbers::NumberBase;
use crate::text::{
    DeclaredFormat, ReadmemFilter, TextLine, is_meant_as_number, is_separator, without_comment,
};

/// Reading stops at `LINES_PER_VALUE` lines or `NUMBERS_PER_VALUE` numbers for each allowed value,
/// plus `SPARE`. The margins allow for complex values on two lines, and for extra table columns.
const LINES_PER_VALUE: usize = 2;
const NUMBERS_PER_VALUE: usize = 8;
const SPARE: usize = 1000;

/// Lines that look like comments or blanks, but change the meaning of the numbers around them. Each
/// entry holds the prefixes of such a line, and the error message if the line is inside the list.
const DIVIDERS: [(&[&str], &str); 4] = [
    (
        &["#if", "#el", "#endif"],
        "the preprocessor's conditions are not worked out; keep only the numbers that count",
    ),
    (&["%{", "%}"], "block comments of MATLAB are not read; take this one out"),
    (&["# name:"], "another variable starts here; save the coefficients alone"),
    (&["\"\""], "a value is missing"),
];

#[derive(Default)]
pub struct SourceLines {
    /// The lines that hold more than separators and comments.
    pub lines: Vec<TextLine>,
    /// The radix and width that a comment declares.
    pub declaration: Option<DeclaredFormat>,
    /// The radix that the opening comments of a MATLAB `.fcf` file declare.
    pub fcf_radix: Option<NumberBase>,
    /// The line number and the error message of each line that matches `DIVIDERS`.
    dividers: Vec<(u64, &'static str)>,
}

impl SourceLines {
    /// Splits `text` into lines, and refuses it as soon as it clearly has too many values.
    pub fn of(text: &str, options: &CoefficientOptions) -> Result<SourceLines, Fault> {
        let mut source = SourceLines::default();
        let mut lines_left = LINES_PER_VALUE * options.most + SPARE;
        let mut numbers_left = NUMBERS_PER_VALUE * options.most + SPARE;
        let mut comments = ReadmemFilter::default();
        let lines = text.lines().flat_map(|line| line.split('\r'));
        for (number, line) in (1..).zip(lines).filter(|(_, line)| !line.is_empty()) {
            source.declaration = source.declaration.or_else(|| DeclaredFormat::in_comment(line));
            source.fcf_radix = source.fcf_radix.or_else(|| fcf_radix(line));
            let code = comments.without_block_comments(without_percent_comment(line), number);
            let code = TextLine::new(number, without_comment(&code));
            let words = code.text.split(is_separator).filter(|word| is_meant_as_number(word));
            let numbers = words.take(numbers_left).count();
            (lines_left, numbers_left) = (lines_left - numbers.min(1), numbers_left - numbers);
            if lines_left == 0 || numbers_left == 0 {
                refuse!("{}", options.too_many);
            }
            if !code.text.chars().all(is_separator) {
                source.lines.push(code);
            } else if let Some(reason) = divider(line) {
                source.dividers.push((number, reason));
            }
        }
        comments.check_comments_are_closed().map(|()| source)
    }

    /// Refuses a list that runs from line `first` to line `last` if one of `DIVIDERS` lies inside
    /// it.
    pub fn check_is_undivided(&self, first: u64, last: u64) -> Result<(), Fault> {
        match self.dividers.iter().find(|(number, _)| (first..last).contains(number)) {
            Some((number, reason)) => refuse!("line {number}: {reason}"),
            None => Ok(()),
        }
    }

    /// Refuses the files that MATLAB and GNU Radio write for an IIR filter, whose numerator would
    /// otherwise be read as FIR taps.
    pub fn check_is_fir(&self) -> Result<(), Fault> {
        let marks_feedback = |line: &&TextLine| {
            // Each of the three markers has 11 characters.
            let start = String::from_iter(line.text.trim_start().chars().take(11));
            ["denominator", "sos matrix:", "restype,iir"].contains(&&*start.to_ascii_lowercase())
        };
        match self.lines.iter().find(marks_feedback) {
            Some(line) => {
                refuse!("line {}: this is an IIR filter, and only FIR taps are read", line.number)
            }
            None => Ok(()),
        }
    }
}

/// Strips a MATLAB `%` comment. The `%` in `50%` starts no comment, so that the number is refused.
fn without_percent_comment(line: &str) -> &str {
    let mut signs = line.match_indices('%').map(|(at, _)| at);
    let start = signs.find(|&at| line[..at].chars().next_back().is_none_or(is_separator));
    // A `%` inside a block comment must not hide the `*/` that ends the block comment.
    &line[..start.filter(|&at| !line[at..].contains("*/")).unwrap_or(line.len())]
}

/// Returns the error message of the entry in `DIVIDERS` that `line` matches.
fn divider(line: &str) -> Option<&'static str> {
    let starts_with_one =
        |marks: &[&str]| marks.iter().any(|mark| line.trim_start().starts_with(mark));
    DIVIDERS.iter().find(|(marks, _)| starts_with_one(marks)).map(|(_, reason)| *reason)
}

fn fcf_radix(line: &str) -> Option<NumberBase> {
    match line.strip_prefix("% Coefficient Format:")?.trim() {
        "Hexadecimal" => Some(NumberBase::Hexadecimal),
        "Binary" => Some(NumberBase::Binary),
        _ => None,
    }
}
