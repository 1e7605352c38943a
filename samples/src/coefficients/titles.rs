//! The lines above a list of coefficients. None is skipped if a number on it could be a coefficient.

use super::list::{Item, items};
use super::notation::{decimal, is_hexadecimal};
use super::source_lines::is_separator;
use crate::error::Fault;
use crate::text::{Line, excerpt, is_meant_as_number, not_a_number};

/// How many lines come ahead of the first that holds nothing but numbers.
pub fn count(lines: &[Line], is_memory: bool) -> usize {
    let first_length = |line: &Line| items(&line.text, 0).first().map(|item| item.text.len());
    let is_row = |index: usize| {
        let (line, below) = (&lines[index], lines.get(index + 1));
        // `ff` above `7f` is a word, and `b` above `0.25` a name.
        let may_be_words = line.text.contains(char::is_numeric)
            || below.is_none_or(|below| {
                first_length(below) == first_length(line) && !below.text.contains(['.', '-'])
            });
        let is_number = |item: &Item| {
            decimal(&item.text).is_some() || (may_be_words && is_hexadecimal(&item.text))
        };
        is_memory || items(&line.text, 0).iter().all(is_number)
    };
    (0..lines.len()).find(|&index| is_row(index)).unwrap_or(lines.len())
}

/// Refuses the first title whose number could be a coefficient. Otherwise returns a note on the first title
/// that holds a number at all. `rows` are the lines below the titles.
pub fn skip(titles: &[Line], rows: &[Line]) -> Result<Option<String>, Fault> {
    // Metadata such as `Order 3` may stand above a header. The list itself has no header in its middle.
    let last_header = titles.iter().rposition(|title| candidate(title).is_none());
    let doubtful = &titles[last_header.map_or(0, |header| header + 1)..];
    if let Some(first) = doubtful.first().filter(|_| !are_export_details(doubtful, rows)) {
        return Err(Fault(format!("line {}: {}", first.number, reason(first))));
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

/// A number that stands where a coefficient would: at either end of the line, or after an `=`.
/// One in the middle of a sentence, as in `Low-pass at 48 kHz`, does not.
fn candidate(title: &Line) -> Option<&str> {
    let is_value = |word: &&str| decimal(word).is_some();
    let assigned = title.text.split_once('=').and_then(|(_, value)| words(value).next());
    let first = words(&title.text).next().filter(|word| is_meant_as_number(word));
    first.or(assigned.filter(is_value)).or(words(&title.text).last().filter(is_value))
}

/// Whether the titles are lines such as `Rate,48000`: a blank line sets them off, and their numbers are far
/// larger than any of the list.
fn are_export_details(titles: &[Line], rows: &[Line]) -> bool {
    let (Some(last), Some(first_row)) = (titles.last(), rows.first()) else { return false };
    let size = |text: &str| decimal(text).map(|value| value.l1_norm());
    let values = rows.iter().flat_map(|row| words(&row.text));
    let largest = values.map(|text| size(text).unwrap_or(f64::INFINITY)).fold(1.0, f64::max);
    let is_detail = |title: &Line| {
        !is_meant_as_number(title.text.trim_start())
            && !title.text.ends_with(',')
            && candidate(title).and_then(size) > Some(2.0 * largest)
    };
    first_row.number > last.number + 1 && titles.iter().all(is_detail)
}

/// Why a title with a [`candidate`] is refused. No advice in it would drop a coefficient.
fn reason(title: &Line) -> String {
    let number = candidate(title).unwrap_or_default();
    let text = words(&title.text).find(|word| decimal(word).is_none()).unwrap_or(&title.text);
    if title.text.ends_with('*') {
        "this factor scales the numbers below it; save the values themselves, as writematrix does"
            .to_owned()
    } else if text == number {
        not_a_number(text)
    } else {
        format!(
            "{}, but {:?} could be a coefficient; leave only coefficients on the line",
            not_a_number(text),
            excerpt(number)
        )
    }
}
