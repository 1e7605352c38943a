//! Tells whether a cell of a text table is a number, and parses hexadecimal, octal and binary
//! words.

use super::cell::{self, excerpt};
use crate::numbers::NumberBase;

/// The kind of numbers that a text file is assumed to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellSyntax {
    Decimal,
    /// Hexadecimal, octal or binary words. The file may have `$readmemh` comments and addresses.
    Words,
}

impl CellSyntax {
    /// Whether `cell` is a number in this syntax. A word with `x` or `z` digits counts, so that its
    /// line is refused later instead of being skipped as a title.
    pub fn is_number(self, cell: &str) -> bool {
        let is_digit = |c: char| c.is_ascii_hexdigit() || c == '_' || is_unknown_digit(c);
        match self {
            CellSyntax::Decimal => cell::parse(cell).is_some(),
            CellSyntax::Words => !cell.is_empty() && cell.chars().all(is_digit),
        }
    }
}

/// Whether `c` is one of Verilog's digits for an unknown (`x`) or undriven (`z`, `?`) value.
fn is_unknown_digit(c: char) -> bool {
    matches!(c, 'x' | 'X' | 'z' | 'Z' | '?')
}

pub struct ParsedWord {
    /// The word's bit pattern, without sign extension.
    pub bits: u64,
    /// The number of digits as written, with leading zeros but without prefix and underscores.
    pub digits: u32,
}

impl ParsedWord {
    pub fn parse(cell: &str, radix: NumberBase) -> Result<ParsedWord, String> {
        let prefix = if radix == NumberBase::Binary { "0b" } else { "0x" };
        let digit_bits = radix.bits_per_digit() as usize;
        let digits = cell.get(2..).filter(|_| has_prefix(cell, prefix)).unwrap_or(cell);
        let (digits, most) = (digits.replace('_', ""), 64_usize.div_ceil(digit_bits));
        match u64::from_str_radix(&digits, 1 << digit_bits) {
            Ok(bits) if digits.len() <= most && !digits.starts_with('+') => {
                Ok(ParsedWord { bits, digits: digits.len() as u32 })
            }
            _ if CellSyntax::Words.is_number(cell) && digits.contains(is_unknown_digit) => {
                Err(format!(
                    "{:?} has unknown bits; write a value in its place, or remove the line",
                    excerpt(cell)
                ))
            }
            _ => {
                Err(format!("{:?} is not a {radix} number of at most {most} digits", excerpt(cell)))
            }
        }
    }
}

/// Whether `cell` starts with `prefix`, in either letter case.
pub fn has_prefix(cell: &str, prefix: &str) -> bool {
    cell.get(..prefix.len()).is_some_and(|lead| lead.eq_ignore_ascii_case(prefix))
}
