//! Reads coefficients that are written as lines of bare numbers: a column, a row, or an array's
//! body without its brackets. Title lines may come first, as `Numerator:` does in MATLAB's `.fcf`
//! file.

use super::list::{Token, TokenList, cells};
use super::notation::{decimal, is_hexadecimal};
use super::source_lines::SourceLines;
use super::{CoefficientOptions, titles};
use crate::error::{Fault, refuse};
use crate::text::{ReadmemFilter, Separator, TextLine, is_table_header};

/// The most columns of a table without a header: an index, I and Q. Longer rows are usually one
/// list that is wrapped over several lines.
const MAX_TABLE_COLUMNS: usize = 3;

struct ListRow {
    /// The row's numbers. An empty token stands for an empty cell.
    tokens: Vec<Token>,
    line: u64,
    /// The row ends in a comma, as a line of an array does.
    is_continued: bool,
}

/// Returns the numbers as a list. The result is `None` if the reader for sample files should take
/// over: for a table with columns, or for words of unknown width. `is_readmem` is true for a file
/// named `.hex` or `.mem`.
pub fn find(
    source: &SourceLines,
    is_readmem: bool,
    options: &CoefficientOptions,
) -> Result<Option<TokenList>, Fault> {
    // A decimal point shows that the numbers are not words, whatever the extension.
    let is_readmem = is_readmem && !source.lines.iter().any(|line| line.text.contains('.'));
    if (is_readmem || source.declaration.is_some()) && options.bits.is_none() {
        return Ok(None);
    }
    let (titles, lines) = source.lines.split_at(titles::count(&source.lines, is_readmem));
    // A header such as `re,im`, or a logic analyser's row of radixes, marks a table.
    if titles.iter().any(|title| is_table_header(&title.text)) {
        return Ok(None);
    }
    let (radix, bits) =
        source.declaration.map_or((source.fcf_radix, None), |it| (Some(it.radix), it.bits));
    // `skip` refuses a title that may hold a coefficient, and may return a note.
    let notes = Vec::from_iter(titles::skip(titles, lines)?);
    let mut list =
        TokenList { form: "a list", radix, bits, is_readmem, notes, ..TokenList::default() };
    let mut rows = rows(lines)?;
    list.notes.extend(drop_empty_columns(&mut rows));
    let are_words =
        is_readmem || radix.is_some() || rows.iter().flat_map(|row| &row.tokens).any(is_word_only);
    // Three columns would be an index, I and Q. Real values and hexadecimal or binary words are
    // never read that way, so their tables have at most two columns.
    let max_columns = if options.are_real || are_words { 2 } else { MAX_TABLE_COLUMNS };
    match columns(&rows, titles.last(), max_columns) {
        Some(2) if are_words && !is_readmem && starts_with_index(&rows) => {
            rows.iter_mut().for_each(|row| drop(row.tokens.remove(0)));
            list.notes.push("column 1 counts the rows, so it was left out as an index".to_owned());
        }
        // The two columns are real and imaginary parts.
        Some(2) if are_words => list.has_pairs = true,
        Some(_) => return Ok(None),
        // `$readmemh` ignores line breaks, so its rows may have any length.
        None if is_readmem => {}
        None => list.notes.extend(check_is_list(&rows, max_columns)?),
    }
    list.tokens = rows.into_iter().flat_map(|row| row.tokens).collect();
    Ok(Some(list))
}

/// Whether the token parses as hexadecimal but not as decimal.
fn is_word_only(token: &Token) -> bool {
    is_hexadecimal(&token.text) && decimal(&token.text).is_none()
}

/// Splits each line into cells, after removing the `@address` markers of `$readmemh`.
fn rows(lines: &[TextLine]) -> Result<Vec<ListRow>, Fault> {
    let mut addresses = ReadmemFilter::default();
    let mut rows = Vec::new();
    for TextLine { number, text } in lines {
        let text =
            addresses.without_addresses(text).map_err(|reason| Fault::on_line(*number, reason))?;
        let (tokens, is_continued) = (cells(&text, *number), text.ends_with(','));
        rows.extend((!tokens.is_empty()).then_some(ListRow {
            tokens,
            line: *number,
            is_continued,
        }));
    }
    Ok(rows)
}

