//! Finds the first row of samples in a text table, and interprets the lines above it.
//!
//! Any line above the first row, other than a comment, is called a title. The header is the title
//! that names the columns.
//!
//! The picked columns are those that the user lists with `--columns`.

use super::cell::{Separator, excerpt, is_meant_as_number, not_a_number};
use super::declaration::{DeclaredFormat, first_radix};
use super::lines::{LineReader, TextLine};
use super::names::{is_index, named_columns};
use super::syntax::CellSyntax;
use super::text_file::TextFile;
use crate::error::{Fault, refuse};

const MAX_TITLE_LINES: usize = 1000;

#[derive(Clone)]
pub struct TableHead {
    pub first_row: TextLine,
    pub separator: Separator,
    /// The names of the columns. The list is empty if the table has no header.
    pub header: Vec<String>,
    /// The real and the imaginary column, from 0, if the header names both and `--columns` is not
    /// given.
    pub named: Option<Vec<usize>>,
    /// The radix of each column, such as `HEX`, in a logic analyser's export. Otherwise empty.
    pub radixes: Vec<String>,
    /// The radix and width that a comment above the table declares.
    pub comment: Option<DeclaredFormat>,
    /// Messages for the user about skipped titles and a nonzero start address.
    pub notes: Vec<String>,
}

impl TableHead {
    pub fn find(file: &TextFile, syntax: CellSyntax) -> Result<TableHead, Fault> {
        let mut lines = LineReader::open(&file.bytes, syntax);
        let mut titles = read_to_first_row(&mut lines, file, syntax)?;
        let first_row = titles.pop().unwrap_or_default();
        let radixes = titles.pop_if(|title| is_radix_row(title, file));
        let name_columns = |title| Some((title, named_columns(&file.cells(title))?));
        let named =
            titles.iter().rev().find_map(name_columns).filter(|_| file.options.columns.is_empty());
        let (named_row, named) = named.unzip();
        let separator = file.separator(named_row.unwrap_or(&first_row));
        let split =
            |line: &TextLine| separator.split(&line.text).into_iter().map(str::to_owned).collect();
        let mut head = TableHead {
            separator,
            header: named_row.or(titles.last()).map_or(Vec::new(), split),
            named,
            radixes: radixes.as_ref().map_or(Vec::new(), split),
            comment: lines.declaration,
            notes: Vec::new(),
            first_row,
        };
        if head.is_pandas_default() || radixes.is_some() {
            titles.pop();
        } else if head.named.is_none() {
            head.check_no_title_is_a_row(&titles, syntax)?;
        }
        if head.named.is_none() && head.header.len() != head.cell_count() {
            head.header.clear();
        }
        head.notes.extend(skipped_titles(&titles, file, syntax));
        // `base` is the `@address` of the first word in a `$readmemh` file.
        if let base @ 1.. = lines.readmem.base {
            head.notes
                .push(format!("the words start at address @{base:x}, which was read as sample 0"));
        }
        Ok(head)
    }

    /// Returns the cells of the first row of samples.
    pub fn cells(&self) -> Vec<&str> {
        self.separator.split(&self.first_row.text)
    }

    /// Returns the number of columns in the table.
    pub fn cell_count(&self) -> usize {
        if self.named.is_some() { self.header.len() } else { self.cells().len() }
    }

    /// Whether the header gives `column` the name of an index or a time, such as `n` or `time`.
    pub fn is_named_index(&self, column: usize) -> bool {
        self.header.get(column).is_some_and(|name| is_index(name))
    }

    /// Whether the header is like `,0,1`, which pandas writes for unnamed columns.
    fn is_pandas_default(&self) -> bool {
        self.header.first().is_some_and(String::is_empty)
            && self.header[1..].iter().zip(0..).all(|(cell, n)| *cell == n.to_string())
    }

    /// Refuses a title that is probably a damaged row of samples, so that no sample is silently
    /// dropped. Metadata such as `Rate,48000` passes if a blank line or a header separates it from
    /// the first row.
    fn check_no_title_is_a_row(
        &self,
        titles: &[TextLine],
        syntax: CellSyntax,
    ) -> Result<(), Fault> {
        let (mut below, mut result) = (self.first_row.number, Ok(()));
        for title in titles.iter().rev() {
            let above = self.separator.split(&title.text);
            let is_adjacent = std::mem::replace(&mut below, title.number) == title.number + 1;
            let is_like_a_row = above.first().is_some_and(|first| is_meant_as_number(first));
            match check_is_no_row(title, &above, syntax) {
                Err(fault)
                    if above.len() == self.cell_count() && (is_adjacent || is_like_a_row) =>
                {
                    result = Err(fault)
                }
                _ => break,
            }
        }
        result
    }
}

