//! The lines of a coefficient file without their comments, and what those comments say about the numbers.

use super::CoefficientOptions;
use crate::error::{Fault, refuse};
use crate::numbers::Radix;
use crate::text::{Declaration, Line, Memory, is_meant_as_number, without_comment};

/// A file is too long once it has this many lines or numbers for each value, and `SPARE` more.
/// A complex value may take two lines, and a table has further columns.
const LINES_PER_VALUE: usize = 2;
const NUMBERS_PER_VALUE: usize = 8;
const SPARE: usize = 1000;

pub struct SourceLines {
    /// Those that hold more than separators.
    pub lines: Vec<Line>,
    /// The radix and width that a comment gives.
    pub declaration: Option<Declaration>,
    /// The radix that the head of one of MATLAB's `.fcf` files gives.
    pub fcf_radix: Option<Radix>,
}

impl SourceLines {
    /// Stops as soon as there are clearly too many values.
    pub fn of(text: &str, options: &CoefficientOptions) -> Result<SourceLines, Fault> {
        let mut source = SourceLines { lines: Vec::new(), declaration: None, fcf_radix: None };
        let mut lines_left = LINES_PER_VALUE * options.most + SPARE;
        let mut numbers_left = NUMBERS_PER_VALUE * options.most + SPARE;
        let mut comments = Memory::default();
        let lines = text.lines().flat_map(|line| line.split('\r'));
        for (number, line) in (1..).zip(lines).filter(|(_, line)| !line.is_empty()) {
            source.declaration = source.declaration.or_else(|| Declaration::in_comment(line));
            source.fcf_radix = source.fcf_radix.or_else(|| fcf_radix(line));
            let code = comments.without_block_comments(without_percent_comment(line), number);
            let code = without_comment(&code).trim_end().replace('\u{2212}', "-");
            let words = code.split(is_separator).filter(|word| is_meant_as_number(word));
            let numbers = words.take(numbers_left).count();
            (lines_left, numbers_left) = (lines_left - numbers.min(1), numbers_left - numbers);
            if lines_left == 0 || numbers_left == 0 {
                refuse!("{}", options.too_many);
            }
            if !code.chars().all(is_separator) {
                source.lines.push(Line { number, text: code });
            }
        }
        match comments.open_comment {
            Some(number) => refuse!("line {number}: the comment that starts with /* never ends"),
            None => Ok(source),
        }
    }

    /// Refuses the files that MATLAB and GNU Radio write for an IIR filter, whose numerator would pass for taps.
    pub fn check_is_fir(&self) -> Result<(), Fault> {
        let marks_feedback = |line: &&Line| {
            let start = String::from_iter(line.text.trim_start().chars().take(11));
            ["denominator", "sos matrix:", "restype,iir"]
                .iter()
                .any(|mark| start.eq_ignore_ascii_case(mark))
        };
        match self.lines.iter().find(marks_feedback) {
            Some(line) => {
                refuse!("line {}: this is an IIR filter, and only FIR taps are read", line.number)
            }
            None => Ok(()),
        }
    }
}

pub fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"')
}

/// MATLAB's comment. In `50%` the sign belongs to the number, which is then refused.
fn without_percent_comment(line: &str) -> &str {
    let mut signs = line.match_indices('%').map(|(at, _)| at);
    let start = signs.find(|&at| line[..at].chars().next_back().is_none_or(is_separator));
    // A sign inside a block comment must not hide that comment's end.
    &line[..start.filter(|&at| !line[at..].contains("*/")).unwrap_or(line.len())]
}

fn fcf_radix(line: &str) -> Option<Radix> {
    match line.strip_prefix("% Coefficient Format:")?.trim() {
        "Hexadecimal" => Some(Radix::Hexadecimal),
        "Binary" => Some(Radix::Binary),
        _ => None,
    }
}
