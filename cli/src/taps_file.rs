//! Reads the numbers of `--filter FILE`.

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use pipefft_plan::Taps;
use pipefft_samples::{
    FileError, Format, Levels, Placement, ReadOptions, Reader, is_standard_stream,
};

use super::console;

/// Only matters for words of no stated width.
const USUAL_WIDTH: u32 = 16;
const REMEDY: &str = "taps are best saved as .npy, or as .csv with one on each line, decimal \
                      points, and for complex ones the header re,im";

pub fn read(name: &str) -> Result<Taps> {
    let path = Path::new(name);
    if is_standard_stream(path) {
        bail!("--filter needs a file: the core's header and a failure's command name it");
    }
    // Short whole numbers could pass for hexadecimal, and no flag is there to deny it.
    let is_table = matches!(Format::of_path(path), Some(Format::Text | Format::Csv));
    let options = ReadOptions {
        levels: Some(Levels::Codes),
        format: is_table.then_some(Format::Csv),
        ..ReadOptions::new(USUAL_WIDTH)
    };
    let mut reader = Reader::open(path, &options).map_err(with_remedy)?;
    let taps = std::iter::from_fn(|| reader.next_exact().transpose());
    let values = taps.take(Taps::MOST + 1).collect::<Result<Vec<_>, _>>().map_err(with_remedy)?;
    if values.len() > Taps::MOST {
        bail!("{name}: the file has more than the limit of {} taps", Taps::MOST);
    }
    let Placement { columns, column_count, names, .. } = reader.reading().placement;
    if values.len() == 1 && columns.len() < column_count && names.is_empty() {
        bail!("{name}: the only line has {column_count} numbers; {REMEDY}");
    }
    console::note(format!("read the taps in {name} as {}", reader.reading()));
    reader.guesses().iter().for_each(|guess| console::note(without_flags(guess)));
    Ok(Taps::listed(name, &values))
}

fn with_remedy(error: FileError) -> anyhow::Error {
    anyhow!(without_flags(&error.to_string()))
}

/// The reader's advice names flags that apply to `--input` alone.
fn without_flags(message: &str) -> String {
    let clauses = message.split("; ");
    let kept = Vec::from_iter(
        clauses.take_while(|clause| !clause.contains(" --") && !clause.starts_with("--")),
    );
    match kept.join("; ") {
        kept if kept.is_empty() => format!("{message} (those flags are for --input); {REMEDY}"),
        kept if kept.len() < message.len() => format!("{kept}; {REMEDY}"),
        whole => whole,
    }
}
