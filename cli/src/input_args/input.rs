//! Supplies the input frames of `sim` and `golden`, from a sample file or from a built-in test
//! signal.

use std::path::PathBuf;

use anyhow::{Result, bail};
use num_complex::{Complex, Complex64};
use pipefft_plan::{Order, Prefix, Spec};
use pipefft_samples::{FileError, Reader};
use pipefft_sim::SimError;
use pipefft_sim::stimulus::{Generator, Source};
use serde_json::{Value, json};

/// A `Reader` method that returns the file's next sample, as an integer code or in floating point.
type NextSample<T> = fn(&mut Reader) -> Result<Option<Complex<T>>, FileError>;

/// Where the samples come from.
pub(super) enum Origin {
    Signal(Box<Generator>),
    File(Box<Reader>),
}

pub struct Input {
    origin: Origin,
    /// The name of the file or of the signal.
    pub name: String,
    /// How many frames the run will have, for the progress bar. `None` if a pipe's length is
    /// unknown and `--frames` is not given.
    pub frames: Option<u64>,
    /// The most frames to read from a file.
    limit: Option<u64>,
    frames_read: u64,
    /// The frames that the first output frame needs.
    first_sum: usize,
    /// The core's options, which give the frame length and the number of
    /// channels.
    spec: Spec,
    /// The samples of cyclic prefix ahead of each channel's next frame in the file.
    prefix: usize,
    /// How many zeros were added to complete the file's last frame.
    padding: usize,
    /// How many samples lost a nonzero imaginary part, because the core takes real input.
    imaginary_parts_dropped: u64,
    /// The frame lengths `[in the file, of the core]`, from the first frame in which they differ.
    /// Only some file formats record a frame length.
    length_mismatch: Option<[u64; 2]>,
}

impl Input {
    /// `limit` is the most frames to read.
    pub(super) fn new(
        origin: Origin,
        name: String,
        spec: &Spec,
        first_sum: usize,
        limit: Option<u64>,
    ) -> Result<Input> {
        // The samples that one frame of all channels takes in the file. `frame()` is the samples in
        // one channel's frame, and a forward core drops a cyclic prefix from the start of each frame.
        // Where that prefix varies it counts as none, so that no file is taken for too short.
        let Prefix { longest: prefix, varies } = spec.dropped_prefix();
        let length = ((spec.input_samples(spec.frame()) + if varies { 0 } else { prefix })
            * spec.channels) as u64;
        let mut input = Input {
            origin,
            name,
            frames: None,
            limit,
            frames_read: 0,
            first_sum,
            spec: spec.clone(),
            prefix,
            padding: 0,
            imaginary_parts_dropped: 0,
            length_mismatch: None,
        };
        let in_file =
            input.reader().and_then(Reader::count).map(|samples| samples.div_ceil(length).max(1));
        // `in_file` is the number of frames in the file, with a partial last frame counted.
        input.frames = in_file.into_iter().chain(limit).min();
        input.frames.map(|frames| input.check_enough_frames(frames)).transpose()?;
        Ok(input)
    }

    /// Refuses an input with fewer frames than `--accumulate` sums into one output frame. Such a
    /// run has no output, and would pass without checking anything. A pipe of unknown length is
    /// refused only at its end.
    fn check_enough_frames(&self, frames: u64) -> Result<()> {
        if frames < self.first_sum as u64 {
            bail!(
                "a sum takes {} frames, and the input has {frames}; give more input, or a smaller --accumulate or --n",
                self.first_sum
            );
        }
        Ok(())
    }

    pub fn reader(&self) -> Option<&Reader> {
        match &self.origin {
            Origin::File(reader) => Some(reader),
            Origin::Signal(_) => None,
        }
    }

