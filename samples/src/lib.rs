//! Reads and writes sample files, as streams, and reads the coefficients of filters and windows.
//!
//! One rule sets the levels: floats have full scale ±1.0, integers in binary files are aligned to
//! full scale, and integers in text are codes.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod bytes;
mod channels;
mod coefficients;
mod conversion;
mod element;
mod error;
mod format;
mod npy;
mod numbers;
mod open;
mod opened;
mod options;
mod placement;
mod reader;
mod reading;
mod records;
mod scale;
mod sigmf;
mod source;
mod standard_stream;
mod text;
mod wav;
mod writer;

pub use coefficients::{CoefficientOptions, Coefficients};
pub use error::FileError;
pub use format::Format;
pub use numbers::{Numbers, Radix};
pub use options::{Levels, ReadOptions};
pub use placement::{Parts, Placement};
pub use reader::Reader;
pub use reading::Reading;
pub use standard_stream::is_standard_stream;
pub use writer::{Label, WriteOptions, Writer};
