//! Reads and writes sample files as streams, and reads the coefficients of filters and windows.
//!
//! By default, a number in a file becomes an input to the FFT core as follows. A float has full
//! scale ±1.0. An integer in a binary file is scaled so that its type's range is the core's input
//! range. An integer in a text file is a code: it counts LSBs and is not scaled.
//!
//! `Reader` reads samples, and `Levels` overrides the scaling above. A `ReadSummary` tells the
//! user how the file was read: the columns that held the samples (`SamplePlacement`), whether those
//! are real, I and Q, or I and Q packed in one word (`Parts`), and the radix and width
//! (`NumberFormat`). `Writer` writes a core's output, and a `SampleLabel` is the frame, channel and
//! bin of one sample. `is_standard_stream` tests for the path `-`. `decoded` wraps a byte stream,
//! to strip a byte-order mark and convert UTF-16 to UTF-8.
//!
//! This crate is internal to `pipefft` and has no stable API.

mod binary_row_layout;
mod channels;
mod coefficients;
mod conversion;
mod element;
mod error;
mod file_slice;
mod format;
mod npy;
mod numbers;
mod open;
mod opened;
mod options;
mod placement;
mod reader;
mod scale;
mod sigmf;
mod source;
mod standard_stream;
mod summary;
mod text;
mod wav;
mod writer;

pub use coefficients::{CoefficientOptions, Coefficients};
pub use error::FileError;
pub use format::FileFormat;
pub use numbers::{NumberBase, NumberFormat};
pub use options::{Levels, ReadOptions};
pub use placement::{Parts, SamplePlacement};
pub use reader::Reader;
pub use standard_stream::is_standard_stream;
pub use summary::ReadSummary;
pub use text::decoded;
pub use writer::{SampleLabel, WriteOptions, Writer};