/// Drops the empty columns that a spreadsheet may have to the left of its values. Returns a note if
/// there is only one row, where the empty cell may instead be a missing value.
fn drop_empty_columns(rows: &mut [ListRow]) -> Option<String> {
    let blank = |row: &ListRow| row.tokens.iter().take_while(|token| token.text.is_empty()).count();
    // A row keeps its last cell even if that is empty, so that no row is left without cells.
    let margin = rows.iter().map(|row| blank(row).min(row.tokens.len() - 1)).min().unwrap_or(0);
    rows.iter_mut().for_each(|row| drop(row.tokens.drain(..margin)));
    (margin > 0 && rows.len() == 1)
        .then(|| "the row starts with an empty cell, which was skipped; if a value is missing there, fill it in".to_owned())
}

/// Whether the rows end in commas, as the lines of an array do. Short rows of equal length that all
/// end in a comma, including the last, are instead a spreadsheet with an empty column.
fn is_array_body(rows: &[ListRow]) -> bool {
    let [above @ .., last] = rows else { return false };
    let is_sheet = last.is_continued
        && above.iter().all(|row| row.tokens.len() == last.tokens.len())
        && last.tokens.len() <= MAX_TABLE_COLUMNS;
    !above.is_empty() && above.iter().all(|row| row.is_continued) && !is_sheet
}

/// Returns the number of columns if the rows are a table, and `None` if they are one wrapped list.
/// Rows longer than `max_columns` are a table only with a matching header or an index column.
fn columns(rows: &[ListRow], header: Option<&TextLine>, max_columns: usize) -> Option<usize> {
    let count = rows.first()?.tokens.len();
    // The header has a name for each column. `false` allows a comma to be its separator.
    let is_named = header.is_some_and(|header| {
        Separator::guess(&header.text, false).split(&header.text).len() == count
    });
    let is_table = rows.len() > 1
        && count > 1
        && rows.iter().all(|row| row.tokens.len() == count)
        && !is_array_body(rows)
        && (count <= max_columns || is_named || (rows.len() > 2 && starts_with_index(rows)));
    is_table.then_some(count)
}

/// Whether the first column counts the rows, from 0 or from 1.
fn starts_with_index(rows: &[ListRow]) -> bool {
    let is_index = |(index, row): (u32, &ListRow)| {
        let text = &row.tokens[0].text;
        decimal(text) == Some(f64::from(index).into()) || u32::from_str_radix(text, 16) == Ok(index)
    };
    [0, 1].into_iter().any(|start| (start..).zip(rows).all(is_index))
}

/// Refuses short rows of unequal length, which are probably a damaged table. Returns a note if
/// reading the rows as one list is a guess.
fn check_is_list(rows: &[ListRow], max_columns: usize) -> Result<Option<String>, Fault> {
    let Some(first) = rows.first().filter(|_| !is_array_body(rows)) else { return Ok(None) };
    let count = first.tokens.len();
    if let Some(row) = rows.iter().find(|row| count <= max_columns && row.tokens.len() != count) {
        refuse!(
            "the count of numbers is {1} on line {0} and {count} on line {2}; give one on each line, with a decimal point",
            row.line,
            row.tokens.len(),
            first.line
        );
    }
    let spacing = |pair: &[ListRow]| pair[1].line - pair[0].line;
    let usual_spacing = rows.windows(2).map(spacing).min().filter(|_| rows.len() > 2).unwrap_or(1);
    // pandas writes the header `0` above an unnamed column.
    let may_be_header =
        first.tokens[0].text == "0" && rows[1..].iter().all(|row| row.tokens[0].text.contains('.'));
    Ok(match (rows.len(), count) {
        (1, 2) if !first.tokens.iter().any(Token::is_complex) => Some(
            "the two numbers were read as two real values; one complex value is written 1+2j"
                .to_owned(),
        ),
        (1, _) => None,
        (_, 1) if may_be_header => Some(format!(
            "the 0 on line {} was read as the first value; pandas writes it as a header, unless told header=False",
            first.line
        )),
        (_, 1) => rows.windows(2).find(|pair| spacing(pair) > usual_spacing).map(|pair| {
            format!(
                "line {} holds no number and was skipped; if a value is missing there, fill it in",
                pair[0].line + 1
            )
        }),
        _ => Some(format!("the {} lines were read one after the other, as one list", rows.len())),
    })
}
