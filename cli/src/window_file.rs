//! Reads the numbers of `--window FILE`.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use encoding_rs_io::DecodeReaderBytesBuilder;
use pipefft_plan::Window;
use pipefft_samples::{Format, Levels, Parts, ReadOptions, Reader, Reading};

/// A file may have this many bytes for each value, and room for comments.
const BYTES_PER_VALUE: u64 = 64;
const SPARE_BYTES: u64 = 64 << 10;

pub fn read(name: &str, n: usize) -> Result<Window> {
    let path = Path::new(name);
    let file = File::open(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            anyhow!("--window {name:?} is no file, and none of {}", Window::NAMES)
        }
        _ => anyhow!("{name}: {error}"),
    })?;
    let values = match Format::of_path(path) {
        Some(Format::Npy) => from_array(path, n)?,
        _ => from_text(file, n).with_context(|| name.to_owned())?,
    };
    Window::listed(name, &values).check(n).with_context(|| name.to_owned())
}

fn from_array(path: &Path, n: usize) -> Result<Vec<f64>> {
    let options = ReadOptions { levels: Some(Levels::Codes), ..ReadOptions::new(1) };
    let mut reader = Reader::open(path, &options)?;
    let Reading { placement, numbers, .. } = reader.reading();
    if placement.parts != Parts::Real || !numbers.are_floats() {
        bail!("{}: a window must be a vector of real floats", path.display());
    }
    if reader.count() != Some(n as u64) {
        bail!(
            "{}: the window must have {n} values, not {}",
            path.display(),
            reader.count().unwrap_or(0)
        );
    }
    let values =
        std::iter::from_fn(|| reader.next_exact().transpose()).collect::<Result<Vec<_>, _>>()?;
    Ok(values.iter().map(|value| value.re).collect())
}

fn from_text(file: File, n: usize) -> Result<Vec<f64>> {
    let (limit, mut bytes, mut text) =
        (n as u64 * BYTES_PER_VALUE + SPARE_BYTES, Vec::new(), Vec::new());
    if file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        bail!("the file is larger than the limit of {limit} bytes for {n} values");
    }
    DecodeReaderBytesBuilder::new().strip_bom(true).build(&bytes[..]).read_to_end(&mut text)?;
    let text = String::from_utf8_lossy(&text).replace("\r\n", "\n");
    let (mut values, mut first_count, mut last_line) = (Vec::new(), None, 1);
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let code = ["#", "%", "//"]
            .iter()
            .fold(line, |line, mark| line.split(mark).next().unwrap_or(line));
        let words = code
            .split(|c: char| c.is_whitespace() || ",;\"".contains(c))
            .filter(|word| !word.is_empty());
        let count = words.clone().count();
        // Rows of two would be an index and a value, or have decimal commas.
        let are_numbers = words.clone().all(|word| word.parse::<f64>().is_ok());
        if count == 2 && are_numbers && n > 2 && *first_count.get_or_insert(count) <= 2 {
            bail!(
                "line {number}: {:?} has two numbers; give one on each line, with a decimal point",
                excerpt(code)
            );
        }
        for word in words {
            (last_line, first_count) = (number, first_count.or(Some(count)));
            let value = word.parse().map_err(|_| {
                anyhow!(
                    "line {number}: {:?} is not a number; a comment starts with #",
                    excerpt(word)
                )
            })?;
            if let Some(fault) = Window::fault(value) {
                bail!("line {number}: {fault}");
            }
            if values.len() == n {
                bail!("line {number}: the window must have {n} values, and this is one more");
            }
            values.push(value);
        }
    }
    if values.len() < n {
        bail!(
            "line {last_line}: the window must have {n} values, and ends here after {}",
            values.len()
        );
    }
    Ok(values)
}

fn excerpt(text: &str) -> String {
    text.trim().chars().take(40).collect()
}
