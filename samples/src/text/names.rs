//! Recognises the column names in a table's header: real part, imaginary part, index or time.

use super::cell::{Separator, is_meant_as_number};
use super::declaration::first_radix;

const REAL_NAMES: [&str; 6] = ["re", "real", "in_re", "out_re", "inphase", "i"];
const IMAGINARY_NAMES: [&str; 7] =
    ["im", "imag", "imaginary", "in_im", "out_im", "quadrature", "q"];
/// The names of an index or time column. pandas leaves its index column's name empty.
const INDEX_NAMES: [&str; 11] =
    ["", "index", "idx", "n", "k", "t", "time", "timestamp", "seconds", "sample", "unnamed"];
/// The columns that Vivado's logic analyser (ILA) exports ahead of the user's probes.
const ANALYSER_NAMES: [&str; 3] = ["Sample in Buffer", "Sample in Window", "TRIGGER"];

/// Returns the real and the imaginary column, from 0, if `cells` is a header that names both.
pub fn named_columns(cells: &[&str]) -> Option<Vec<usize>> {
    let words: Vec<String> = cells.iter().map(|cell| first_word(cell)).collect();
    let find =
        |names: &[&str]| names.iter().find_map(|name| words.iter().position(|word| word == name));
    let is_header = !cells.iter().any(|cell| is_meant_as_number(cell));
    Some(vec![find(&REAL_NAMES)?, find(&IMAGINARY_NAMES)?]).filter(|_| is_header)
}

/// Whether `line` names a real and an imaginary column, or is a logic analyser's row of radixes.
pub fn is_table_header(line: &str) -> bool {
    // `false`: a comma may be the separator, and is not known to be a decimal mark.
    let cells = Separator::guess(line, false).split(line);
    named_columns(&cells).is_some() || cells.iter().any(|cell| first_radix(cell).is_some())
}

/// Whether two column names rule out "I, then Q": `first` is an imaginary part's name such as `Q0`,
/// or `second` is a real part's name such as `re_1`.
pub fn contradict_iq_order(first: &str, second: &str) -> bool {
    let is_among = |names: &[&str], name| {
        names.contains(&first_word(name).trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'))
    };
    is_among(&IMAGINARY_NAMES, first) || is_among(&REAL_NAMES, second)
}

/// Whether `name` is that of an index or a time. A suffix, as in `time_s`, is ignored.
pub fn is_index(name: &str) -> bool {
    INDEX_NAMES.contains(&first_word(name).split('_').next().unwrap_or(""))
}

pub fn is_analyser_column(name: &str) -> bool {
    ANALYSER_NAMES.iter().any(|own| own.eq_ignore_ascii_case(name))
}

/// Returns the first word of `cell` in lower case, such as `real` for `Real (V)`.
fn first_word(cell: &str) -> String {
    cell.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("").to_lowercase()
}
