//! Splits the text of a coefficient list into tokens, one for each number, and converts the tokens
//! to values once their radix is known.

use num_complex::Complex64;

use super::notation::{self, decimal};
use super::{CoefficientOptions, Coefficients};
use crate::error::{Fault, refuse};
use crate::numbers::NumberBase;
use crate::text::{Separator, excerpt, is_separator, parse_cell};

/// The note for two unnamed columns or channels that were read as complex values. They could also
/// be a stereo impulse response.
pub const PAIRS_NOTE: &str = "the two channels or columns were read as the real and imaginary parts of \
                              complex values; if they are left and right, or two filters, save each in a file \
                              of its own and make a core for each";

/// The text of one number, and its line number. Empty text stands for a missing value.
pub struct Token {
    pub text: String,
    pub line: u64,
}

impl Token {
    pub fn is_complex(&self) -> bool {
        parse_cell(&self.text).is_some_and(|value| value.is_complex)
    }
}

/// The numbers of a file as text, and what the file says about their format.
#[derive(Default)]
pub struct TokenList {
    pub tokens: Vec<Token>,
    /// The kind of list, for the summary that the user sees, such as "an array".
    pub form: &'static str,
    /// The tokens alternate between real and imaginary parts.
    pub has_pairs: bool,
    /// The radix, if the file declares one.
    pub radix: Option<NumberBase>,
    /// The word width, if the file declares one.
    pub bits: Option<u32>,
    /// The file is named `.hex` or `.mem`, so its numbers are hexadecimal or binary.
    pub is_readmem: bool,
    /// Messages about guesses that the user should check.
    pub notes: Vec<String>,
}

impl TokenList {
    /// Whether `holds` is true for the text of every token.
    pub fn all(&self, holds: impl Fn(&str) -> bool) -> bool {
        self.tokens.iter().all(|token| holds(&token.text))
    }

    /// Parses the tokens. `options.bits` is the word width from `--coefficient-bits`. The result's
    /// `reading` tells the user how the file was read.
    pub fn into_coefficients(
        mut self,
        options: &CoefficientOptions,
    ) -> Result<Coefficients, Fault> {
        if self.tokens.is_empty() {
            refuse!("the file holds no plain numbers, only other text");
        }
        if let Some(token) = self.tokens.iter().find(|token| token.text.is_empty()) {
            refuse!("line {}: a value is missing between two separators", token.line);
        }
        self.notes.extend(self.tokens.iter().find(|token| token.text.contains(',')).map(|token| {
            format!(
                "the comma in {:?}, and in others like it, was read as a decimal point",
                excerpt(&token.text)
            )
        }));
        let numbers = notation::detect(&mut self, options.bits)?;
        let value = |token: &Token| {
            notation::value(&token.text, numbers)
                .map_err(|reason| Fault::on_line(token.line, reason))
        };
        let mut values = self.tokens.iter().map(value).collect::<Result<Vec<_>, _>>()?;
        if self.has_pairs {
            values = values.chunks(2).map(|pair| pair[0] + pair[1] * Complex64::I).collect();
            self.notes.push(PAIRS_NOTE.to_owned());
        }
        let lines =
            self.tokens.iter().step_by(1 + usize::from(self.has_pairs)).map(|token| token.line);
        Ok(Coefficients {
            values,
            lines: lines.collect(),
            bits: numbers.bits,
            reading: format!("{}, {numbers}", self.form),
            notes: self.notes,
        })
    }
}

/// Splits line number `line` as a table row, which tells a decimal comma from a separating comma.
/// An empty cell gives an empty token.
pub fn cells(text: &str, line: u64) -> Vec<Token> {
    let body = text.trim_end_matches([',', ';', ' ', '\t']);
    let of_cell = |cell: &str| match cell.is_empty() || decimal(cell).is_some() {
        true => vec![Token { text: cell.to_owned(), line }],
        false => tokens(cell, line),
    };
    // `false`: a comma may be the separator, and is not known to be a decimal mark.
    Separator::guess(body, false).split(body).into_iter().flat_map(of_cell).collect()
}

/// Splits text from line number `line` at commas, semicolons and spaces. A complex number with
/// spaces, such as `1 + 2i`, stays one token.
pub fn tokens(text: &str, line: u64) -> Vec<Token> {
    let mut tokens = Vec::<Token>::new();
    for cell in text.split([',', ';', '\t']) {
        for (index, word) in cell.split(is_separator).filter(|word| !word.is_empty()).enumerate() {
            match tokens.last_mut() {
                Some(last) if index > 0 && is_continued_by(&last.text, word) => last.text += word,
                _ => tokens.push(Token { text: word.to_owned(), line }),
            }
        }
    }
    tokens
}

/// Whether `word` is the sign or the imaginary part of a complex number that begins with `start`.
fn is_continued_by(start: &str, word: &str) -> bool {
    let is_signed_imaginary = word.starts_with(['+', '-'])
        && parse_cell(&format!("{start}{word}")).is_some_and(|value| value.is_complex);
    matches!(word, "+" | "-") || start.ends_with(['+', '-']) || is_signed_imaginary
}
