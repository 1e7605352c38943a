//! Runs Yosys and ABC in a scratch folder, with a time limit for each run.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use fs_err::{self as fs, File};
use tempfile::TempDir;

use crate::ProveError;

/// How often a running tool is checked for its end, the time limit and an interrupt.
const POLL: Duration = Duration::from_millis(4);
const LOG_TAIL_LINES: usize = 15;

/// The paths of Yosys and of the model checker ABC, and the folder in which they run. The folder is
/// deleted when this value is dropped.
pub struct Tools<'a> {
    folder: TempDir,
    yosys: PathBuf,
    abc: PathBuf,
    is_interrupted: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Tools<'a> {
    /// Finds both programs on the `PATH`, and makes the folder. `is_interrupted` is polled during
    /// each run. If it returns true, the program is killed and the run fails.
    pub fn find(is_interrupted: &'a (dyn Fn() -> bool + Sync)) -> Result<Tools<'a>, ProveError> {
        // `names` are the alternative names of one program.
        let find = |names: &[&'static str]| {
            let found = names.iter().find_map(|name| which::which(name).ok());
            Ok::<_, ProveError>(std::path::absolute(found.ok_or(ProveError::Missing(names[0]))?)?)
        };
        let (yosys, abc) = (find(&["yosys"])?, find(&["yosys-abc", "berkeley-abc"])?);
        Ok(Tools { folder: tempfile::tempdir()?, yosys, abc, is_interrupted })
    }

    /// Writes the file `name` in the scratch folder.
    pub fn write(&self, name: &str, text: &str) -> Result<(), ProveError> {
        Ok(fs::write(self.folder.path().join(name), text)?)
    }

    /// Reads the file `name` from the scratch folder.
    pub fn read(&self, name: &str) -> Result<String, ProveError> {
        Ok(String::from_utf8_lossy(&fs::read(self.folder.path().join(name))?).into_owned())
    }

    /// Runs a Yosys script, and returns whether it finished in time. `name` is the stem of the
    /// script's and the log's file names.
    pub fn yosys(&self, name: &str, script: &str, limit: Duration) -> Result<bool, ProveError> {
        let file = format!("{name}.ys");
        self.write(&file, script)?;
        Ok(self.run(&self.yosys, name, &["-q", "-s", &file], limit)?.is_some())
    }

    /// Runs ABC and returns its output, which is empty if time ran out. `name` is the stem of the
    /// log's file name.
    pub fn abc(&self, name: &str, commands: &str, limit: Duration) -> Result<String, ProveError> {
        // `-s` keeps ABC from reading the user's start-up file.
        Ok(self.run(&self.abc, name, &["-s", "-c", commands], limit)?.unwrap_or_default())
    }

    /// Runs `program`, and returns its output, or `None` if it was killed at the time limit.
    fn run(
        &self,
        program: &Path,
        name: &str,
        arguments: &[&str],
        limit: Duration,
    ) -> Result<Option<String>, ProveError> {
        let (log_name, start) = (format!("{name}.log"), Instant::now());
        let log = File::create(self.folder.path().join(&log_name))?.into_file();
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.folder.path()).stdin(Stdio::null());
        let mut child = command.stdout(log.try_clone()?).stderr(log).spawn()?;
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break Some(status);
            }
            if (self.is_interrupted)() || start.elapsed() > limit {
                child.kill()?;
                child.wait()?;
                break None;
            }
            thread::sleep(POLL);
        };
        if (self.is_interrupted)() {
            return Err(ProveError::Interrupted);
        }
        let log = self.read(&log_name)?;
        if status.is_some_and(|status| !status.success()) {
            let lines = Vec::from_iter(log.lines());
            let tail = lines[lines.len().saturating_sub(LOG_TAIL_LINES)..].join("\n");
            return Err(ProveError::Tool { program: program.display().to_string(), tail });
        }
        Ok(status.map(|_| log))
    }
}
