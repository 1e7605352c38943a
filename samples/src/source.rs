//! Where the bytes come from: a file, or a pipe, which can be read only once.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::bytes::Bytes;
use crate::error::{Fault, refuse};
use crate::standard_stream::is_standard_stream;

/// Keeps an endless pipe from filling the disk.
const MAX_SPOOLED_BYTES: u64 = 1 << 30;

pub enum Source {
    Stored(Bytes),
    Pipe(Box<dyn Read>),
}

impl Source {
    pub fn open(path: &Path) -> Result<Source, Fault> {
        if is_standard_stream(path) {
            return Ok(Source::Pipe(Box::new(io::stdin())));
        }
        let about = path.metadata()?;
        if about.is_dir() {
            refuse!("this is a folder, not a sample file");
        }
        let file = File::open(path)?;
        Ok(if about.is_file() {
            Source::Stored(Bytes::of(file)?)
        } else {
            Source::Pipe(Box::new(file))
        })
    }

    /// All the bytes, in a form that can be read twice.
    pub fn stored(self) -> Result<Bytes, Fault> {
        let bytes = match self {
            Source::Stored(bytes) => bytes,
            Source::Pipe(pipe) => spool(pipe, MAX_SPOOLED_BYTES)?,
        };
        if bytes.length() == 0 {
            refuse!("the file is empty");
        }
        Ok(bytes)
    }
}

/// The copy has no name, so it goes away however the program ends.
fn spool(pipe: impl Read, limit: u64) -> Result<Bytes, Fault> {
    let fault = |error| Fault(format!("cannot copy the pipe to a temporary file: {error}"));
    let mut file = tempfile::tempfile().map_err(fault)?;
    if io::copy(&mut pipe.take(limit + 1), &mut file).map_err(fault)? > limit {
        refuse!(
            "the pipe holds more than the limit of {limit} bytes; save it to a file, or send raw IQ, which has no limit"
        );
    }
    Ok(Bytes::of(file)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_pipe_is_refused_at_the_limit() {
        assert_eq!(spool(io::repeat(7).take(100), 100).unwrap().copy(98..200).unwrap(), [7, 7]);
        assert!(spool(io::repeat(7), 100).err().unwrap().0.contains("limit of 100 bytes"));
    }
}
