//! Lines of bare numbers below any titles: a column, a row, or the body of an array.
//!
//! MATLAB's `.fcf` file is such a column, below the title `Numerator:`.

use super::list::{Item, List, cells};
use super::notation::{decimal, is_hexadecimal};
use super::source_lines::SourceLines;
use super::{CoefficientOptions, titles};
use crate::error::{Fault, refuse};
use crate::text::{Line, Memory, Separator, is_table_header};

/// A table with an index, I and Q has three columns, so only longer rows are surely a list.
const WIDEST_TABLE: usize = 3;

struct Row {
    /// An empty item stands for a cell that was left empty.
    items: Vec<Item>,
    line: u64,
    /// It ends in a comma, as a line of an array does.
    is_continued: bool,
}

/// `None` if the text is a table with columns, or holds words whose width the sample reader has to work out.
pub fn find(
    source: &SourceLines,
    is_memory: bool,
    options: &CoefficientOptions,
) -> Result<Option<List>, Fault> {
    let is_memory = is_memory && !source.lines.iter().any(|line| line.text.contains('.'));
    if (is_memory || source.declaration.is_some()) && options.bits.is_none() {
        return Ok(None);
    }
    let (titles, lines) = source.lines.split_at(titles::count(&source.lines, is_memory));
    if titles.iter().any(|title| is_table_header(&title.text)) {
        return Ok(None);
    }
    let (radix, bits) =
        source.declaration.map_or((source.fcf_radix, None), |it| (Some(it.radix), it.bits));
    let notes = Vec::from_iter(titles::skip(titles, lines)?);
    let mut list = List { form: "a list", radix, bits, is_memory, notes, ..List::default() };
    let mut rows = rows(lines)?;
    list.notes.extend(drop_empty_columns(&mut rows));
    let are_words =
        is_memory || radix.is_some() || rows.iter().flat_map(|row| &row.items).any(is_word_only);
    // An imaginary part in a third column needs an index in the first, which words do not have.
    let widest_table = if options.are_real || are_words { 2 } else { WIDEST_TABLE };
    match columns(&rows, titles.last(), widest_table) {
        Some(2) if are_words && !is_memory && starts_with_index(&rows) => {
            rows.iter_mut().for_each(|row| drop(row.items.remove(0)));
            list.notes.push("column 1 counts the rows, so it was left out as an index".to_owned());
        }
        Some(2) if are_words => list.has_pairs = true,
        Some(_) => return Ok(None),
        // To `$readmemh` the end of a line means nothing.
        None if is_memory => {}
        None => list.notes.extend(check_is_list(&rows, widest_table)?),
    }
    list.items = rows.into_iter().flat_map(|row| row.items).collect();
    Ok(Some(list))
}

fn is_word_only(item: &Item) -> bool {
    is_hexadecimal(&item.text) && decimal(&item.text).is_none()
}

fn rows(lines: &[Line]) -> Result<Vec<Row>, Fault> {
    let mut addresses = Memory::default();
    let mut rows = Vec::new();
    for Line { number, text } in lines {
        let text =
            addresses.without_addresses(text).map_err(|reason| Fault::on_line(*number, reason))?;
        let (items, is_continued) = (cells(&text, *number), text.ends_with(','));
        rows.extend((!items.is_empty()).then_some(Row { items, line: *number, is_continued }));
    }
    Ok(rows)
}

/// A sheet may have empty columns to the left of its values. Returns a note where one may be a missing value.
fn drop_empty_columns(rows: &mut [Row]) -> Option<String> {
    let blank = |row: &Row| row.items.iter().take_while(|item| item.text.is_empty()).count();
    let margin = rows.iter().map(blank).min().unwrap_or(0);
    rows.iter_mut().for_each(|row| drop(row.items.drain(..margin)));
    (margin > 0 && rows.len() == 1)
        .then(|| "the row starts with an empty cell, which was skipped; if a value is missing there, fill it in".to_owned())
}

/// Whether the rows end in commas as the lines of an array do. A sheet's empty column gives the last one a comma too.
fn is_array_body(rows: &[Row]) -> bool {
    let [above @ .., last] = rows else { return false };
    let is_sheet = last.is_continued
        && above.iter().all(|row| row.items.len() == last.items.len())
        && last.items.len() <= WIDEST_TABLE;
    !above.is_empty() && above.iter().all(|row| row.is_continued) && !is_sheet
}

/// How many columns there are, if the rows are a table whose columns hold different things.
fn columns(rows: &[Row], header: Option<&Line>, widest_table: usize) -> Option<usize> {
    let count = rows.first()?.items.len();
    let is_named = header.is_some_and(|header| {
        Separator::guess(&header.text, false).split(&header.text).len() == count
    });
    let is_table = rows.len() > 1
        && count > 1
        && rows.iter().all(|row| row.items.len() == count)
        && !is_array_body(rows)
        && (count <= widest_table || is_named || (rows.len() > 2 && starts_with_index(rows)));
    is_table.then_some(count)
}

/// Whether the first column counts the rows, from 0 or from 1.
fn starts_with_index(rows: &[Row]) -> bool {
    let is_index = |(index, row): (u32, &Row)| {
        let text = &row.items[0].text;
        decimal(text) == Some(f64::from(index).into()) || u32::from_str_radix(text, 16) == Ok(index)
    };
    [0, 1].into_iter().any(|start| (start..).zip(rows).all(is_index))
}

/// Refuses rows that are more likely a damaged table. Returns a note where the reading is a guess.
fn check_is_list(rows: &[Row], widest_table: usize) -> Result<Option<String>, Fault> {
    let Some(first) = rows.first().filter(|_| !is_array_body(rows)) else { return Ok(None) };
    let count = first.items.len();
    if let Some(row) = rows.iter().find(|row| count <= widest_table && row.items.len() != count) {
        refuse!(
            "the count of numbers is {1} on line {0} and {count} on line {2}; give one on each line, with a decimal point",
            row.line,
            row.items.len(),
            first.line
        );
    }
    let spacing = |pair: &[Row]| pair[1].line - pair[0].line;
    let usual_spacing = rows.windows(2).map(spacing).min().filter(|_| rows.len() > 2).unwrap_or(1);
    // Above a column without a name, pandas writes the header 0.
    let may_be_header =
        first.items[0].text == "0" && rows[1..].iter().all(|row| row.items[0].text.contains('.'));
    Ok(match (rows.len(), count) {
        (1, 2) if !first.items.iter().any(Item::is_complex) => Some(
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
