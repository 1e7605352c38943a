//! Reads the TOML file of `--config`. Its keys are the core's command-line flags without the
//! leading dashes, plus a `version` of the file format.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};
use pipefft_plan::{Declaration, Options, Window};
use toml::{Table, Value};

const VERSION_KEY: &str = "version";
const WINDOW_KEY: &str = "window";
const FILTER_KEY: &str = "filter";
/// The version of the config file format.
const VERSION: i64 = 1;
/// The size limit of a config file, 64 KiB.
const MAX_BYTES: u64 = 64 << 10;

/// Reads and type-checks a config file. The result has no `version` key, and its file names are
/// resolved against the folder of the config file.
pub fn read(path: &Path) -> Result<Table> {
    let mut table = parse(path).with_context(|| path.display().to_string())?;
    resolve_files(&mut table, path.parent().unwrap_or(path));
    Ok(table)
}

/// Returns the value of `filter`, which names the file of an FIR filter's taps.
pub fn taps_file(table: &Table) -> Option<&str> {
    table.get(FILTER_KEY)?.as_str()
}

/// Returns the value of `window` if it names a file, and not a built-in window such as `hann`.
pub fn window_file(table: &Table) -> Option<&str> {
    table.get(WINDOW_KEY)?.as_str().filter(|text| is_window_file(text, Path::new("")))
}

/// Whether `text`, the value of `window`, names a file. The exact name of a built-in window, such
/// as `hann`, never does. An alias, such as `Hanning`, does only if `folder` has a file of that
/// name. Any other text does.
fn is_window_file(text: &str, folder: &Path) -> bool {
    // `is_formula` accepts the exact name of a built-in window, and `usual_spelling` turns an alias
    // into that name.
    let is_name = Window::is_formula(&Window::usual_spelling(text));
    !is_name || (!Window::is_formula(text) && folder.join(text).is_file())
}

/// Puts `folder` before the file names in `window` and `filter`. The alias of a built-in window is
/// replaced by the window's exact name.
pub fn resolve_files(table: &mut Table, folder: &Path) {
    for key in [WINDOW_KEY, FILTER_KEY] {
        if let Some(Value::String(text)) = table.get_mut(key) {
            *text = match key == FILTER_KEY || is_window_file(text, folder) {
                true => folder.join(&text).to_string_lossy().into_owned(),
                false => Window::usual_spelling(text),
            };
        }
    }
}

fn parse(path: &Path) -> Result<Table> {
    let (mut bytes, mut text) = (Vec::new(), String::new());
    if File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        bail!("the file is larger than the limit of {MAX_BYTES} bytes");
    }
    // `decoded` converts UTF-16 to UTF-8 if a byte-order mark announces it. UTF-16 without the mark
    // shows itself by its zero bytes.
    pipefft_samples::decoded(&bytes[..])
        .read_to_string(&mut text)
        .ok()
        .filter(|_| !text.contains('\0'))
        .context("the file is neither UTF-8, nor UTF-16 with a byte-order mark")?;
    let mut table: Table = text.parse()?;
    let refuse = |found| bail!("this pipefft reads format version {VERSION}, not {found}");
    match table.remove(VERSION_KEY) {
        Some(Value::Integer(VERSION)) => options(table.clone()).map(|_| table),
        Some(Value::Integer(number)) => refuse(number.to_string()),
        Some(other) => refuse(format!("a {}", other.type_str())),
        None => {
            check_keys(&table)?;
            bail!("the format version is missing; add the line `{VERSION_KEY} = {VERSION}`")
        }
    }
}

/// Converts a table to options, and refuses unknown keys and wrong types. `table` must not have the
/// `version` key.
pub fn options(table: Table) -> Result<Options> {
    check_keys(&table)?;
    table.try_into().map_err(|error: toml::de::Error| {
        anyhow::anyhow!(error.to_string().trim().replace('\n', " "))
    })
}

/// Refuses an unknown key, and suggests the most similar known key.
fn check_keys(table: &Table) -> Result<()> {
    // `Options::DECLARED` has one `Declaration` for each option of a core.
    let keys = Vec::from_iter(Options::DECLARED.iter().map(Declaration::key));
    let Some(unknown) = table.keys().find(|key| !keys.contains(key)) else {
        return Ok(());
    };
    // The likeness runs from 0, for nothing in common, to 1, for equal texts.
    let likeness = |key: &str| strsim::jaro_winkler(&unknown.to_lowercase(), key);
    let known = keys.iter().map(String::as_str).chain([VERSION_KEY]).filter(|key| key != unknown);
    let nearest = known.max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest.filter(|key| likeness(key) > 0.75) {
        _ if ["input", "output"].contains(&unknown.as_str()) => {
            bail!(
                "unknown key {unknown:?}; a config file only describes the core, so give --{unknown} on the command line"
            )
        }
        Some(key) => bail!("unknown key {unknown:?}; did you mean {key:?}?"),
        None => bail!("unknown key {unknown:?}; the keys are {}", keys.join(", ")),
    }
}
