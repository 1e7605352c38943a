//! `pipefft golden --series`: fits a trigonometric series through the real samples of each frame,
//! and writes it as CSV. The series is a(0)/2 + Σ a(k) cos kθ + b(k) sin kθ, for k from 1 to N - 1.
//!
//! Sample t of the N in a frame lies at θ = 360·t/N degrees. Between the samples, `Series::at`
//! evaluates term N - k as its alias at frequency k, which gives the curve with the lowest
//! frequencies.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, bail};
use num_complex::Complex64;
use pipefft_golden::float::{Dft, Operations};
use pipefft_golden::series::Series;
use pipefft_plan::Spec;
use pipefft_samples::FileFormat;

use crate::atomic_file::AtomicFile;
use crate::input_args::Input;
use crate::{console, interrupt};

/// Writes the series' coefficients, or its values at `angles` (in degrees) if any are given.
/// Without a `path` the CSV goes to standard output. `spec` holds the options, such as the length
/// `n`.
pub fn write(
    spec: &Spec,
    transform: &dyn Dft,
    input: &mut Input,
    angles: &[f64],
    path: Option<&Path>,
) -> Result<()> {
    let conflicts = [
        ("--inverse", spec.inverse),
        ("--power", spec.power),
        ("--polyphase", spec.polyphase.is_some()),
        ("--window", spec.window.is_some()),
    ];
    if let Some((flag, _)) = conflicts.into_iter().find(|(_, is_given)| *is_given) {
        bail!("--series cannot be used with {flag}: it fits a curve to the samples");
    }
    if !matches!(
        path.and_then(FileFormat::of_path),
        None | Some(FileFormat::Csv | FileFormat::Text)
    ) {
        bail!("--series writes CSV; give the output the extension .csv");
    }
    let (n, channels, mut file) =
        (spec.n, spec.channels, path.map(AtomicFile::create).transpose()?);
    let columns = if angles.is_empty() { "k,a,b" } else { "degrees,value" };
    let mut text = format!("frame,{}{columns}\n", if channels > 1 { "channel," } else { "" });
    // `number` counts the frames.
    let (mut frames, mut number) = (vec![Complex64::ZERO; n * channels], 0);
    // `frames` gets `n` floating-point samples of channel 0, then of channel 1, and so on.
    while input.next_exact_frame(&mut frames)? {
        interrupt::check()?;
        for (channel, frame) in frames.chunks_mut(n).enumerate() {
            // The DFT works in place, and counts its arithmetic in `Operations`, which is unused
            // here.
            transform.forward(frame, &mut Operations::default());
            let series = Series::new(frame);
            let label =
                if channels > 1 { format!("{number},{channel}") } else { number.to_string() };
            for degrees in angles {
                writeln!(text, "{label},{degrees},{:?}", series.at(*degrees))?;
            }
            for (k, [a, b]) in series.coefficients.iter().enumerate().filter(|_| angles.is_empty())
            {
                writeln!(text, "{label},{k},{a:?},{b:?}")?;
            }
        }
        match &mut file {
            Some(file) => file.append(&text)?,
            // `partial_result` prints the text, and returns false if the pipe has been closed.
            None if console::partial_result(&text)? => {}
            None => break,
        }
        (text, number) = (String::new(), number + 1);
    }
    file.map_or(Ok(()), AtomicFile::commit)
}
