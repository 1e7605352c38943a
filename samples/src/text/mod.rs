//! Reads samples from text tables, as people, spreadsheets, simulators and instruments save them.
//! This file decides whether a table is decimal, or holds words: bit patterns in hexadecimal, octal
//! or binary.
//!
//! A file is read several times. The early passes check every line and work out the number format,
//! because a `0.5` on the last line makes the `0` on the first line a float. The last pass yields
//! the samples.

mod bins;
mod cell;
mod channel_columns;
mod columns;
mod decimal;
mod declaration;
mod frames;
mod head;
mod lines;
mod names;
mod readmem;
mod syntax;
mod table;
mod text_file;
mod trend;
mod words;

pub(crate) use cell::{
    Separator, excerpt, is_meant_as_number, is_separator, not_a_number, parse as parse_cell,
};
pub(crate) use declaration::{DeclaredFormat, POWER_COMMENT, width_comment};
pub use lines::decoded;
pub(crate) use lines::{TextLine, without_comment};
pub(crate) use names::is_table_header;
pub(crate) use readmem::ReadmemFilter;
pub(crate) use syntax::{ParsedWord, has_prefix};

use std::path::Path;

use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;
use crate::format::FileFormat;
use crate::numbers::NumberBase;
use crate::opened::OpenedFile;
use crate::options::ReadOptions;
use head::TableHead;
use syntax::CellSyntax;
use text_file::TextFile;
use words::WordTable;

pub(crate) fn open(
    path: &Path,
    bytes: FileSlice,
    format: FileFormat,
    options: &ReadOptions,
) -> Result<OpenedFile, Fault> {
    let has_readmem_extension = FileFormat::of_path(path) == Some(FileFormat::Hex);
    let file = &TextFile { bytes, format, has_readmem_extension, options };
    // If no row parses as words, the table can only be decimal.
    let head = match TableHead::find(file, CellSyntax::Words) {
        Ok(head) => head,
        Err(fault) if file.is_readmem() => return Err(fault),
        Err(_) => return decimal::open(file, None),
    };
    let words = |radix| WordTable::scan(file, &head, radix);
    match (declaration(file, &head)?, options.format) {
        (Some(DeclaredFormat { radix: NumberBase::Decimal, bits }), _) => decimal::open(file, bits),
        (Some(DeclaredFormat { radix, bits }), _) => words(radix)?.open(file, bits),
        (None, Some(FileFormat::Csv)) => decimal::open(file, None),
        (None, Some(FileFormat::Readmemb)) => words(NumberBase::Binary)?.open(file, None),
        (None, Some(FileFormat::Hex | FileFormat::PackedHex)) => {
            words(NumberBase::Hexadecimal)?.open(file, None)
        }
        _ if file.is_readmem() => WordTable::scan_in_likely_radix(file, &head)?.open(file, None),
        _ => detect(file, &head),
    }
}

/// Returns the radix and width that the file declares for its sample columns, in a comment or in
/// the radix row of a logic analyser's export.
fn declaration(file: &TextFile, head: &TableHead) -> Result<Option<DeclaredFormat>, Fault> {
    if head.radixes.is_empty() {
        return Ok(head.comment);
    }
    let of_column = |&column: &usize| {
        let [name, radix] =
            [&head.header, &head.radixes].map(|row| row.get(column).map_or("", String::as_str));
        DeclaredFormat::of_probe(name, radix).ok_or_else(|| {
            Fault(format!(
                "column {} has the radix {:?}; export it as HEX, BINARY or SIGNED, or pick another with --columns",
                column + 1,
                cell::excerpt(radix)
            ))
        })
    };
    let columns = columns::find_table(file, head, CellSyntax::Words)?.columns;
    let declared = columns.iter().map(of_column).collect::<Result<Vec<_>, _>>()?;
    if declared.iter().any(|other| *other != declared[0]) {
        refuse!("the columns that hold the samples differ in radix or in width; export them alike");
    }
    Ok(declared.first().copied())
}

/// Opens a file of unstated radix as decimal or as words, whichever its contents show. A file that
/// could be either is refused.
fn detect(file: &TextFile, head: &TableHead) -> Result<OpenedFile, Fault> {
    let Ok(words) = WordTable::scan_in_likely_radix(file, head) else {
        return decimal::open(file, None);
    };
    // `excludes_decimal`: some cell, such as `1f3`, is not decimal. `are_all_prefixed`: every cell
    // starts with `0x` or `0b`. `look_like_words`: all cells have the same number of digits, and
    // some have leading zeros or letters.
    let cannot_be_decimal = words.excludes_decimal || words.are_in_binary();
    if words.are_all_prefixed || (words.look_like_words() && cannot_be_decimal) {
        return words.open(file, None);
    }
    match decimal::open(file, None) {
        Ok(_) if words.look_like_words() => refuse!(
            "the numbers could be decimal or hexadecimal; say which with --format csv or --format hex, or with --format readmemb if they are binary"
        ),
        Err(Fault(reason)) if words.excludes_decimal || words.look_like_words() => {
            refuse!("{reason}; if the file is hexadecimal, give --format hex")
        }
        as_decimal => as_decimal,
    }
}
