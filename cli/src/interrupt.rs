//! Ends a run on Ctrl-C, SIGTERM or SIGHUP, and leaves no temporary file.
//!
//! Long loops poll [`is_requested`] and return an error, which also stops their child processes. If
//! the program is still running after [`GRACE_PERIOD`], a watchdog thread removes the temporary
//! files and exits.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{process, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use tempfile::TempDir;

use super::console;

/// 128 + SIGINT, as shells report a program that Ctrl-C has ended.
pub const EXIT_STATUS: u8 = 130;
/// How often the watchdog thread looks whether a signal has come.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long the main thread gets to stop by itself after a signal.
const GRACE_PERIOD: Duration = Duration::from_millis(300);

/// Set by the signal handlers.
static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static TEMPORARY_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Installs the signal handlers and starts the watchdog thread. Returns the folder in which the
/// `tempfile` crate will make its files. Dropping the `TempDir` deletes the folder.
pub fn watch() -> Option<TempDir> {
    for signal in [SIGINT, SIGTERM].into_iter().chain(hangup()) {
        // If no handler can be installed, the signal kills the program. Temporary files then
        // remain, but no output file is left half written.
        let _ = signal_hook::flag::register(signal, REQUESTED.clone());
    }
    let scratch = tempfile::Builder::new().prefix("pipefft-").tempdir().ok();
    let path = scratch.as_ref().map(|folder| folder.path().to_owned());
    path.iter().for_each(|path| drop(tempfile::env::override_temp_dir(path)));
    thread::spawn(move || end_when_requested(path.as_deref()));
    scratch
}

pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

/// Returns an error if a signal has asked the program to stop.
pub fn check() -> anyhow::Result<()> {
    anyhow::ensure!(!is_requested(), "interrupted");
    Ok(())
}

/// Creates a file that the watchdog thread will remove, unless the file has been renamed by then.
pub fn create_temporary(path: &Path) -> io::Result<fs::File> {
    let mut files = temporary_files();
    let file = fs::File::create_new(path)?;
    files.push(path.to_owned());
    Ok(file)
}

fn temporary_files() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The watchdog thread. `scratch` is the folder that [`watch`] made.
fn end_when_requested(scratch: Option<&Path>) {
    while !is_requested() {
        thread::sleep(POLL_INTERVAL);
    }
    thread::sleep(GRACE_PERIOD);
    // The lock is held until the exit, so that no other thread can create another file.
    let files = temporary_files();
    files.iter().for_each(|path| drop(fs::remove_file(path)));
    scratch.into_iter().for_each(|path| drop(fs::remove_dir_all(path)));
    console::error("interrupted");
    process::exit(EXIT_STATUS.into());
}

/// Returns SIGHUP, or `None` if that signal is ignored, as under `nohup`. Installing a handler
/// would undo `nohup`.
#[cfg(unix)]
fn hangup() -> Option<i32> {
    use signal_hook::consts::SIGHUP;
    use std::io::IsTerminal;

    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let is_ignored = match ignored.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()) {
        // In the mask of ignored signals, signal number n has bit n - 1.
        Some(mask) => mask >> (SIGHUP - 1) & 1 == 1,
        // Without /proc, guess from standard error, which `nohup` redirects away from the terminal.
        None => !io::stderr().is_terminal(),
    };
    (!is_ignored).then_some(SIGHUP)
}

#[cfg(not(unix))]
fn hangup() -> Option<i32> {
    None
}
