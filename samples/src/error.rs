//! The errors of reading and writing a file.

use std::io;
use std::path::{Path, PathBuf};

/// An error message, with the path of the file that the message is about.
#[derive(Debug, thiserror::Error)]
#[error("{}: {reason}", path.display())]
pub struct FileError {
    pub path: PathBuf,
    pub reason: String,
    /// The output is a pipe whose reader has exited, as `head` does.
    pub is_closed_pipe: bool,
}

/// An error message without a path. [`Fault::at`] adds the path.
#[derive(Debug)]
pub struct Fault(pub String);

impl Fault {
    pub fn at(self, path: &Path) -> FileError {
        FileError { path: path.to_owned(), reason: self.0, is_closed_pipe: false }
    }

    /// Returns an error about line `number` of a text file.
    pub fn on_line(number: u64, reason: String) -> Fault {
        Fault(format!("line {number}: {reason}"))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Fault {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Fault("the file is truncated".to_owned()),
            _ => Fault(error.to_string()),
        }
    }
}

/// Returns from the calling function with a [`Fault`], whose message is built as by `format!`.
macro_rules! refuse {
    ($($reason:tt)*) => {
        return Err($crate::error::Fault(format!($($reason)*)))
    };
}

pub(crate) use refuse;
