//! Opens an input as a regular file, or as a pipe, which can be read only once.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;
use crate::standard_stream::is_standard_stream;

/// The most bytes copied from a pipe to a temporary file, so that an endless pipe cannot fill the
/// disk.
const MAX_SPOOLED_BYTES: u64 = 1 << 30;

pub enum ByteSource {
    File(FileSlice),
    Pipe(Box<dyn Read>),
}

impl ByteSource {
    pub fn open(path: &Path) -> Result<ByteSource, Fault> {
        if is_standard_stream(path) {
            return Ok(ByteSource::Pipe(Box::new(io::stdin())));
        }
        let about = path.metadata()?;
        if about.is_dir() {
            refuse!("this is a folder, not a sample file");
        }
        let file = File::open(path)?;
        Ok(if about.is_file() {
            ByteSource::File(FileSlice::of(file)?)
        } else {
            ByteSource::Pipe(Box::new(file))
        })
    }

    /// Returns the input as a seekable file. A pipe is first copied to a temporary file.
    pub fn into_file(self) -> Result<FileSlice, Fault> {
        let bytes = match self {
            ByteSource::File(bytes) => bytes,
            ByteSource::Pipe(pipe) => spool(pipe, MAX_SPOOLED_BYTES)?,
        };
        if bytes.length() == 0 {
            refuse!("the file is empty");
        }
        Ok(bytes)
    }
}

/// Copies a pipe of at most `limit` bytes to a temporary file. The file has no name, so the system
/// deletes it however the program ends.
fn spool(pipe: impl Read, limit: u64) -> Result<FileSlice, Fault> {
    let fault = |error| Fault(format!("cannot copy the pipe to a temporary file: {error}"));
    let mut file = tempfile::tempfile().map_err(fault)?;
    if io::copy(&mut pipe.take(limit + 1), &mut file).map_err(fault)? > limit {
        refuse!(
            "the pipe holds more than the limit of {limit} bytes; save it to a file, or send raw IQ, which has no limit"
        );
    }
    Ok(FileSlice::of(file)?)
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
