//! The two ways in which text writes numbers.

use super::cell::{self, excerpt};
use crate::numbers::Radix;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellSyntax {
    Decimal,
    /// Bit patterns, with the comments and addresses of `$readmemh`.
    Words,
}

impl CellSyntax {
    /// A word with unknown bits counts, so that it is refused and not taken for a title.
    pub fn is_number(self, cell: &str) -> bool {
        let is_digit = |c: char| c.is_ascii_hexdigit() || c == '_' || is_unknown_digit(c);
        match self {
            CellSyntax::Decimal => cell::parse(cell).is_some(),
            CellSyntax::Words => !cell.is_empty() && cell.chars().all(is_digit),
        }
    }
}

fn is_unknown_digit(c: char) -> bool {
    matches!(c, 'x' | 'X' | 'z' | 'Z' | '?')
}

pub struct ParsedWord {
    pub bits: u64,
    pub digits: u32,
}

impl ParsedWord {
    pub fn parse(cell: &str, radix: Radix) -> Result<ParsedWord, String> {
        let prefix = if radix == Radix::Binary { "0b" } else { "0x" };
        let step = radix.bits_per_digit() as usize;
        let digits = cell.get(2..).filter(|_| has_prefix(cell, prefix)).unwrap_or(cell);
        let (digits, most) = (digits.replace('_', ""), 64_usize.div_ceil(step));
        match u64::from_str_radix(&digits, 1 << step) {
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

pub fn has_prefix(cell: &str, prefix: &str) -> bool {
    cell.get(..prefix.len()).is_some_and(|lead| lead.eq_ignore_ascii_case(prefix))
}
