//! Decides which columns of a text table hold the samples, and adds a note for the user where the
//! decision is a guess.
//!
//! Columns count from 0 in the code and from 1 in messages.

use super::cell::{Separator, excerpt};
use super::head::TableHead;
use super::syntax::CellSyntax;
use super::table::TextTable;
use super::text_file::TextFile;
use super::trend::Trend;
use super::{channel_columns, names};
use crate::error::{Fault, refuse};

/// A `$readmemh` line with at least this many words holds consecutive samples. A shorter line may
/// be an index, I and Q.
const MIN_DUMP_WORDS: usize = 4;

/// Returns the table below `head`, with its sample columns picked.
pub fn find_table(
    file: &TextFile,
    head: &TableHead,
    syntax: CellSyntax,
) -> Result<TextTable, Fault> {
    let mut table = TextTable::new(&file.bytes, head, syntax);
    // This is true if each of several channels has been given its own columns.
    if channel_columns::pick(file, &mut table)? {
        return Ok(table);
    }
    let is_dump =
        file.is_readmem() && syntax == CellSyntax::Words && head.separator == Separator::Spaces;
    let count = head.cell_count();
    if !file.options.columns.is_empty() {
        table.columns = file.picked_columns();
    } else if let Some(named) = &head.named {
        table.columns = named.clone();
    } else if !head.radixes.is_empty() {
        table.columns = probes(head);
        if table.columns.len() != 1 {
            return Err(unclear_columns(count));
        }
    } else if is_dump && count >= MIN_DUMP_WORDS && are_of_one_length(&head.cells()) {
        table = table.with_a_row_for_each_word();
        table.notes.push(format!(
            "line {} has {count} words, and each was read as a sample; if they are columns, pick with --columns",
            head.first_row.number
        ));
    } else if count > 3 {
        return Err(unclear_columns(count));
    } else if count > 1 && is_named_index(&table, count - 1) {
        table.columns = (0..count - 1).collect();
    } else if count > 1 {
        table.columns = (usize::from(has_index(file, &mut table)?)..count).collect();
        table.notes.extend(rising_last_column(&table));
    } else if is_named_index(&table, 0) {
        refuse!("the only column is an index or a time; if it holds the samples, give --columns 1");
    } else {
        table.notes.extend(rising_last_column(&table));
    }
    if let (&[re, im], None, []) = (&table.columns[..], &head.named, &file.options.columns[..])
        && let (Some(re), Some(im)) = (head.header.get(re), head.header.get(im))
    {
        table.notes.push(format!(
            "read {:?} as the real part and {:?} as the imaginary; --columns picks others",
            excerpt(re),
            excerpt(im)
        ));
    }
    Ok(table)
}

/// If the header names `re` and `im`, returns a note that lists its other, unread columns. The note
/// omits the columns in `used`, a leading index and a logic analyser's own columns.
pub fn unread_columns(head: &TableHead, used: &[usize]) -> Option<String> {
    let parts = head.named.as_ref()?;
    let unread = head.header.iter().enumerate().filter(|(column, name)| {
        let is_used = parts.contains(column) || used.contains(column);
        let is_index = *column == 0 && names::is_index(name);
        !(is_used || is_index || names::is_analyser_column(name))
    });
    let names: Vec<&str> = unread.map(|(_, name)| name.as_str()).collect();
    (!names.is_empty()).then(|| {
        format!(
            "other columns were left unread: {:?}; --columns picks them",
            excerpt(&names.join(", "))
        )
    })
}

/// Whether all words have the same length. Words of different lengths are different signals.
fn are_of_one_length(words: &[&str]) -> bool {
    words.iter().all(|word| word.len() == words[0].len())
}

/// Returns the columns of a logic analyser's export that hold the user's signals.
pub fn probes(head: &TableHead) -> Vec<usize> {
    let is_probe = |&column: &usize| {
        !head.header.get(column).is_some_and(|name| names::is_analyser_column(name))
    };
    (0..head.cell_count()).filter(is_probe).collect()
}

/// Whether `column` is named like an index and rises evenly. A later column counts only if the
/// first column is not named like an index too.
fn is_named_index(table: &TextTable, column: usize) -> bool {
    let is_only_one = column == 0 || !table.head.is_named_index(0);
    table.head.is_named_index(column) && is_only_one && Trend::of(table, column) == Trend::Even
}

/// Returns a note if the last column rises evenly. The column is still read as samples: an index
/// would be followed by data, so this one is more likely a ramp signal.
fn rising_last_column(table: &TextTable) -> Option<String> {
    let (last, is_declared) = (table.head.cell_count() - 1, table.head.comment.is_some());
    (!is_declared && Trend::of(table, last) == Trend::Even).then(|| {
        format!("column {} rises evenly, like an index, but was read as samples", last + 1)
    })
}

/// Whether the first of two or three columns is an index or a time. A guess adds a note to `table`.
fn has_index(file: &TextFile, table: &mut TextTable) -> Result<bool, Fault> {
    let cells = table.head.cells();
    // Two columns may be I and Q, unless the second is itself complex, like `1+2j`.
    let is_pair = cells.len() == 2 && !cells[1].trim_end_matches(')').ends_with(['i', 'j']);
    // A comment with a width is what pipefft writes above its two columns of I and Q.
    if is_pair && table.head.comment.is_some_and(|comment| comment.bits.is_some()) {
        return Ok(false);
    }
    // A `.hex` file that pipefft wrote may have lost its width comment. Its two columns are I and
    // Q, even if I is a ramp.
    let may_be_own_output = is_pair
        && file.has_readmem_extension
        && table.syntax == CellSyntax::Words
        && cells[0].len() == cells[1].len();
    let is_named = table.head.is_named_index(0);
    let (has_index, note) = match Trend::of(table, 0) {
        Trend::Falls if is_named && is_pair && Trend::of(table, 1) == Trend::Even => refuse!(
            "column 1 is named like an index, but it is column 2 that rises; pick the samples with --columns 1"
        ),
        Trend::Falls if is_named => (
            true,
            "column 1 is named like an index and was left out, but does not rise; if it is I, give --columns 1,2",
        ),
        Trend::Uneven | Trend::Unclear if is_named && table.has_three_rows() => (
            true,
            "column 1 is named like an index and does not rise evenly, but the rows were read one after the other",
        ),
        _ if is_named => return Ok(true),
        Trend::Even | Trend::Uneven if may_be_own_output => (
            false,
            "column 1 rises like an index, but $readmemh text has none, so it was read as I; --columns 2 leaves it out",
        ),
        Trend::Uneven => refuse!(
            "column 1 rises in uneven steps; if it is a time, leave it out with --columns {}, and if it is I, give --columns 1,2",
            if cells.len() == 2 { "2" } else { "2,3" }
        ),
        Trend::Counting | Trend::Unclear | Trend::Falls if is_pair => return Ok(false),
        Trend::Even | Trend::Counting => (
            true,
            "column 1 rises evenly, so it was left out as an index or a time; if it is I, give --columns 1,2",
        ),
        Trend::Unclear | Trend::Falls => return Err(unclear_columns(cells.len())),
    };
    table.notes.push(note.to_owned());
    Ok(has_index)
}

fn unclear_columns(count: usize) -> Fault {
    Fault(format!(
        "the table has {count} columns and no header names them re and im; pick one or two with --columns"
    ))
}
