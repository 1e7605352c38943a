//! What GNU Radio's filter designer saves: a CSV file whose rows each start with a key. The row with the key
//! `taps` holds the numbers, and the others the design's parameters.

use super::list::{List, cells};
use super::source_lines::SourceLines;
use crate::text::{Line, is_meant_as_number, is_separator};

const KEY: &str = "taps";

pub fn find(source: &SourceLines) -> Option<List> {
    // In a file with rows of bare numbers, the word is a column's name or gives their count.
    let has_key = |line: &Line| !is_meant_as_number(line.text.trim_start_matches(is_separator));
    if !source.lines.iter().all(has_key) {
        return None;
    }
    source.lines.iter().find_map(|line| {
        let mut items = cells(line.text.trim_start_matches(is_separator), line.number);
        let is_taps = items.len() > 1 && items.remove(0).text.eq_ignore_ascii_case(KEY);
        let is_list = is_taps && is_meant_as_number(&items[0].text);
        is_list.then(|| List { items, form: "GNU Radio's keyed CSV", ..List::default() })
    })
}
