//! The rows of a table, as often as they are needed.

use std::ops::Range;

use super::cell::{Separator, excerpt};
use super::head::Head;
use super::lines::{Line, Lines};
use super::syntax::Syntax;
use crate::bytes::Bytes;
use crate::error::Fault;
use crate::placement::{Parts, Placement};

#[derive(Clone)]
pub struct Table {
    file: Bytes,
    pub syntax: Syntax,
    first_line: u64,
    pub separator: Separator,
    /// One or two for each channel, from 0.
    pub columns: Vec<usize>,
    /// Which of the table's channels those are. Each line gives a row for each of them.
    pub channels: Range<usize>,
    header: Vec<String>,
    cell_count: usize,
    /// Beside named columns, the others may be empty.
    allows_short_rows: bool,
    has_a_row_for_each_word: bool,
    /// What the user should know about how the table was found.
    pub notes: Vec<String>,
}

impl Table {
    /// With its samples in the first column.
    pub fn new(file: &Bytes, head: &Head, syntax: Syntax) -> Table {
        Table {
            file: file.clone(),
            syntax,
            first_line: head.first_row.number,
            separator: head.separator,
            columns: vec![0],
            channels: 0..1,
            header: head.header.clone(),
            cell_count: head.cell_count(),
            allows_short_rows: head.named.is_some(),
            has_a_row_for_each_word: false,
            notes: head.notes.clone(),
        }
    }

    /// As `$readmemh` sees it, to which the end of a line means nothing.
    pub fn with_a_row_for_each_word(self) -> Table {
        Table { has_a_row_for_each_word: true, cell_count: 1, header: Vec::new(), ..self }
    }

    /// Two where I and Q each have a column, and else one.
    pub fn columns_per_sample(&self) -> usize {
        self.columns.len() / self.channels.len()
    }

    /// With fewer, a column has too few steps to compare.
    pub fn has_three_rows(&self) -> bool {
        let mut rows = self.rows();
        (0..3).all(|_| matches!(rows.next(|_, _| Ok(())), Ok(Some(()))))
    }

    pub fn rows(&self) -> Rows {
        let lines = Lines::open(&self.file, self.syntax);
        Rows {
            table: self.clone(),
            lines,
            words_left: Vec::new(),
            line: Line::default(),
            channel: 0,
            first_empty_row: None,
            has_number_first: None,
            first_labelled_row: None,
        }
    }

    pub fn placement(&self, parts: Parts) -> Placement {
        let names = self.columns.iter().filter_map(|&column| self.header.get(column));
        Placement {
            parts,
            columns: self.columns.iter().map(|column| column + 1).collect(),
            column_count: self.cell_count,
            names: names.map(|name| excerpt(name)).collect(),
            channel: (self.channels.len() > 1).then_some(self.channels.start),
            channels: self.channels.len(),
        }
    }
}

pub struct Rows {
    table: Table,
    lines: Lines,
    /// Of the latest line, last one first.
    words_left: Vec<Line>,
    /// The latest line, and which of its channels comes next, from 0.
    line: Line,
    channel: usize,
    first_empty_row: Option<u64>,
    /// Whether the first row has a number in its first column, where that is left out.
    has_number_first: Option<bool>,
    /// One that has a word there instead, as a spreadsheet's total does.
    first_labelled_row: Option<u64>,
}

impl Rows {
    /// Gives `read` the next row's cells: all of them, and those that hold the sample.
    pub fn next<T>(
        &mut self,
        read: impl FnOnce(&[&str], &[&str]) -> Result<T, String>,
    ) -> Result<Option<T>, Fault> {
        if self.channel == 0 {
            let Some(line) = self.next_line()? else { return Ok(None) };
            self.line = line;
        }
        let (line, parts) = (&self.line, self.table.columns_per_sample());
        let own_columns = &self.table.columns[self.channel * parts..][..parts];
        self.channel = (self.channel + 1) % self.table.channels.len();
        let Table { separator, columns, cell_count, allows_short_rows, .. } = &self.table;
        let cells = separator.split(&line.text);
        let chosen: Vec<&str> =
            own_columns.iter().map(|&column| cells.get(column).copied().unwrap_or("")).collect();
        if let (Some(first), false) = (cells.first(), columns.contains(&0)) {
            let has_digit = first.bytes().any(|byte| byte.is_ascii_digit());
            if *self.has_number_first.get_or_insert(has_digit) && !has_digit && !first.is_empty() {
                self.first_labelled_row.get_or_insert(line.number);
            }
        }
        let row = if cells.len() > *cell_count || (cells.len() < *cell_count && !allows_short_rows)
        {
            Err(format!(
                "{:?} has {} values where {cell_count} are expected",
                excerpt(&line.text),
                cells.len()
            ))
        } else if chosen.contains(&"") {
            Err(format!("a value is missing from {:?}", excerpt(&line.text)))
        } else {
            read(&cells, &chosen)
        };
        row.map(Some).map_err(|reason| Fault(format!("line {}: {reason}", line.number)))
    }

    /// The table's notes, and what the rows so far add to them.
    pub fn notes(mut self) -> Vec<String> {
        self.table.notes.extend(self.first_empty_row.map(|number| {
            format!("rows of empty cells were skipped, the first on line {number}; if they are missing samples, fill them in")
        }));
        let labelled = self.first_labelled_row.filter(|_| self.table.syntax == Syntax::Decimal);
        self.table.notes.extend(labelled.map(|number| {
            format!("line {number} starts with a word in place of a number, and was read as a sample; if it is a total, start it with #")
        }));
        self.table.notes
    }

    fn next_line(&mut self) -> Result<Option<Line>, Fault> {
        while self.words_left.is_empty() {
            let Some(line) = self.lines.next()? else { return Ok(None) };
            if line.number < self.table.first_line {
                continue;
            }
            let is_sheet_column =
                self.table.cell_count == 1 && self.table.syntax == Syntax::Decimal;
            let blank_line = self.lines.blank_line.filter(|_| is_sheet_column);
            let empty_row = self
                .lines
                .empty_row
                .max(blank_line)
                .filter(|&number| number > self.table.first_line);
            self.first_empty_row = self.first_empty_row.or(empty_row);
            if !self.table.has_a_row_for_each_word {
                return Ok(Some(line));
            }
            let word = |word: &str| Line { number: line.number, text: word.to_owned() };
            self.words_left.extend(line.text.split_whitespace().rev().map(word));
        }
        Ok(self.words_left.pop())
    }
}
