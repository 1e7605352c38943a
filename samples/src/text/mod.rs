//! Tables of numbers, as people, spreadsheets and instruments save them.
//!
//! A file is read several times. The early passes check every line and learn what the numbers are,
//! since the last line may show that the first one's `0` was a float. The last gives the samples.

mod bins;
mod cell;
mod channel_columns;
mod columns;
mod decimal;
mod declaration;
mod frames;
mod head;
mod lines;
mod memory;
mod names;
mod syntax;
mod table;
mod text_file;
mod trend;
mod words;

pub(crate) use cell::{
    Separator, excerpt, is_meant_as_number, is_separator, not_a_number, parse as parse_cell,
};
pub(crate) use declaration::{Declaration, POWER_COMMENT, width_comment};
pub(crate) use lines::{Line, decoded, without_comment};
pub(crate) use memory::Memory;
pub(crate) use names::is_table_header;
pub(crate) use syntax::{Word, has_prefix};

use std::path::Path;

use crate::bytes::Bytes;
use crate::error::{Fault, refuse};
use crate::format::Format;
use crate::numbers::Radix;
use crate::opened::Opened;
use crate::options::ReadOptions;
use head::Head;
use syntax::Syntax;
use text_file::TextFile;
use words::Words;

pub(crate) fn open(
    path: &Path,
    bytes: Bytes,
    format: Format,
    options: &ReadOptions,
) -> Result<Opened, Fault> {
    let is_named_as_memory = Format::of_path(path) == Some(Format::Hex);
    let file = &TextFile { bytes, format, is_named_as_memory, options };
    let head = match Head::find(file, Syntax::Words) {
        Ok(head) => head,
        Err(fault) if file.is_memory() => return Err(fault),
        Err(_) => return decimal::open(file, None),
    };
    let words = |radix| Words::survey(file, &head, radix);
    match (declaration(file, &head)?, options.format) {
        (Some(Declaration { radix: Radix::Decimal, bits }), _) => decimal::open(file, bits),
        (Some(Declaration { radix, bits }), _) => words(radix)?.open(file, bits),
        (None, Some(Format::Csv)) => decimal::open(file, None),
        (None, Some(Format::Readmemb)) => words(Radix::Binary)?.open(file, None),
        (None, Some(Format::Hex | Format::PackedHex)) => {
            words(Radix::Hexadecimal)?.open(file, None)
        }
        _ if file.is_memory() => Words::survey_in_likely_radix(file, &head)?.open(file, None),
        _ => detect(file, &head),
    }
}

/// What the file says about the columns that hold the samples.
fn declaration(file: &TextFile, head: &Head) -> Result<Option<Declaration>, Fault> {
    if head.radixes.is_empty() {
        return Ok(head.comment);
    }
    let of_column = |&column: &usize| {
        let [name, radix] =
            [&head.header, &head.radixes].map(|row| row.get(column).map_or("", String::as_str));
        Declaration::of_probe(name, radix).ok_or_else(|| {
            Fault(format!(
                "column {} has the radix {:?}; export it as HEX, BINARY or SIGNED, or pick another with --columns",
                column + 1,
                cell::excerpt(radix)
            ))
        })
    };
    let columns = columns::find_table(file, head, Syntax::Words)?.columns;
    let declared = columns.iter().map(of_column).collect::<Result<Vec<_>, _>>()?;
    if declared.iter().any(|other| *other != declared[0]) {
        refuse!("the columns that hold the samples differ in radix or in width; export them alike");
    }
    Ok(declared.first().copied())
}

fn detect(file: &TextFile, head: &Head) -> Result<Opened, Fault> {
    let Ok(words) = Words::survey_in_likely_radix(file, head) else {
        return decimal::open(file, None);
    };
    let are_telling = words.excludes_decimal || words.are_in_binary();
    if words.are_all_prefixed || (words.look_like_words() && are_telling) {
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
