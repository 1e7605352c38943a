//! For a core with several channels, assigns each channel its own column of a text table, or its
//! own pair of columns for I and Q.
//!
//! Columns count from 0 in the code and from 1 in comments and messages.

use super::cell::excerpt;
use super::columns::probes;
use super::head::TableHead;
use super::names;
use super::table::TextTable;
use super::text_file::TextFile;
use super::trend::Trend;
use crate::channels;
use crate::error::{Fault, refuse};

/// Picks the table's columns for `--channels`. Returns false, and picks none, if the table holds a
/// single stream of samples. Such a stream is distributed to the channels round-robin.
pub fn pick(file: &TextFile, table: &mut TextTable) -> Result<bool, Fault> {
    let (options, wanted, head) = (file.options, file.options.channels, &table.head);
    // `$readmemh` text is a single stream, unless the user lists its columns with `--columns`.
    if wanted == 1 || (file.is_readmem() && options.columns.is_empty()) {
        return Ok(false);
    }
    let (data, index_note) = data_columns(file, table)?;
    let has_names = !head.header.is_empty() && options.columns.is_empty();
    let has_pairs = data.len() == 2 * wanted && !options.is_real && options.channel.is_none();
    let is_one_stream = match data.len() {
        // A table with `re` and `im` columns holds several channels only as one I/Q pair for each
        // channel. A `bin` column marks pipefft's own CSV, which has its channels in rows.
        _ if head.named.is_some() => {
            !has_pairs || head.header.iter().any(|name| name.eq_ignore_ascii_case("bin"))
        }
        0 | 1 => true,
        // For a complex core, two columns are I and Q of one stream, unless `--channel` is given,
        // or the core has two channels and the columns have a header.
        2 => !(options.is_real || options.channel.is_some() || (has_names && wanted == 2)),
        _ => false,
    };
    if is_one_stream {
        let is_doubtful = data.len() == 2 && wanted == 2 && head.named.is_none();
        table.notes.extend(is_doubtful.then(|| {
            "the two columns were read as I and Q; with --channel 0 they are two real channels"
                .to_owned()
        }));
        return Ok(false);
    }
    table.notes.extend(index_note);
    if has_pairs {
        if has_names {
            check_names_of_pairs(head, &data)?;
        }
        table.notes.push(format!(
            "the table's {} columns were read as {wanted} pairs of I and Q; with --channel they are real",
            data.len()
        ));
        (table.columns, table.channels) = (data, 0..wanted);
    } else {
        table.notes.extend(channels::note_on_unread(options, data.len()));
        table.channels = channels::selected(options, data.len())?;
        table.columns = data[table.channels.clone()].to_vec();
    }
    Ok(true)
}

/// Refuses a header such as `I0,I1,Q0,Q1`, where adjacent columns are not I and Q of one channel.
fn check_names_of_pairs(head: &TableHead, columns: &[usize]) -> Result<(), Fault> {
    for pair in columns.chunks(2) {
        let [re, im] = [&head.header[pair[0]], &head.header[pair[1]]];
        if names::contradict_iq_order(re, im) {
            refuse!(
                "{:?} and {:?} are not I and Q of one channel; list each channel's I and Q with --columns, or give --channel 0 for real channels",
                excerpt(re),
                excerpt(im)
            );
        }
    }
    Ok(())
}

/// Returns the columns that hold samples, from 0, and a note if the role of column 1 is a guess.
fn data_columns(file: &TextFile, table: &TextTable) -> Result<(Vec<usize>, Option<String>), Fault> {
    let head = &table.head;
    if !file.options.columns.is_empty() {
        return Ok((file.picked_columns(), None));
    }
    if !head.radixes.is_empty() {
        return Ok((probes(head), None));
    }
    let count = head.cell_count();
    let from = |first: usize| Vec::from_iter(first..count);
    // Every leading column that is named like an index is dropped, as pandas writes its index ahead
    // of a time column. Further right, such a column must also rise evenly.
    let leading = head.header.iter().take_while(|name| names::is_index(name)).count();
    let is_index = |&column: &usize| {
        column < leading || (head.is_named_index(column) && Trend::of(table, column) == Trend::Even)
    };
    let others = Vec::from_iter((0..count).filter(|column| !is_index(column)));
    if others.len() < count || head.named.is_some() {
        return Ok((others, None));
    }
    match Trend::of(table, 0) {
        // Up to three columns may be an index and one stream. A wider table with exactly one column
        // for each of the core's channels has no column to spare for an index.
        Trend::Even | Trend::Uneven if count > 3 && count == file.options.channels => {
            let note = "column 1 rises like an index or a time, but the core needs it as channel 0";
            Ok((from(0), Some(note.to_owned())))
        }
        Trend::Even => {
            let note = "column 1 rises evenly, so it was left out as an index or a time; --columns picks others";
            Ok((from(1), Some(note.to_owned())))
        }
        Trend::Uneven => refuse!(
            "column 1 rises in uneven steps, as a time may; list the channels' columns with --columns"
        ),
        // Column 1 falls, or has too few rises to be told from samples, so it is read as samples.
        Trend::Counting | Trend::Unclear | Trend::Falls => Ok((from(0), None)),
    }
}
