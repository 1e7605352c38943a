//! Applies `--channel` and `--channels` to a file that has several channels.
//!
//! `--channels` is the number of channels to read, and `--channel` is the first of them, from 0.

use std::ops::Range;

use crate::error::{Fault, refuse};
use crate::options::ReadOptions;

/// Returns the channels that the options select, from 0. The file has `in_file` channels.
pub fn selected(options: &ReadOptions, in_file: usize) -> Result<Range<usize>, Fault> {
    let (first, wanted) = (options.channel.unwrap_or(0), options.channels);
    let Some(highest) = in_file.checked_sub(wanted) else {
        refuse!("--channels {wanted} needs that many channels, and the file has {in_file}");
    };
    if first > highest {
        let with = if wanted > 1 { format!(" and --channels {wanted}") } else { String::new() };
        refuse!("--channel must be from 0 to {highest} for this file{with}, not {first}");
    }
    Ok(first..first + wanted)
}

/// Returns a note for the user if some of the file's `in_file` channels are left unread and
/// `--channel` was not given.
pub fn note_on_unread(options: &ReadOptions, in_file: usize) -> Option<String> {
    (in_file > options.channels && options.channel.is_none()).then(|| match options.channels {
        1 => format!("read channel 0 of {in_file}; --channel picks another"),
        wanted => format!(
            "read channels 0 to {} of {in_file}; --channel picks another first one",
            wanted - 1
        ),
    })
}
