//! Finds and skips the titles, which are the lines of text above a list of coefficients.
//!
//! Skipping a coefficient by mistake would change the filter. A title that may hold one is
//! therefore refused, unless it stands above a header or is clearly metadata, such as `Rate,48000`.

use super::list::{Token, tokens};
use super::notation::{decimal, is_hexadecimal};
use crate::error::Fault;
use crate::text::{TextLine, excerpt, is_meant_as_number, is_separator, not_a_number};

/// Returns the number of titles: the lines before the first line that holds only numbers. A
/// `$readmemh` file (`is_readmem`) has no titles.
pub fn count(lines: &[TextLine], is_readmem: bool) -> usize {
    let first_length =
        |line: &TextLine| tokens(&line.text, 0).first().map(|token| token.text.len());
    let is_row = |index: usize| {
        let (line, below) = (&lines[index], lines.get(index + 1));
        // A line of only letters counts as hexadecimal only if it resembles the next line: `ff`
        // above `7f` does, and `b` above `0.25` does not.
        let may_be_hex = line.text.contains(char::is_numeric)
            || below.is_none_or(|below| {
                first_length(below) == first_length(line) && !below.text.contains(['.', '-'])
            });
        let is_number = |token: &Token| {
            decimal(&token.text).is_some() || (may_be_hex && is_hexadecimal(&token.text))
        };
        is_readmem || tokens(&line.text, 0).iter().all(is_number)
    };
    (0..lines.len()).find(|&index| is_row(index)).unwrap_or(lines.len())
}

/// Checks that the `titles` above `rows` are safe to skip. Titles below the last header are
/// refused, unless all of them are metadata. Returns a note on the first title that holds anything
/// like a decimal or hexadecimal number.
pub fn skip(titles: &[TextLine], rows: &[TextLine]) -> Result<Option<String>, Fault> {
    // A header is a title without a possible coefficient. A list never has a header in its middle,
    // so a line such as `Order 3` above a header is metadata.
    let last_header = titles.iter().rposition(|title| possible_coefficient(title).is_none());
    let doubtful = &titles[last_header.map_or(0, |header| header + 1)..];
    if let Some(first) = doubtful.first().filter(|_| !are_metadata(doubtful, rows)) {
        return Err(Fault::on_line(first.number, reason(first)));
    }
    let is_like_a_number =
        |word: &str| is_meant_as_number(word) || (word.len() > 1 && is_hexadecimal(word));
    let noted = titles.iter().find(|title| words(&title.text).any(is_like_a_number));
    Ok(noted.map(|title| {
        format!("skipped line {}, {:?}, as a title", title.number, excerpt(&title.text))
    }))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| is_separator(c) || "=:[]{}".contains(c)).filter(|word| !word.is_empty())
}

/// Returns a number that stands where a coefficient would: at either end of the title, or after an
/// `=`. A number in mid-sentence, as in `Low-pass at 48 kHz`, does not count.
fn possible_coefficient(title: &TextLine) -> Option<&str> {
    let is_value = |word: &&str| decimal(word).is_some();
    let assigned = title.text.split_once('=').and_then(|(_, value)| words(value).next());
    let first = words(&title.text).next().filter(|word| is_meant_as_number(word));
    first.or(assigned.filter(is_value)).or(words(&title.text).last().filter(is_value))
}

/// Whether all the titles are metadata such as `Rate,48000`. Two conditions must hold, as a
/// labelled coefficient could meet either one alone. A blank line separates the titles from the
/// rows, and each title's number is above 2 and more than twice the largest coefficient. A title
/// that starts with a number or ends in a comma may be part of the list, and is never metadata.
fn are_metadata(titles: &[TextLine], rows: &[TextLine]) -> bool {
    let (Some(last), Some(first_row)) = (titles.last(), rows.first()) else { return false };
    let size = |text: &str| decimal(text).map(|value| value.l1_norm());
    let values = rows.iter().flat_map(|row| words(&row.text));
    // `largest` is at least 1. A value that is not decimal makes it infinite, so no title passes.
    let largest = values.map(|text| size(text).unwrap_or(f64::INFINITY)).fold(1.0, f64::max);
    let is_metadata = |title: &TextLine| {
        !is_meant_as_number(title.text.trim_start())
            && !title.text.ends_with(',')
            && possible_coefficient(title).and_then(size) > Some(2.0 * largest)
    };
    first_row.number > last.number + 1 && titles.iter().all(is_metadata)
}

/// Returns the message that refuses a title with a [`possible_coefficient`]. The advice is worded
/// so that following it drops no coefficient.
fn reason(title: &TextLine) -> String {
    let number = possible_coefficient(title).unwrap_or_default();
    let text = words(&title.text).find(|word| decimal(word).is_none()).unwrap_or(&title.text);
    if title.text.ends_with('*') {
        "this factor scales the numbers below it; save them with the factor applied, as MATLAB's writematrix does"
            .to_owned()
    } else if text == number {
        not_a_number(text)
    } else {
        format!(
            "{}, but {:?} could be a coefficient; delete whatever on this line is no coefficient",
            not_a_number(text),
            excerpt(number)
        )
    }
}
