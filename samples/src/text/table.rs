//! A text table whose sample columns are known, and a reader that makes one pass over its rows.

use std::ops::Range;

use super::cell::excerpt;
use super::head::TableHead;
use super::lines::{LineReader, TextLine};
use super::syntax::CellSyntax;
use crate::error::Fault;
use crate::file_slice::FileSlice;
use crate::placement::{Parts, SamplePlacement};

#[derive(Clone)]
pub struct TextTable {
    file: FileSlice,
    /// Whether the cells are decimal numbers or words.
    pub syntax: CellSyntax,
    /// The first row of samples, the separator and the column names (`header`). Its `named` is set
    /// if the header names both `re` and `im`.
    pub head: TableHead,
    /// The sample columns, from 0: one (real) or two (I and Q) for each selected channel.
    pub columns: Vec<usize>,
    /// The table's channels that `columns` belong to. Each line yields one sample for each channel.
    pub channels: Range<usize>,
    /// The number of cells expected in each row.
    cell_count: usize,
    /// Every word counts as a row of its own, however many words a line holds.
    has_a_row_for_each_word: bool,
    /// Messages for the user about guesses made in reading the table.
    pub notes: Vec<String>,
}

impl TextTable {
    /// Returns a table with one channel in its first column. The caller may then pick other
    /// columns.
    pub fn new(file: &FileSlice, head: &TableHead, syntax: CellSyntax) -> TextTable {
        TextTable {
            file: file.clone(),
            syntax,
            head: head.clone(),
            columns: vec![0],
            channels: 0..1,
            cell_count: head.cell_count(),
            has_a_row_for_each_word: false,
            notes: head.notes.clone(),
        }
    }

    /// Reads every word as a row of its own, as `$readmemh` does, which ignores line breaks.
    pub fn with_a_row_for_each_word(mut self) -> TextTable {
        self.head.header.clear();
        TextTable { has_a_row_for_each_word: true, cell_count: 1, ..self }
    }

    /// Returns 2 if I and Q each have a column, and otherwise 1.
    pub fn columns_per_sample(&self) -> usize {
        self.columns.len() / self.channels.len()
    }

    /// Whether the table has at least three rows, the fewest that can show a column rising evenly.
    pub fn has_three_rows(&self) -> bool {
        let mut rows = self.rows();
        (0..3).all(|_| matches!(rows.next(|_, _| Ok(())), Ok(Some(()))))
    }

    /// Starts a new pass over the rows.
    pub fn rows(&self) -> RowReader {
        RowReader {
            table: self.clone(),
            lines: LineReader::open(&self.file, self.syntax),
            words_left: Vec::new(),
            line: TextLine::default(),
            channel: 0,
            first_empty_row: None,
            has_number_first: None,
            first_labelled_row: None,
        }
    }

    /// Describes the sample columns for the user, counted from 1. `parts` tells whether a sample is
    /// real, I and Q, or I and Q packed in one word.
    pub fn placement(&self, parts: Parts) -> SamplePlacement {
        let names = self.columns.iter().filter_map(|&column| self.head.header.get(column));
        SamplePlacement {
            parts,
            columns: self.columns.iter().map(|column| column + 1).collect(),
            column_count: self.cell_count,
            names: names.map(|name| excerpt(name)).collect(),
            channel: (self.channels.len() > 1).then_some(self.channels.start),
            channels: self.channels.len(),
        }
    }
}

pub struct RowReader {
    table: TextTable,
    lines: LineReader,
    /// With `has_a_row_for_each_word`, the unread words of the latest line, in reverse order.
    words_left: Vec<TextLine>,
    /// The line that is being read.
    line: TextLine,
    /// Which of the selected channels is read next from `line`, from 0.
    channel: usize,
    /// The line number of the first empty row that was skipped.
    first_empty_row: Option<u64>,
    /// Whether column 1 of the first row has a digit. It is set only if column 1 holds no samples.
    has_number_first: Option<bool>,
    /// The line number of the first row with a label in column 1 where the first row had a number.
    /// Such a row may be a spreadsheet's total.
    first_labelled_row: Option<u64>,
}

impl RowReader {
    /// Reads the next sample with `read`, which gets all the cells of the row and then the one or
    /// two cells of the sample. An error from `read` is given the line number.
    pub fn next<T>(
        &mut self,
        read: impl FnOnce(&[&str], &[&str]) -> Result<T, String>,
    ) -> Result<Option<T>, Fault> {
        if self.channel == 0 {
            let Some(line) = self.next_line()? else { return Ok(None) };
            self.line = line;
        }
        let (line, per_sample) = (&self.line, self.table.columns_per_sample());
        let own_columns = &self.table.columns[self.channel * per_sample..][..per_sample];
        self.channel = (self.channel + 1) % self.table.channels.len();
        let TextTable { head, columns, cell_count, .. } = &self.table;
        let cells = head.separator.split(&line.text);
        let selected: Vec<&str> =
            own_columns.iter().map(|&column| cells.get(column).copied().unwrap_or("")).collect();
        if let (Some(first), false) = (cells.first(), columns.contains(&0)) {
            let has_digit = first.bytes().any(|byte| byte.is_ascii_digit());
            if *self.has_number_first.get_or_insert(has_digit) && !has_digit && !first.is_empty() {
                self.first_labelled_row.get_or_insert(line.number);
            }
        }
        // If the header names `re` and `im`, a row may leave its other trailing cells empty.
        let row =
            if cells.len() > *cell_count || (cells.len() < *cell_count && head.named.is_none()) {
                Err(format!(
                    "{:?} has {} values where {cell_count} are expected",
                    excerpt(&line.text),
                    cells.len()
                ))
            } else if selected.contains(&"") {
                Err(format!("a value is missing from {:?}", excerpt(&line.text)))
            } else {
                read(&cells, &selected)
            };
        row.map(Some).map_err(|reason| Fault::on_line(line.number, reason))
    }

    /// Returns the table's notes, plus notes on empty and labelled rows that this pass has met.
    pub fn notes(mut self) -> Vec<String> {
        self.table.notes.extend(self.first_empty_row.map(|number| {
            format!("rows of empty cells were skipped, the first on line {number}; if they are missing samples, fill them in")
        }));
        let labelled = self.first_labelled_row.filter(|_| self.table.syntax == CellSyntax::Decimal);
        self.table.notes.extend(labelled.map(|number| {
            format!("line {number} starts with a word in place of a number, and was read as a sample; if it is a total, start it with #")
        }));
        self.table.notes
    }

    fn next_line(&mut self) -> Result<Option<TextLine>, Fault> {
        let first_line = self.table.head.first_row.number;
        while self.words_left.is_empty() {
            let Some(line) = self.lines.next()? else { return Ok(None) };
            if line.number < first_line {
                continue;
            }
            // A spreadsheet with one column writes an empty cell as a blank line.
            let is_sheet_column =
                self.table.cell_count == 1 && self.table.syntax == CellSyntax::Decimal;
            let blank_line = self.lines.blank_line.filter(|_| is_sheet_column);
            let empty_row =
                self.lines.empty_row.max(blank_line).filter(|&number| number > first_line);
            self.first_empty_row = self.first_empty_row.or(empty_row);
            if !self.table.has_a_row_for_each_word {
                return Ok(Some(line));
            }
            let word = |word: &str| TextLine { number: line.number, text: word.to_owned() };
            self.words_left.extend(line.text.split_whitespace().rev().map(word));
        }
        Ok(self.words_left.pop())
    }
}
