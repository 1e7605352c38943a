//! The flags that choose the input of `sim` and `golden`: a sample file and how to read it, or a
//! built-in test signal.

mod input;

pub use input::Input;

use std::path::PathBuf;

use anyhow::{Result, bail};
use pipefft_plan::{Plan, Setting, Spec, sequence};
use pipefft_samples::{FileFormat, Levels, ReadOptions, Reader};
use pipefft_sim::stimulus::{Generator, TestSignal};

use super::value_parsers::{finite, one_of};
use input::Origin;

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// Read the samples from this file, or with - from standard input: raw IQ or real samples,
    /// SigMF, WAV, .npy or text, in natural order whatever --input-order says
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Use a built-in signal instead of --input. corners is a set of full-scale patterns, and worst
    /// drives each stage to its largest value [default: noise]
    #[arg(long, value_name = "NAME", conflicts_with = "input", value_parser = one_of::<TestSignal>())]
    pub signal: Option<TestSignal>,
    /// How many frames to run [default: the whole file, or as much of a built-in signal as the SQNR
    /// needs]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// The seed of all random data and timing
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
    /// The file's format [default: by its extension, or by a pipe's first bytes]
    #[arg(long, requires = "input", value_parser = one_of::<FileFormat>())]
    format: Option<FileFormat>,
    /// Multiply the samples by this factor, which for a built-in signal is at most 1
    #[arg(long, value_name = "FACTOR", value_parser = finite, allow_negative_numbers = true)]
    gain: Option<f64>,
    /// What the file's numbers mean. full-scale: 1.0, or the end of the integer type's range, is
    /// the input's full scale. codes: 1 is one input LSB. offset-binary: unsigned codes with zero
    /// at mid-range [default: codes for integers in text, else full-scale]
    #[arg(long, requires = "input", value_parser = one_of::<Levels>())]
    levels: Option<Levels>,
    /// Which channel to read, counted from 0, from a SigMF, WAV or .npy file or a CSV file that
    /// pipefft wrote. With --channels it is the first of the channels to read, and applies to any
    /// text table too
    #[arg(long, value_name = "K", requires = "input")]
    channel: Option<usize>,
    /// Which columns of a text file hold the samples, counted from 1: one for real samples, or two
    /// for I and Q. With --channels, list the columns of one channel after another
    #[arg(long, value_name = "A[,B...]", requires = "input", value_delimiter = ',', value_parser = clap::value_parser!(u16).range(1..))]
    columns: Vec<u16>,
    /// In a text file, a comma marks decimals and never separates columns
    #[arg(long, requires = "input")]
    decimal_comma: bool,
    /// Exchange I and Q: the file has Q first, or has Q in the upper half of a word, as an
    /// AXI4-Stream tdata does
    #[arg(long, requires = "input")]
    swap_iq: bool,
}

impl InputArgs {
    /// Opens the file or the built-in signal. `plan` is needed only by `--signal worst`.
    /// `default_frames` is the number of frames of a built-in signal if `--frames` is not given. It is
    /// rounded up to the end of a sum, as the frames' `settings` have them.
    pub fn open(
        &self,
        spec: &Spec,
        plan: Option<&Plan>,
        settings: &[Setting],
        default_frames: u64,
    ) -> Result<Input> {
        let default_frames = sequence::sum_ends(settings).find(|&end| end >= default_frames);
        let first_sum = settings[0].accumulate;
        let (channels, gain) = (spec.channels, self.gain.unwrap_or(1.0));
        let Some(path) = &self.input else {
            let (signal, frames) = (
                self.signal.unwrap_or_default(),
                self.frames.or(default_frames).expect("some sum ends late enough"),
            );
            if !(0.0..=1.0).contains(&gain) {
                bail!("--gain must be from 0 to 1 for a built-in signal, not {gain}");
            }
            let generator = Generator::new(spec, signal, frames, self.seed).with_gain(gain);
            // For `--signal worst`, `against` computes the frames that drive each of the plan's
            // stages to its extremes.
            let generator = plan.into_iter().fold(generator, Generator::against);
            let origin = Origin::Signal(generator.into());
            return Input::new(origin, signal.to_string(), spec, first_sum, Some(frames));
        };
        let count = self.columns.len();
        // Each channel has a real column, or a real and an imaginary column.
        if count > 2 && count != channels && count != 2 * channels {
            let or_more = if channels > 1 { ", or as many for each channel" } else { "" };
            bail!("--columns takes one or two numbers{or_more}, not {count}");
        }
        let options = ReadOptions {
            width: spec.width,
            frame_length: Some(spec.input_samples(spec.frame()) as u64),
            gain,
            format: self.format,
            levels: self.levels,
            channel: self.channel,
            channels,
            is_real: spec.has_real_input(),
            columns: self.columns.iter().map(|&column| column.into()).collect(),
            decimal_comma: self.decimal_comma,
            swap_iq: self.swap_iq,
        };
        let reader = Reader::open(path, &options)?;
        let name = reader.name().display().to_string();
        Input::new(Origin::File(reader.into()), name, spec, first_sum, self.frames)
    }
}

/// Returns a warning if the last input frames were too few to complete a sum of `--accumulate`.
pub fn note_on_leftover(input_frames: u64, settings: &[Setting]) -> Option<String> {
    let starts = [0].into_iter().chain(sequence::sum_ends(settings));
    let (start, end) =
        starts.zip(sequence::sum_ends(settings)).find(|&(_, end)| end > input_frames)?;
    let (left, length) = (input_frames - start, end - start);
    (left > 0).then(|| format!("the last {left} of {input_frames} input frames fill no whole sum of {length}, and gave no output"))
}
