//! What is wrong with a file.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
#[error("{}: {reason}", path.display())]
pub struct FileError {
    pub path: PathBuf,
    pub reason: String,
    /// The program that read what was written has gone.
    pub is_closed_pipe: bool,
}

/// A reason that does not yet know its file.
#[derive(Debug)]
pub struct Fault(pub String);

impl Fault {
    pub fn at(self, path: &Path) -> FileError {
        FileError { path: path.to_owned(), reason: self.0, is_closed_pipe: false }
    }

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

/// Returns a [`Fault`] with a formatted reason.
macro_rules! refuse {
    ($($reason:tt)*) => {
        return Err($crate::error::Fault(format!($($reason)*)))
    };
}

pub(crate) use refuse;
