//! Reads AMD (Xilinx) `.coe` files: statements of the form `keyword = value;`, the last of which
//! holds the numbers.
//!
//! The syntax follows AMD's UG896. Keywords are case-insensitive, the text after a semicolon is a
//! comment, and keywords after the data are ignored.

use super::list::{TokenList, tokens};
use super::notation::MAX_BITS;
use super::source_lines::SourceLines;
use crate::error::{Fault, refuse};
use crate::numbers::NumberBase;
use crate::text::{TextLine, excerpt, is_meant_as_number};

const RADIX_KEYWORDS: [&str; 2] = ["radix", "memory_initialization_radix"];
const DATA_KEYWORDS: [&str; 3] = ["coefdata", "memory_initialization_vector", "memdata"];
const WIDTH_KEYWORD: &str = "coefficient_width";

/// Returns the numbers of a `.coe` file, or `None` if no line has a radix or data keyword. The
/// file's name does not matter.
pub fn find(source: &SourceLines) -> Result<Option<TokenList>, Fault> {
    let has =
        |keywords: &[&str], line| statement(line).is_some_and(|(key, _)| keywords.contains(&&*key));
    let Some(start) = source.lines.iter().position(|line| has(&DATA_KEYWORDS, line)) else {
        return match source.lines.iter().find(|line| has(&RADIX_KEYWORDS, line)) {
            Some(line) => refuse!(
                "line {}: this is a .coe file, but no line starts with `coefdata =` or `memory_initialization_vector =`",
                line.number
            ),
            None => Ok(None),
        };
    };
    let mut list = TokenList { form: "a .coe file", ..TokenList::default() };
    source.lines[..start].iter().try_for_each(|line| read_setting(line, &mut list))?;
    read_data(&source.lines[start..], &mut list)?;
    Ok(Some(list))
}

/// Splits `keyword = value` into the keyword, in lower case, and the value.
fn statement(line: &TextLine) -> Option<(String, &str)> {
    let (keyword, value) = line.text.split(';').next()?.split_once('=')?;
    Some((keyword.trim().to_ascii_lowercase(), value.trim()))
}

/// Reads a line above the data, and stores in `list` any radix or width that the line sets.
fn read_setting(line: &TextLine, list: &mut TokenList) -> Result<(), Fault> {
    let number = line.number;
    match statement(line) {
        Some((keyword, value)) if RADIX_KEYWORDS.contains(&&*keyword) => {
            list.radix = Some(match value {
                "2" => NumberBase::Binary,
                "10" => NumberBase::Decimal,
                "16" => NumberBase::Hexadecimal,
                _ => refuse!(
                    "line {number}: the radix must be 2, 10 or 16, not {:?}",
                    excerpt(value)
                ),
            });
        }
        Some((keyword, value)) if keyword == WIDTH_KEYWORD => match value.parse() {
            Ok(bits @ 2..=MAX_BITS) => list.bits = Some(bits),
            _ => refuse!(
                "line {number}: the width must be from 2 to {MAX_BITS}, not {:?}",
                excerpt(value)
            ),
        },
        None if is_meant_as_number(line.text.trim_start()) => {
            refuse!("line {number}: this number stands ahead of the keyword that starts the data")
        }
        _ => {}
    }
    Ok(())
}

/// Adds the numbers of the data statement to `list`. The first of `lines` holds the data keyword.
fn read_data(lines: &[TextLine], list: &mut TokenList) -> Result<(), Fault> {
    let mut has_ended = false;
    for (index, line) in lines.iter().enumerate() {
        let text = line.text.trim_start();
        let text = text.split_once('=').filter(|_| index == 0).map_or(text, |(_, data)| data);
        let (data, comment) = text.split_once(';').unwrap_or((text, ""));
        if data.is_empty() || (has_ended && statement(line).is_some()) {
            continue;
        }
        // A comment that holds only numbers is taken for more data, as in `1;2;3;`. The 0 is a line
        // number, which is not used.
        if has_ended
            || tokens(comment, 0).iter().all(|token| is_meant_as_number(&token.text))
                && !comment.trim().is_empty()
        {
            refuse!(
                "line {}: numbers follow the semicolon that ends the data; separate them all with commas",
                line.number
            );
        }
        list.tokens.extend(tokens(data, line.number));
        // A semicolon ends the data, except after a comma, where it only starts a comment.
        has_ended = text.contains(';') && !data.trim_end().ends_with(',');
    }
    Ok(())
}
