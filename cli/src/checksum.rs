//! Decides whether pipefft may overwrite a file whose name the user did not give, such as a
//! testbench or a GTKWave view (a save file, which arranges a waveform's signals).
//!
//! pipefft ends a testbench, a vector file or a view with a comment line that holds a checksum of
//! all earlier lines. A file that still matches its checksum is unedited, and safe to replace.
//!
//! The checksum is the first 16 hex digits of a SHA-256. The comment lines call it a "seal".

use std::fs;
use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

use super::console;

/// The text before the checksum. Changing this text would make users' files look edited.
const LINE_TEXT: &str = "pipefft replaces this file unless it has been changed. Seal:";

/// Who wrote an existing file, and so whether pipefft may replace it.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    /// The file is as pipefft wrote it, or does not exist. It may be replaced.
    Pipefft,
    /// The file starts with pipefft's header, but has no matching checksum, so the user may have
    /// edited it. The file is backed up before it is replaced.
    Unsure,
    /// Any other file, including an unreadable one. It must be kept.
    User,
}

/// A kind of file that has a checksum in its last line.
pub struct FileKind {
    /// What starts a comment in this kind of file.
    pub comment: &'static str,
    /// Whether a file's text starts like the files of those pipefft releases that write no
    /// checksum.
    pub has_legacy_header: fn(&str) -> bool,
}

/// A GTKWave view, `.gtkw`.
pub const VIEW: FileKind = FileKind {
    comment: "[*]",
    has_legacy_header: |text| {
        // GTKWave itself, and the releases that write a checksum, add a `[savefile]` line.
        text.starts_with("[dumpfile] ")
            && text.contains("\n[size] 1400 900\n*")
            && !text.contains("[savefile]")
    },
};

/// A Verilog testbench.
pub const BENCH: FileKind = FileKind {
    comment: "//",
    has_legacy_header: |text| {
        text.starts_with("// Self-checking testbench for the core of: pipefft")
    },
};

/// A testbench's `.hex` file of stimulus or expected outputs.
pub const VECTORS: FileKind = FileKind {
    comment: "//",
    has_legacy_header: |text| {
        // A file's first line names its columns. The first two titles are for stimulus files, and
        // the last two for expected outputs, each for plain ports and for AXI4-Stream.
        let titles =
            ["// rst in_valid", "// aresetn s_axis", "// out_re out_im", "// m_axis_tdata"];
        titles.iter().any(|title| text.starts_with(title))
    },
};

impl FileKind {
    /// Returns `text`, which must end with a newline, followed by its checksum line.
    pub fn with_checksum(&self, text: &str) -> String {
        format!("{text}{}\n", self.last_line(text))
    }

    /// Finds the owner of the file at `path`, by the checksum in its last line.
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

/// Returns a comment line with the checksum of a core's Verilog. The line goes into the testbench,
/// because the core's own file must stay identical to what `pipefft gen` prints.
pub fn core_line(text: &str) -> String {
    format!("// The seal of the core: {:.16x}\n", Sha256::digest(text))
}

/// Finds the owner of the core's Verilog file at `path`, by the checksum in the testbench file
/// `bench`.
pub fn core_owner(path: &Path, bench: &Path) -> Owner {
    let bench = read(bench).unwrap_or_default();
    owner(path, |text| match text.lines().nth(1) {
        _ if bench.contains(&core_line(text)) => Owner::Pipefft,
        Some(line) if line.starts_with("// Made by pipefft ") => Owner::Unsure,
        _ => Owner::User,
    })
}

/// Finds the owner of a VCD file by its `$version` line. A VCD file has no checksum.
pub fn waveform_owner(path: &Path) -> Owner {
    owner(path, |text| match text.split_whitespace().take(2).eq(["$version", "pipefft"]) {
        true => Owner::Pipefft,
        false => Owner::User,
    })
}

/// Copies a file to the first free name of `NAME.old1`, `NAME.old2` and so on.
pub fn back_up(path: &Path) -> Result<()> {
    let mut names = (1..).map(|number| path.with_added_extension(format!("old{number}")));
    let copy = names.find(|name| name.symlink_metadata().is_err()).expect("the names never end");
    fs::copy(path, &copy).with_context(|| format!("cannot write {}", copy.display()))?;
    let (path, copy) = (path.display(), copy.display());
    console::note(format!("{path} may have been changed, and is kept as {copy}"));
    Ok(())
}

/// Reads the file, and lets `classify` find the owner from its text.
fn owner(path: &Path, classify: impl Fn(&str) -> Owner) -> Owner {
    match read(path) {
        Ok(text) => classify(&text),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Owner::Pipefft,
        Err(_) => Owner::User,
    }
}

/// Reads a file with CRLF turned into LF, because Git may have converted the line ends.
fn read(path: &Path) -> io::Result<String> {
    Ok(fs::read_to_string(path)?.replace("\r\n", "\n"))
}
