//! The frames that a file or a built-in signal gives.

use std::path::PathBuf;

use anyhow::{Result, bail};
use num_complex::{Complex, Complex64};
use pipefft_plan::Spec;
use pipefft_samples::{FileError, Reader};
use pipefft_sim::SimError;
use pipefft_sim::stimulus::{Generator, Source};
use serde_json::{Value, json};

type NextSample<T> = fn(&mut Reader) -> Result<Option<Complex<T>>, FileError>;

pub(super) enum Origin {
    Signal(Box<Generator>),
    File(Box<Reader>),
}

pub struct Input {
    origin: Origin,
    pub name: String,
    /// For the progress bar. Unknown for a pipe.
    pub frames: Option<u64>,
    limit: Option<u64>,
    frames_read: u64,
    /// Gives the frames' length, prefix and channels, and how many frames make a sum.
    spec: Spec,
    /// Zeros that filled the last frame.
    padding: usize,
    /// Samples whose imaginary part was not zero, and was left out.
    imaginary_parts_dropped: u64,
    /// The first lengths on which the file's frames and the core's disagreed.
    length_mismatch: Option<[u64; 2]>,
}

impl Input {
    /// `limit` is the most frames to read. An input of fewer frames than one sum takes is refused: now if its
    /// length is known, and else when it ends. Such a run gives no output, and must not pass for a checked one.
    pub(super) fn new(
        origin: Origin,
        name: String,
        spec: &Spec,
        limit: Option<u64>,
    ) -> Result<Input> {
        let length = ((spec.frame() + spec.dropped_prefix()) * spec.channels) as u64;
        let mut input = Input {
            origin,
            name,
            frames: None,
            limit,
            frames_read: 0,
            spec: spec.clone(),
            padding: 0,
            imaginary_parts_dropped: 0,
            length_mismatch: None,
        };
        let in_file =
            input.reader().and_then(Reader::count).map(|samples| samples.div_ceil(length).max(1));
        input.frames = in_file.into_iter().chain(limit).min();
        input.frames.map(|frames| input.check_enough_frames(frames)).transpose()?;
        Ok(input)
    }

    fn check_enough_frames(&self, frames: u64) -> Result<()> {
        if frames < self.spec.accumulate as u64 {
            bail!(
                "a sum takes {} frames, and the input has {frames}; give more input, or a smaller --accumulate or --n",
                self.spec.accumulate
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

    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.reader().into_iter().flat_map(Reader::paths).map(PathBuf::from)
    }

    /// How the file was read, in one line.
    pub fn reading(&self) -> Option<String> {
        self.reader().map(|reader| reader.reading().to_string())
    }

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

    pub fn notes(&self) -> Vec<String> {
        let Some(reader) = self.reader() else { return Vec::new() };
        let mut notes = reader.notes();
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
                "the input is real, so the imaginary part of {} samples was left out; --swap-iq exchanges the parts",
                self.imaginary_parts_dropped
            ));
        }
        if let zeros @ 1.. = self.padding {
            notes.push(format!("the last frame was partial and is padded with {zeros} zeros"));
        }
        notes
    }

    /// Like `next_frame`, but a file's samples are neither rounded nor clipped.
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

    fn read_frame<T: Default + Copy + PartialEq>(
        &mut self,
        frame: &mut [Complex<T>],
        next: NextSample<T>,
    ) -> Result<bool> {
        let Origin::File(reader) = &mut self.origin else { return Ok(false) };
        if self.limit == Some(self.frames_read) || self.padding > 0 {
            return self.check_enough_frames(self.frames_read).map(|()| false);
        }
        let (prefix, channels) = (self.spec.dropped_prefix(), self.spec.channels);
        let n = frame.len() / channels;
        let length = prefix + n;
        let places = (0..length).flat_map(|time| (0..channels).map(move |channel| (time, channel)));
        for (taken, (time, channel)) in places.enumerate() {
            let sample = if self.padding == 0 { next(reader)? } else { None };
            if sample.is_none() && taken == 0 {
                return self.check_enough_frames(self.frames_read).map(|()| false);
            }
            if let Some(at) = time.checked_sub(prefix) {
                let mut value = sample.unwrap_or_default();
                if self.spec.real {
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
}
