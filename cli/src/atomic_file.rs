//! Writes output files atomically: the contents go to a temporary file, which is renamed once it is
//! complete. A run that fails or is interrupted therefore leaves an existing file as it was.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use tempfile::TempPath;

use super::interrupt;

pub fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot make the folder {}", path.display()))
}

/// An output file. Dropping it without [`AtomicFile::commit`] discards what was written.
pub struct AtomicFile {
    /// The path as the user gave it, for messages.
    path: PathBuf,
    file: File,
    /// The temporary file, and the path that it is renamed to. `None` if the output is a device or
    /// a pipe, which is written directly because a rename would replace it.
    staging: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<AtomicFile> {
        AtomicFile::open(path).with_context(|| cannot_write(path))
    }

    /// Creates the file, writes `contents` and commits, all in one step.
    pub fn write(path: &Path, contents: &str) -> Result<()> {
        AtomicFile::with_contents(path, contents)?.commit()
    }

    /// Writes `contents` to a temporary file, which the caller must still commit.
    pub fn with_contents(path: &Path, contents: &str) -> Result<AtomicFile> {
        let mut file = AtomicFile::create(path)?;
        file.append(contents)?;
        Ok(file)
    }

    pub fn append(&mut self, contents: &str) -> Result<()> {
        Ok(self.write_all(contents.as_bytes())?)
    }

    /// Returns a second handle to the open file, for a writer that needs to own a `File`.
    pub fn handle(&self) -> Result<File> {
        self.file.try_clone().with_context(|| cannot_write(&self.path))
    }

    /// Renames the temporary file to its final name, unless the user has interrupted the run.
    pub fn commit(self) -> Result<()> {
        interrupt::check()?;
        let Some((temporary, target)) = self.staging else { return Ok(()) };
        let renamed = temporary.persist(target).map_err(|error| error.error);
        renamed.with_context(|| cannot_write(&self.path))
    }

    /// Adds the file's name to a write error.
    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("{}: {error}", cannot_write(&self.path)))
    }

    fn open(path: &Path) -> io::Result<AtomicFile> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            let file = File::options().write(true).open(path)?;
            return Ok(AtomicFile { path: path.to_owned(), file, staging: None });
        }
        if let Some(metadata) = &existing {
            // A rename ignores the old file's permissions, so the file is opened for writing as a
            // test. Root can open any file for writing, so the read-only flag is tested too.
            if metadata.permissions().readonly() {
                return Err(io::Error::other("the file is read-only"));
            }
            File::options().write(true).open(path)?;
        }
        let target = resolve(path)?;
        let folder = target.parent().unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        let (file, temporary) =
            builder.prefix(".pipefft-").make_in(folder, interrupt::create_temporary)?.into_parts();
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        Ok(AtomicFile { path: path.to_owned(), file, staging: Some((temporary, target)) })
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to).map_err(|error| self.named(error))
    }
}

/// Refuses outputs that would overwrite an input or one another.
pub fn check_distinct(inputs: impl IntoIterator<Item = PathBuf>, outputs: &[&Path]) -> Result<()> {
    // Existing files are compared by identity, which also finds hard links. Files that do not exist
    // yet are compared by path. Devices and pipes never count as the same, because they are not
    // replaced.
    let is_same = |a: &Path, b: &Path| match (resolve(a), resolve(b)) {
        (Ok(a), Ok(b)) if a.is_file() && b.is_file() => {
            same_file::is_same_file(a, b).unwrap_or(false)
        }
        (Ok(a), Ok(b)) => a == b && !a.exists(),
        _ => false,
    };
    for input in inputs {
        if let Some(output) = outputs.iter().find(|output| is_same(&input, output)) {
            let name = output.display();
            bail!("{name} is an input and will not be overwritten; give the output another name");
        }
    }
    for (index, output) in outputs.iter().enumerate() {
        if outputs[..index].iter().any(|earlier| is_same(earlier, output)) {
            bail!("two outputs would both be written to {}", output.display());
        }
    }
    Ok(())
}

/// Returns the absolute path with symbolic links resolved. The file need not exist, but its folder
/// must.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|error| {
        let absolute = std::path::absolute(path)?;
        match (absolute.parent(), absolute.file_name()) {
            (Some(folder), Some(name)) => Ok(folder.canonicalize()?.join(name)),
            _ => Err(error),
        }
    })
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
