//! Keeps the README and the manual true. `scripts/regenerate` runs these tests in a mode in which
//! they rewrite stale output and pictures instead of failing.

mod commands;
mod figures;
mod links;
mod timing_diagrams;
mod timing_svg;

use std::path::{Path, PathBuf};
use std::{env, fs};

use pulldown_cmark::{Options, Parser};

use crate::common::in_checkout;

/// The argument of `scripts/regenerate`, if that script runs the tests.
fn rewrite_mode() -> Option<String> {
    env::var("PIPEFFT_REWRITE_MANUAL").ok()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
}

/// The README, the pages in docs/, and the recipes in examples/.
fn pages() -> Vec<PathBuf> {
    let recipes = entries(&in_checkout("examples")).flat_map(|folder| entries(&folder));
    let all = entries(&in_checkout("docs")).chain(recipes).chain([in_checkout("README.md")]);
    all.filter(|path| path.extension().is_some_and(|it| it == "md")).collect()
}

fn markdown(text: &str) -> Parser<'_> {
    Parser::new_ext(text, Options::ENABLE_TABLES)
}

/// Asserts that the file holds `current`, or else rewrites the file for `scripts/regenerate`.
fn keep_current(path: &Path, current: &str) {
    let stored = fs::read_to_string(path).unwrap_or_default();
    if stored != current && rewrite_mode().is_some() {
        return fs::write(path, current).unwrap();
    }
    let difference = stored.lines().zip(current.lines()).find(|(old, new)| old != new);
    assert!(stored == current, "{path:?} is stale, so run scripts/regenerate: {difference:?}");
}
