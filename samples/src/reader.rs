//! Reads a sample file of any format, and scales its samples to LSBs of the core's input.

use std::path::{Path, PathBuf};

use num_complex::{Complex, Complex64};

use crate::error::{Fault, FileError, refuse};
use crate::format::FileFormat;
use crate::numbers::{half_range, quantize};
use crate::open::open;
use crate::opened::OpenedFile;
use crate::options::ReadOptions;
use crate::placement::Parts;
use crate::scale::InputScaler;
use crate::source::ByteSource;
use crate::standard_stream::{input_name, is_standard_stream};
use crate::summary::ReadSummary;

pub struct Reader {
    path: PathBuf,
    format: FileFormat,
    options: ReadOptions,
    /// The unscaled samples, with the file's number format (`numbers`), the columns that are read
    /// (`placement`) and the other files of a SigMF recording (`companions`).
    opened: OpenedFile,
    /// Scales each component, and tracks the range of the numbers to warn of a wrong scaling.
    scale: InputScaler,
    /// 2^(width - 1). The core's input range is from `-full_scale` to `full_scale - 1`.
    full_scale: f64,
    /// The number of samples read so far.
    read: u64,
    /// How many of the samples read so far lie outside the core's input range.
    beyond_range: u64,
    /// How many of those samples `next_code` has clipped. `next_exact` clips none.
    clipped: u64,
}

impl Reader {
    /// Opens the file at `path`, or standard input if `path` is `-`.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Reader, FileError> {
        let opened = ByteSource::open(path).and_then(|source| open(path, source, options));
        let (format, opened) = opened.map_err(|fault| fault.at(input_name(path)))?;
        Ok(Reader {
            path: path.to_owned(),
            format,
            options: options.clone(),
            scale: InputScaler::new(opened.numbers, options),
            opened,
            full_scale: half_range(options.width),
            read: 0,
            beyond_range: 0,
            clipped: 0,
        })
    }

    /// Returns the number of samples, which is unknown for raw samples from a pipe.
    pub fn count(&self) -> Option<u64> {
        self.opened.count
    }

    /// Returns the samples per second, if the file states a rate.
    pub fn rate(&self) -> Option<f64> {
        self.opened.rate
    }

    /// Returns the length of the frame that holds the latest sample, if the file marks its frames.
    pub fn frame_length(&self) -> Option<u64> {
        self.opened.samples.frame_length()
    }

    /// Returns the path of every file that the reader uses. A SigMF recording may have two files.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        // On Unix, `/dev/stdin` leads to the file that the shell has redirected to standard input.
        let own = if is_standard_stream(&self.path) { Path::new("/dev/stdin") } else { &self.path };
        std::iter::once(own).chain(self.opened.companions.iter().map(PathBuf::as_path))
    }

    /// Returns the name for the input in messages.
    pub fn name(&self) -> &Path {
        input_name(&self.path)
    }

    /// Returns how many samples [`Reader::next_code`] has clipped so far.
    pub fn clipped(&self) -> u64 {
        self.clipped
    }

    /// Returns a summary of how the file has been read so far.
    pub fn reading(&self) -> ReadSummary {
        ReadSummary {
            format: self.format,
            placement: self.opened.placement.clone(),
            is_swapped: self.options.swap_iq,
            numbers: self.opened.numbers,
            levels: self.scale.levels,
            gain: self.options.gain,
            count: self.read,
            count_in_file: self.opened.count,
        }
    }

    /// Returns the warnings for the user about the samples so far, such as guesses and clipping.
    pub fn notes(&self) -> Vec<String> {
        let fate = if self.clipped > 0 { "were clipped to" } else { "lie beyond a core's" };
        let excess = (self.beyond_range > 0).then(|| {
            format!("{} of {} input samples {fate} full scale", self.beyond_range, self.read)
        });
        self.opened.notes.iter().cloned().chain(self.scale.note(excess)).collect()
    }

    /// Returns the next sample in input LSBs, neither rounded nor clipped.
    pub fn next_exact(&mut self) -> Result<Option<Complex64>, FileError> {
        self.next_scaled().map_err(|fault| fault.at(self.name()))
    }

    /// Returns the next sample, rounded to whole LSBs and clipped to the core's input range.
    pub fn next_code(&mut self) -> Result<Option<Complex<i64>>, FileError> {
        let Some(exact) = self.next_exact()? else { return Ok(None) };
        self.clipped += u64::from(self.is_beyond_range(exact));
        Ok(Some(quantize(exact, self.options.width)))
    }

    fn next_scaled(&mut self) -> Result<Option<Complex64>, Fault> {
        let Some(Complex { re, im }) = self.opened.samples.next()? else {
            if self.read == 0 {
                refuse!("the file holds no samples");
            }
            return Ok(None);
        };
        if !(re.is_finite() && im.is_finite()) {
            refuse!("sample {} is ({re}, {im}), which is not finite", self.read);
        }
        let mut scaled = |part| {
            self.scale.apply(part).map_err(|reason| Fault(format!("sample {} {reason}", self.read)))
        };
        let sample = match self.opened.placement.parts {
            Parts::Real => scaled(re)?.into(),
            _ if self.options.swap_iq => Complex::new(scaled(im)?, scaled(re)?),
            _ => Complex::new(scaled(re)?, scaled(im)?),
        };
        self.read += 1;
        self.beyond_range += u64::from(self.is_beyond_range(sample));
        Ok(Some(sample))
    }

    /// Whether `sample` lies outside the core's input range after rounding, with ties to even.
    fn is_beyond_range(&self, sample: Complex64) -> bool {
        let range = -self.full_scale - 0.5..self.full_scale - 0.5;
        !(range.contains(&sample.re) && range.contains(&sample.im))
    }
}