/// Returns the titles, followed by the first row of samples as the last element.
fn read_to_first_row(
    lines: &mut LineReader,
    file: &TextFile,
    syntax: CellSyntax,
) -> Result<Vec<TextLine>, Fault> {
    // `named` holds the separator and the `re` and `im` columns of the latest header.
    let (mut read, mut named) = (Vec::<TextLine>::new(), None::<(Separator, Vec<usize>)>);
    // `first_labelled` is the index in `read` of the first line with a label in column 1 and
    // numbers in the picked columns, such as `Rate,48000` with `--columns 2`. That line is the
    // first row, unless rows that start with a number follow.
    let mut first_labelled = None;
    while let Some(line) = lines.next()?.filter(|_| read.len() <= MAX_TITLE_LINES) {
        let (cells, picked) = (file.cells(&line), file.picked_columns());
        let is_number = |cell: &&str| syntax.is_number(cell);
        let is_like_a_number = |cell: &&str| is_meant_as_number(cell) || is_number(cell);
        let must_be_row = read.last().is_some_and(|above| is_radix_row(above, file));
        let is_row = match &named {
            _ if !picked.is_empty() => {
                let selected = picked.iter().filter_map(|&column| cells.get(column).copied());
                let mut filled = selected.filter(|cell| !cell.is_empty()).peekable();
                filled.peek().is_some() && filled.all(|cell| is_number(&cell))
            }
            Some((separator, columns)) => {
                let cells = separator.split(&line.text);
                columns.iter().filter_map(|&column| cells.get(column)).any(is_like_a_number)
            }
            None => cells.iter().all(is_number),
        };
        let starts_with_number = cells.first().is_some_and(is_like_a_number);
        if must_be_row || (is_row && (starts_with_number || picked.is_empty())) {
            read.push(line);
            return Ok(read);
        }
        check_may_be_a_title(&line, file, syntax, is_row)?;
        let is_blank_led = cells.first().is_some_and(|first| first.is_empty());
        named = named_columns(&cells).map(|columns| (file.separator(&line), columns)).or(named);
        first_labelled = first_labelled.or(is_row.then_some(read.len()));
        // Some oscilloscopes write metadata to the left of the first rows. A row with an empty
        // first cell shows that the metadata has ended, so the labelled lines were rows.
        if is_row && is_blank_led && first_labelled < Some(read.len()) {
            break;
        }
        read.push(line);
    }
    if let Some(first) = first_labelled {
        read.truncate(first + 1);
        return Ok(read);
    }
    read.iter().try_for_each(|line| check_is_no_row(line, &file.cells(line), syntax))?;
    if read.len() > MAX_TITLE_LINES {
        refuse!("the first {MAX_TITLE_LINES} lines hold no samples");
    }
    refuse!("the file holds no samples, only titles and comments")
}

/// Whether `line` is the row of a logic analyser's export that gives each column's radix.
fn is_radix_row(line: &TextLine, file: &TextFile) -> bool {
    file.cells(line).iter().any(|cell| first_radix(cell).is_some())
}

/// Refuses a line that must not be skipped as a title: Intel HEX, `.coe` or `.mif` syntax, or any
/// text in a `$readmemh` file. `is_row` is true if the line's sample columns hold numbers.
fn check_may_be_a_title(
    line: &TextLine,
    file: &TextFile,
    syntax: CellSyntax,
    is_row: bool,
) -> Result<(), Fault> {
    let (number, text) = (line.number, line.text.trim_start());
    let is_intel_hex = text.strip_prefix(':').is_some_and(|rest| CellSyntax::Words.is_number(rest));
    if is_intel_hex || text.to_ascii_lowercase().replace(' ', "").contains("_radix=") {
        refuse!(
            "line {number}: this is Intel HEX, .coe or .mif text, which is not read; save the words alone, one sample on each line"
        );
    }
    if syntax == CellSyntax::Words && file.has_readmem_extension && !is_row {
        refuse!(
            "line {number}: {:?} is no row of hexadecimal words, and $readmemh text has no titles; start a title with //, or for a decimal table give --format csv",
            excerpt(text)
        );
    }
    Ok(())
}

/// Refuses a line that looks like a damaged row: some cell is meant as a number, and some cell does
/// not parse as one.
fn check_is_no_row(line: &TextLine, cells: &[&str], syntax: CellSyntax) -> Result<(), Fault> {
    let Some(bad) = cells.iter().find(|cell| !syntax.is_number(cell)) else { return Ok(()) };
    if !cells.iter().any(|cell| is_meant_as_number(cell)) {
        return Ok(());
    }
    let mut reason = not_a_number(bad) + "; if the line is a title, start it with #";
    if cells.len() > 1 {
        reason += ", and if the column holds no samples, pick others with --columns";
    }
    Err(Fault::on_line(line.number, reason))
}

/// Returns a note for the user if any of the skipped titles could hold a sample.
fn skipped_titles(titles: &[TextLine], file: &TextFile, syntax: CellSyntax) -> Option<String> {
    let is_like_a_sample = |word: &str| {
        (word.len() > 1 && CellSyntax::Words.is_number(word)) || is_meant_as_number(word)
    };
    let mut doubtful = titles.iter().filter(|title| {
        let cells = file.cells(title);
        // A hexadecimal word with one mistyped digit looks like a title.
        let may_be_a_word = syntax == CellSyntax::Words && cells.len() <= 2;
        // A Verilog simulator prints `x` or `z` for an unknown or undriven value.
        let is_unknown = cells.iter().all(|cell| matches!(*cell, "x" | "X" | "z" | "Z"));
        let has_number = title.text.split([' ', '\t', ',', ';', '"', '=']).any(is_like_a_sample);
        named_columns(&cells).is_none() && (may_be_a_word || is_unknown || has_number)
    });
    let first = doubtful.next()?;
    let others = match doubtful.count() {
        0 => String::new(),
        count => format!(", and {count} more like it"),
    };
    Some(format!("skipped line {}, {:?}, as a title{others}", first.number, excerpt(&first.text)))
}
