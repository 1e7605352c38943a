//! What each format makes of a file.

use std::path::PathBuf;

use num_complex::Complex64;

use crate::error::Fault;
use crate::numbers::NumberFormat;
use crate::placement::SamplePlacement;

pub trait SampleStream {
    fn next(&mut self) -> Result<Option<Complex64>, Fault>;

    /// The length of the latest sample's frame, in a file that has frames.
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
    pub numbers: NumberFormat,
    pub placement: SamplePlacement,
    pub count: Option<u64>,
    pub rate: Option<f64>,
    pub notes: Vec<String>,
    /// Files that are read besides the named one.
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
