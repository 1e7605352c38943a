//! What the names in a header mean.

use super::cell::{Separator, is_meant_as_number};
use super::declaration::first_radix;

const REAL_NAMES: [&str; 6] = ["re", "real", "in_re", "out_re", "inphase", "i"];
const IMAGINARY_NAMES: [&str; 7] =
    ["im", "imag", "imaginary", "in_im", "out_im", "quadrature", "q"];
const INDEX_NAMES: [&str; 11] =
    ["", "index", "idx", "n", "k", "t", "time", "timestamp", "seconds", "sample", "unnamed"];
/// What a logic analyser puts ahead of its probes.
const ANALYSER_NAMES: [&str; 3] = ["Sample in Buffer", "Sample in Window", "TRIGGER"];

/// Where the real and the imaginary part are, if the cells are a header that names both.
pub fn named_columns(cells: &[&str]) -> Option<Vec<usize>> {
    let words: Vec<String> = cells.iter().map(|cell| first_word(cell)).collect();
    let find =
        |names: &[&str]| names.iter().find_map(|name| words.iter().position(|word| word == name));
    let is_header = !cells.iter().any(|cell| is_meant_as_number(cell));
    Some(vec![find(&REAL_NAMES)?, find(&IMAGINARY_NAMES)?]).filter(|_| is_header)
}

/// Whether the line names a real and an imaginary column, or gives the radixes of a logic analyser's columns.
pub fn is_table_header(line: &str) -> bool {
    let cells = Separator::guess(line, false).split(line);
    named_columns(&cells).is_some() || cells.iter().any(|cell| first_radix(cell).is_some())
}

pub fn contradict_iq_order(first: &str, second: &str) -> bool {
    let is_among = |names: &[&str], name| {
        names.contains(&first_word(name).trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'))
    };
    is_among(&IMAGINARY_NAMES, first) || is_among(&REAL_NAMES, second)
}

pub fn is_index(name: &str) -> bool {
    INDEX_NAMES.contains(&first_word(name).split('_').next().unwrap_or(""))
}

pub fn is_analyser_column(name: &str) -> bool {
    ANALYSER_NAMES.iter().any(|own| own.eq_ignore_ascii_case(name))
}

/// `Real (V)` is named `real`.
fn first_word(cell: &str) -> String {
    cell.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("").to_lowercase()
}
