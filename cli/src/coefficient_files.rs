//! Reads the coefficient files of `--filter` and `--window`, and prints a note on the format that
//! was detected.

use std::path::Path;

use anyhow::{Context, Result, bail};
use pipefft_plan::{Taps, Window};
use pipefft_samples::{CoefficientOptions, Coefficients, is_standard_stream};

use super::console;

/// Reads a filter's taps from the file `name`. `bits` is the value of `--coefficient-bits`.
pub fn read_taps(name: &str, bits: Option<u32>) -> Result<Taps> {
    if is_standard_stream(Path::new(name)) {
        bail!(
            "--filter needs a file: the core's header names it, and so does the command that reproduces a failure"
        );
    }
    let too_many = &format!("the file has more than the limit of {} taps", Taps::MOST);
    let options = CoefficientOptions { bits, are_real: false, most: Taps::MOST, too_many };
    let file = Coefficients::read(Path::new(name), &options)?;
    let taps = Taps::listed(name, &file.values);
    note_reading(&format!("{} in {name}", taps.count_in_words()), &file);
    Ok(taps)
}

/// Reads a window for frames of `n` from the file `name`. `taps` and `bits` are the values of
/// `--polyphase` and `--coefficient-bits`.
///
/// If the values are fixed-point integers, their width is returned too: `bits`, or else the width
/// that the file states.
pub fn read_window(
    name: &str,
    n: usize,
    taps: Option<usize>,
    bits: Option<u32>,
) -> Result<(Window, Option<u32>)> {
    let path = Path::new(name);
    if is_standard_stream(path) || path.try_exists().is_ok_and(|exists| !exists) {
        bail!("--window {name:?} is no file, and none of {}", Window::NAMES);
    }
    let (wanted, most) = (Window::rule_on_length(n, taps), n * taps.unwrap_or(1));
    let too_many = &format!("{wanted}, and the file has more");
    let file =
        Coefficients::read(path, &CoefficientOptions { bits, are_real: true, most, too_many })?;
    if file.values.iter().any(|value| value.im != 0.0) {
        bail!(
            "{name}: a window is one real value for each sample, and this file was read as {}; give one \
             number on each line, with a decimal point",
            file.reading
        );
    }
    let values = Vec::from_iter(file.values.iter().map(|value| value.re));
    // A Xilinx .coe file states a width even if its values are not integers. The width is then
    // ignored, so that the values are not scaled.
    let bits = bits.or(file.bits.filter(|_| values.iter().all(|value| value.fract() == 0.0)));
    for (index, &value) in values.iter().enumerate() {
        // `fault` says why a window cannot have this value, and `place` where the file has it.
        if let Some(fault) = Window::fault(value, bits) {
            bail!("{name}: {}: {fault}", file.place(index));
        }
    }
    let count = values.len();
    if count < most {
        bail!("{name}: {}: {wanted}, and ends here after {count}", file.place(count - 1));
    }
    let window = Window::listed(name, &values);
    window.check(n, taps, bits).with_context(|| name.to_owned())?;
    // In a window of integers, 2^(bits - 1) stands for 1.0.
    let scale = bits.map_or(String::new(), |bits| format!(", divided by 2^{},", bits - 1));
    note_reading(&format!("the window in {name}{scale}"), &file);
    Ok((window, bits))
}

/// Tells the user how the file was interpreted, such as "a .coe file, 16-bit hexadecimal", and
/// which guesses the reader made.
fn note_reading(subject: &str, file: &Coefficients) {
    console::note(format!("read {subject} as {}", file.reading));
    file.notes.iter().for_each(console::note);
}
