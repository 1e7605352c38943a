//! Splits a line of a text table into cells, and parses a decimal cell.

use num_complex::Complex64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    /// A comma, a semicolon or a tab.
    Mark(char),
    /// Any run of white space.
    Spaces,
    /// The whole line is one cell, which may hold spaces, as in `1 + 2i`.
    None,
}

impl Separator {
    /// Guesses the separator from one line. With `decimal_comma`, a comma is never the separator.
    pub fn guess(line: &str, decimal_comma: bool) -> Separator {
        let splits = |mark: &char| Separator::Mark(*mark).split(line).len() > 1;
        let mark = [';', '\t'].into_iter().find(splits);
        // A tab that follows a comma is only padding.
        if let Some(mark) = mark.filter(|&mark| mark == ';' || !line.contains(",\t")) {
            return Separator::Mark(mark);
        }
        let words = Separator::Spaces.split(line);
        // In `0,5 0,25` the commas are decimal marks, and the space separates the cells.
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

    /// Returns the cells without quotes and padding. Empty cells at the end of the line are
    /// dropped.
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

/// Whether `c` can stand between values: white space, a comma, a semicolon or a quote.
pub fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"')
}

#[derive(Clone, Copy)]
pub struct DecimalCell {
    pub number: Complex64,
    /// The cell was written with an imaginary part, even if that part is zero.
    pub is_complex: bool,
    /// The cell was written without a decimal mark and without an exponent.
    pub is_integer: bool,
}

/// Parses a real or complex decimal number: `-12`, `1.5e-3`, `0,25`, `1+2i`, `(1 - 2j)` or `3j`.
pub fn parse(cell: &str) -> Option<DecimalCell> {
    let is_integer = !cell.contains(['.', ',', 'e', 'E']);
    let real = |text: &str| text.parse::<f64>().or_else(|_| text.replace(',', ".").parse()).ok();
    if let Some(number) = real(cell) {
        return Some(DecimalCell { number: number.into(), is_complex: false, is_integer });
    }
    // Only a complex number may have parentheses. In a spreadsheet, `(5)` can mean -5.
    let inner = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(cell);
    let parts = inner.trim().strip_suffix(['i', 'j', 'I', 'J'])?;
    // The sign between the two parts is the first that neither leads the cell nor follows an `e`.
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

/// Parses a decimal number, and returns `None` for a complex one.
pub fn parse_real(cell: &str) -> Option<f64> {
    parse(cell).filter(|value| !value.is_complex).map(|value| value.number.re)
}

/// Whether `cell` is a number or a damaged one, and not a label. Damaged ones include `12abc`,
/// `N/A`, and `xxxx` or `zzzz`, which a Verilog simulator prints for unknown or undriven bits.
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

/// Returns the start of `text`, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    text.chars().take(60).collect()
}

/// Whether `text` starts with an error value such as `#N/A` or `#DIV/0!`. Taking such a value for a
/// `#` comment would silently drop a sample.
pub fn is_spreadsheet_error(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let after_name =
        rest.trim_start_matches(|c: char| c.is_ascii_uppercase() || matches!(c, '/' | '0'));
    rest.starts_with("N/A") || (after_name.len() < rest.len() && after_name.starts_with(['!', '?']))
}
