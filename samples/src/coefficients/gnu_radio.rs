//! Reads the CSV file that GNU Radio's filter designer saves. Each row starts with a key. The row
//! with the key `taps` holds the coefficients, and the other rows hold the design's parameters.

use super::list::{TokenList, cells};
use super::source_lines::SourceLines;
use crate::text::{TextLine, is_meant_as_number, is_separator};

const KEY: &str = "taps";

/// Returns the taps, or `None` if the text is not in GNU Radio's form.
pub fn find(source: &SourceLines) -> Option<TokenList> {
    // If any row starts with a number, `taps` is only a column name or the label of a tap count.
    let has_key = |line: &TextLine| !is_meant_as_number(line.text.trim_start_matches(is_separator));
    if !source.lines.iter().all(has_key) {
        return None;
    }
    source.lines.iter().find_map(|line| {
        let mut tokens = cells(line.text.trim_start_matches(is_separator), line.number);
        let is_taps = tokens.len() > 1 && tokens.remove(0).text.eq_ignore_ascii_case(KEY);
        let is_list = is_taps && is_meant_as_number(&tokens[0].text);
        is_list.then(|| TokenList { tokens, form: "GNU Radio's keyed CSV", ..TokenList::default() })
    })
}
