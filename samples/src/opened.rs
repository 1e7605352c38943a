//! The result that every format's reader returns: a stream of samples and a description of them.

use std::path::PathBuf;

use num_complex::Complex64;

use crate::error::Fault;
use crate::numbers::NumberFormat;
use crate::placement::SamplePlacement;

/// The samples of a file in the file's own units, before scaling to the core's input width.
pub trait SampleStream {
    /// Returns the next sample, or `None` at the end. Several channels are interleaved.
    fn next(&mut self) -> Result<Option<Complex64>, Fault>;

    /// Returns the length of the frame that holds the latest sample, if the file marks its frames.
    fn frame_length(&self) -> Option<u64> {
        None
    }
}

impl<F: FnMut() -> Result<Option<Complex64>, Fault>> SampleStream for F {
    fn next(&mut self) -> Result<Option<Complex64>, Fault> {
        self()
    }
}

pub struct OpenedFile {
    pub samples: Box<dyn SampleStream>,
    /// The radix, width and signedness of the file's numbers.
    pub numbers: NumberFormat,
    /// Which of the file's columns and channels hold the samples.
    pub placement: SamplePlacement,
    /// The number of samples over all selected channels. It is unknown for raw samples from a pipe.
    pub count: Option<u64>,
    /// Samples per second, if the file states a rate.
    pub rate: Option<f64>,
    /// Messages for the user about guesses that the reader made and data that it skipped.
    pub notes: Vec<String>,
    /// The paths of the metadata file and the data file of a SigMF recording. Other formats, and
    /// SigMF archives, leave the list empty.
    pub companions: Vec<PathBuf>,
}

impl OpenedFile {
    pub fn new(
        samples: impl SampleStream + 'static,
        numbers: NumberFormat,
        placement: SamplePlacement,
        count: Option<u64>,
    ) -> OpenedFile {
        let (samples, notes, companions) = (Box::new(samples), Vec::new(), Vec::new());
        OpenedFile { samples, numbers, placement, count, rate: None, notes, companions }
    }
}
