//! Fuzzes the config-file reader. Any bytes must either give a core's options or be refused with a
//! message, and must never cause a panic.

#![no_main]

#[path = "../cli/src/config.rs"]
mod config;

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use pipefft_plan::Spec;
use tempfile::NamedTempFile;

static FILE: LazyLock<NamedTempFile> =
    LazyLock::new(|| NamedTempFile::new().expect("there is a temporary folder"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fs::write(FILE.path(), bytes).expect("the file is written");
    let Ok(table) = config::read(FILE.path()) else { return };
    // File names in a config are resolved against the config's folder. That folder is absolute
    // here, so they must be too.
    let mut files = config::taps_file(&table).into_iter().chain(config::window_file(&table));
    assert!(files.all(|name| Path::new(name).is_absolute()));
    let Ok(options) = config::options(table) else { return };
    match Spec::new(&options) {
        // The flags are printed in a comment of the Verilog, so they must be printable ASCII on one
        // line.
        Ok(spec) => assert!(spec.flags().chars().all(|c| c == ' ' || c.is_ascii_graphic())),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
