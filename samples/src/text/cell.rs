//! Splits a line into cells, and reads a decimal cell.

use num_complex::Complex64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Mark(char),
    Spaces,
    /// One cell, which may hold spaces: `1 + 2i`.
    None,
}

impl Separator {
    pub fn guess(line: &str, decimal_comma: bool) -> Separator {
        let splits = |mark: &char| Separator::Mark(*mark).split(line).len() > 1;
        let mark = [';', '\t'].into_iter().find(splits);
        if let Some(mark) = mark.filter(|&mark| mark == ';' || !line.contains(",\t")) {
            return Separator::Mark(mark);
        }
        let words = Separator::Spaces.split(line);
        let has_spaced_decimals = words.len() > 1
            && words.iter().all(|word| {
                parse(word).is_some() && !word.ends_with(',') && !word.starts_with(',')
            });
        if splits(&',') && !decimal_comma && !has_spaced_decimals {
            Separator::Mark(',')
        } else if words.len() > 1 && parse(line.trim()).is_some() {
            Separator::None
        } else {
            Separator::Spaces
        }
    }

    /// The cells without quotes and padding. Empty ones at the end are left out.
    pub fn split(self, line: &str) -> Vec<&str> {
        let mut is_quoted = false;
        let cells = line.split(|c: char| {
            is_quoted ^= c == '"';
            !is_quoted
                && (self == Separator::Mark(c) || (self == Separator::Spaces && c.is_whitespace()))
        });
        let cells = cells.filter(|cell| self != Separator::Spaces || !cell.is_empty());
        let mut cells: Vec<&str> = cells.map(|cell| cell.trim().trim_matches('"').trim()).collect();
        while cells.last() == Some(&"") {
            cells.pop();
        }
        cells
    }
}

pub fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"')
}

#[derive(Clone, Copy)]
pub struct DecimalCell {
    pub number: Complex64,
    pub is_complex: bool,
    /// Written without a point and without an exponent.
    pub is_integer: bool,
}

/// `-12`, `1.5e-3`, `0,25`, `1+2i`, `(1 - 2j)` or `3j`.
pub fn parse(cell: &str) -> Option<DecimalCell> {
    let is_integer = !cell.contains(['.', ',', 'e', 'E']);
    let real = |text: &str| text.parse::<f64>().or_else(|_| text.replace(',', ".").parse()).ok();
    if let Some(number) = real(cell) {
        return Some(DecimalCell { number: number.into(), is_complex: false, is_integer });
    }
    // Brackets around a real number are how accountants write a negative one, so they are refused.
    let inner = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(cell);
    let parts = inner.trim().strip_suffix(['i', 'j', 'I', 'J'])?;
    let mut signs = parts.match_indices(['+', '-']).map(|(at, _)| at);
    let (re, im) = match signs.find(|&at| at > 0 && !parts[..at].ends_with(['e', 'E'])) {
        Some(at) => (
            real(parts[..at].trim())?,
            if &parts[at..=at] == "-" { -1.0 } else { 1.0 } * real(parts[at + 1..].trim())?,
        ),
        None => (0.0, real(parts)?),
    };
    Some(DecimalCell { number: Complex64::new(re, im), is_complex: true, is_integer })
}

pub fn parse_real(cell: &str) -> Option<f64> {
    parse(cell).filter(|value| !value.is_complex).map(|value| value.number.re)
}

/// Whether a cell was meant as a value, even a damaged one, and not as a word.
pub fn is_meant_as_number(cell: &str) -> bool {
    cell.trim_start_matches(['(', '+', '-', '.', '$']).starts_with(char::is_numeric)
        || ["n/a", "na", "null"].iter().any(|word| cell.eq_ignore_ascii_case(word))
        || (cell.len() > 1 && cell.chars().all(|c| matches!(c, 'x' | 'X' | 'z' | 'Z')))
        || is_spreadsheet_error(cell)
        || parse(cell).is_some()
}

pub fn not_a_number(cell: &str) -> String {
    format!("{:?} is not a number", excerpt(cell))
}

/// As much of a text as a message can take.
pub fn excerpt(text: &str) -> String {
    text.chars().take(60).collect()
}

/// `#N/A` and `#DIV/0!` are damaged values. Taking them for comments would drop a sample.
pub fn is_spreadsheet_error(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let after_name =
        rest.trim_start_matches(|c: char| c.is_ascii_uppercase() || matches!(c, '/' | '0'));
    rest.starts_with("N/A") || (after_name.len() < rest.len() && after_name.starts_with(['!', '?']))
}
