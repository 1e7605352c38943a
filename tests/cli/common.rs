//! Helpers that run the `pipefft` program in a temporary folder, and build its input files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

/// An empty folder to run the program in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Returns the names of the folder's files, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Returns the command `pipefft ARGUMENTS`. The arguments are split as a shell would split
    /// them.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pipefft"));
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command
    }

    /// Runs `pipefft synth` and returns its JSON. The YoWASP (WebAssembly) builds of Yosys and
    /// nextpnr, whose versions are pinned in `.venv`, come first on the PATH.
    pub fn pinned_synth(&self, flags: &str) -> Value {
        let mut command = self.command(&format!("synth {flags} --json"));
        let output = command.env("PATH", path_after([in_checkout(".venv/bin")])).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(0),
            "{flags}: {}",
            text(&[output.stdout, output.stderr].concat())
        );
        serde_json::from_slice(&output.stdout).unwrap()
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Runs `pipefft`, asserts success, and returns its standard output and standard error.
    pub fn ok(&self, arguments: &str) -> (String, String) {
        let output = self.run(arguments);
        let printed = (text(&output.stdout), text(&output.stderr));
        assert_eq!(output.status.code(), Some(0), "{arguments}: {printed:?}");
        printed
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json")).0).unwrap()
    }

    /// Asserts that the run ends with status 2 (an error) and `message`, prints nothing on standard
    /// output, and leaves no file behind.
    pub fn refuses(&self, arguments: &str, message: &str) {
        let before = self.names();
        let output = self.run(arguments);
        let error = text(&output.stderr);
        assert_eq!(
            (output.status.code(), &*text(&output.stdout)),
            (Some(2), ""),
            "{arguments}: {error}"
        );
        assert!(error.contains(message) && !error.contains("panicked"), "{arguments}: {error}");
        assert_eq!(self.names(), before, "{arguments}");
    }
}

/// Resolves `path` against the root of this repository.
pub fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Returns the inherited PATH, with `folders` put at its start.
pub fn path_after(folders: impl IntoIterator<Item = PathBuf>) -> OsString {
    let inherited = env::var_os("PATH").unwrap();
    env::join_paths(folders.into_iter().chain(env::split_paths(&inherited))).unwrap()
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Returns `samples` samples of a strong and a weak tone, as 16-bit I and Q.
pub fn capture(samples: usize) -> Vec<[i16; 2]> {
    let part = |t: usize, phase: f64| {
        (20000.0 * (0.3 * t as f64 + phase).cos() + 900.0 * (1.9 * t as f64 + phase).cos()) as i16
    };
    (0..samples).map(|t| [part(t, 0.0), part(t, -1.5)]).collect()
}

/// Encodes a `.cs16` file: raw 16-bit little-endian I and Q.
pub fn cs16(samples: &[[i16; 2]]) -> Vec<u8> {
    samples.iter().flatten().flat_map(|part| part.to_le_bytes()).collect()
}

/// Builds a 16-bit PCM WAV file at 8 kHz. `samples` has the channels interleaved.
pub fn wav(channels: u16, samples: &[i16]) -> Vec<u8> {
    let data = Vec::from_iter(samples.iter().flat_map(|sample| sample.to_le_bytes()));
    // The format chunk: PCM, channels, rate (two words), bytes per second (two words, left at 0),
    // bytes per row and bits per sample.
    let words = [1, channels, 8000, 0, 0, 0, 2 * channels, 16].map(u16::to_le_bytes).concat();
    let size = |bytes: usize| (bytes as u32).to_le_bytes();
    [
        b"RIFF",
        &size(36 + data.len())[..],
        b"WAVEfmt ",
        &size(16),
        &words,
        b"data",
        &size(data.len()),
        &data,
    ]
    .concat()
}
