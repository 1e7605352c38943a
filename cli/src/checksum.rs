//! Tells the files that pipefft wrote, and nobody has changed, from the user's.
//!
//! A file that the user did not name on the command line is replaced only if it is ours.

use std::fs;
use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

use super::console;

const LINE_TEXT: &str = "pipefft replaces this file unless it has been changed. Seal:";

#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    /// Also where there is no file.
    Pipefft,
    /// We wrote it, but it has no seal to show whether it was changed.
    Unsure,
    User,
}

/// A kind of file that gets a seal in its last line.
pub struct FileKind {
    pub comment: &'static str,
    /// Knows such a file by its text alone.
    pub has_legacy_header: fn(&str) -> bool,
}

pub const VIEW: FileKind = FileKind {
    comment: "[*]",
    has_legacy_header: |text| {
        text.starts_with("[dumpfile] ")
            && text.contains("\n[size] 1400 900\n*")
            && !text.contains("[savefile]")
    },
};

pub const BENCH: FileKind = FileKind {
    comment: "//",
    has_legacy_header: |text| {
        text.starts_with("// Self-checking testbench for the core of: pipefft")
    },
};

pub const VECTORS: FileKind = FileKind {
    comment: "//",
    has_legacy_header: |text| {
        let titles =
            ["// rst in_valid", "// aresetn s_axis", "// out_re out_im", "// m_axis_tdata"];
        titles.iter().any(|title| text.starts_with(title))
    },
};

impl FileKind {
    pub fn with_checksum(&self, text: &str) -> String {
        format!("{text}{}\n", self.last_line(text))
    }

    pub fn owner(&self, path: &Path) -> Owner {
        owner(path, |text| match text.trim_end().rfind('\n') {
            Some(end) if text[end..].trim() == self.last_line(&text[..=end]) => Owner::Pipefft,
            _ if (self.has_legacy_header)(text) => Owner::Unsure,
            _ => Owner::User,
        })
    }

    fn last_line(&self, text: &str) -> String {
        format!("{} {LINE_TEXT} {:.16x}", self.comment, Sha256::digest(text))
    }
}

/// A core is the same bytes as `gen` prints, so its seal is this line in the testbench.
pub fn core_line(text: &str) -> String {
    format!("// The seal of the core: {:.16x}\n", Sha256::digest(text))
}

pub fn core_owner(path: &Path, bench: &Path) -> Owner {
    let bench = read(bench).unwrap_or_default();
    owner(path, |text| match text.lines().nth(1) {
        _ if bench.contains(&core_line(text)) => Owner::Pipefft,
        Some(line) if line.starts_with("// Made by pipefft ") => Owner::Unsure,
        _ => Owner::User,
    })
}

pub fn waveform_owner(path: &Path) -> Owner {
    owner(path, |text| match text.split_whitespace().take(2).eq(["$version", "pipefft"]) {
        true => Owner::Pipefft,
        false => Owner::User,
    })
}

/// Copies a file whose owner is [`Owner::Unsure`] to a free name, before it is replaced.
pub fn back_up(path: &Path) -> Result<()> {
    let mut names = (1..).map(|number| path.with_added_extension(format!("old{number}")));
    let copy = names.find(|name| name.symlink_metadata().is_err()).expect("the names never end");
    fs::copy(path, &copy).with_context(|| format!("cannot write {}", copy.display()))?;
    let (path, copy) = (path.display(), copy.display());
    console::note(format!("{path} may have been changed, and is kept as {copy}"));
    Ok(())
}

fn owner(path: &Path, classify: impl Fn(&str) -> Owner) -> Owner {
    match read(path) {
        Ok(text) => classify(&text),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Owner::Pipefft,
        Err(_) => Owner::User,
    }
}

/// Git may have changed the line ends.
fn read(path: &Path) -> io::Result<String> {
    Ok(fs::read_to_string(path)?.replace("\r\n", "\n"))
}
