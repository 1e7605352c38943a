//! Which of a file's channels are read.

use std::ops::Range;

use crate::error::{Fault, refuse};
use crate::options::ReadOptions;

/// Those that the options ask for, of a file that has `in_file`.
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

/// Where the user has not said which to leave out.
pub fn note_on_unread(options: &ReadOptions, in_file: usize) -> Option<String> {
    (in_file > options.channels && options.channel.is_none()).then(|| match options.channels {
        1 => format!("read channel 0 of {in_file}; --channel picks another"),
        wanted => format!(
            "read channels 0 to {} of {in_file}; --channel picks another first one",
            wanted - 1
        ),
    })
}