    /// Returns the files that the input is read from, which no output may overwrite.
    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.reader().into_iter().flat_map(Reader::paths).map(PathBuf::from)
    }

    /// Describes in one line how the file was interpreted, such as its format. `None` for a
    /// built-in signal.
    pub fn reading(&self) -> Option<String> {
        self.reader().map(|reader| reader.reading().to_string())
    }

    /// Describes the input for `--json`. The `reading` is how the file was interpreted: `placement`
    /// says where in the file the samples are, and `numbers` how they are written. `levels` is how
    /// those numbers map to codes.
    pub fn as_json(&self) -> Value {
        let Some(reading) = self.reader().map(Reader::reading) else {
            return json!({ "signal": self.name });
        };
        json!({
            "file": self.name,
            "format": reading.format.to_string(),
            "columns": reading.placement.columns,
            "column_names": reading.placement.names,
            "columns_in_file": reading.placement.column_count,
            "channel": reading.placement.channel,
            "channels": reading.placement.channels,
            "parts": reading.placement.parts.to_string(),
            "swap_iq": reading.is_swapped,
            "radix": reading.numbers.radix.to_string(),
            "bits": reading.numbers.bits,
            "levels": reading.levels.to_string(),
            "gain": reading.gain,
            "count": reading.count,
            "count_in_file": reading.count_in_file,
            "notes": self.notes(),
        })
    }

    /// Returns the warnings about the samples that have been read so far.
    pub fn notes(&self) -> Vec<String> {
        let Some(reader) = self.reader() else { return Vec::new() };
        let mut notes = reader.notes();
        if self.spec.input_order == Order::Centered {
            notes.push(
                "a file is read in natural order, with bin 0 first, even if the core takes centered order".to_owned(),
            );
        }
        if let Some([in_file, of_core]) = self.length_mismatch {
            notes.push(format!(
                "the file has a frame of {in_file} samples where the core takes {of_core}, so their frames do not line up"
            ));
        }
        if self.limit == Some(self.frames_read) && self.padding == 0 {
            let read = reader.reading().count;
            notes.extend(match reader.count() {
                Some(all) if all == read => None,
                Some(all) => Some(format!("--frames left {} of {all} samples unread", all - read)),
                None => {
                    Some("--frames left the rest of the pipe unread, if there is any".to_owned())
                }
            });
        }
        if self.imaginary_parts_dropped > 0 {
            notes.push(format!(
                "the core takes real samples, so the imaginary part of {} samples was left out; --swap-iq exchanges the parts",
                self.imaginary_parts_dropped
            ));
        }
        if let zeros @ 1.. = self.padding {
            notes.push(format!("the last frame was partial and is padded with {zeros} zeros"));
        }
        notes
    }

    /// Reads the next frame in floating point, without rounding or clipping a file's samples.
    /// Returns false at the end of the input.
    pub fn next_exact_frame(&mut self, frame: &mut [Complex64]) -> Result<bool> {
        if let Origin::Signal(generator) = &mut self.origin {
            let mut codes = vec![Complex::default(); frame.len()];
            let has_frame = generator.next_frame(&mut codes)?;
            for (exact, code) in frame.iter_mut().zip(codes) {
                *exact = Complex::new(code.re as f64, code.im as f64);
            }
            return Ok(has_frame);
        }
        self.read_frame(frame, Reader::next_exact)
    }

    /// Reads the file's next frame, and drops its cyclic prefix. The file interleaves the channels,
    /// and `frame` holds one channel after another. Returns false at the end of the input.
    fn read_frame<T: Default + Copy + PartialEq>(
        &mut self,
        frame: &mut [Complex<T>],
        next: NextSample<T>,
    ) -> Result<bool> {
        let Origin::File(reader) = &mut self.origin else { return Ok(false) };
        // Once a frame has been padded, the file has ended.
        if self.limit == Some(self.frames_read) || self.padding > 0 {
            return self.check_enough_frames(self.frames_read).map(|()| false);
        }
        let (prefix, channels) = (self.prefix, self.spec.channels);
        let n = frame.len() / channels;
        let length = prefix + n;
        // The (time, channel) of each sample, in the file's order.
        let places = (0..length).flat_map(|time| (0..channels).map(move |channel| (time, channel)));
        for (taken, (time, channel)) in places.enumerate() {
            let sample = if self.padding == 0 { next(reader)? } else { None };
            if sample.is_none() && taken == 0 {
                return self.check_enough_frames(self.frames_read).map(|()| false);
            }
            if let Some(at) = time.checked_sub(prefix) {
                let mut value = sample.unwrap_or_default();
                if self.spec.has_real_input() {
                    self.imaginary_parts_dropped +=
                        u64::from(std::mem::take(&mut value.im) != T::default());
                }
                frame[channel * n + at] = value;
                self.padding += usize::from(sample.is_none());
            }
            if taken == 0 {
                let in_file = reader.frame_length().filter(|&in_file| in_file != length as u64);
                self.length_mismatch =
                    self.length_mismatch.or(in_file.map(|in_file| [in_file, length as u64]));
            }
        }
        self.frames_read += 1;
        Ok(true)
    }
}

impl Source for Input {
    fn next_frame(&mut self, frame: &mut [Complex<i64>]) -> Result<bool, SimError> {
        match &mut self.origin {
            Origin::Signal(generator) => generator.next_frame(frame),
            Origin::File(_) => self
                .read_frame(frame, Reader::next_code)
                .map_err(|error| SimError::Data(error.into())),
        }
    }

    fn set_prefix(&mut self, samples: usize) {
        self.prefix = samples;
    }
}
