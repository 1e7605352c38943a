//! A file that appears under its name only when it is complete.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use tempfile::TempPath;

use super::interrupt;

pub fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot make the folder {}", path.display()))
}

pub struct AtomicFile {
    path: PathBuf,
    file: File,
    /// Where it grows, and what it replaces. `None` for a device or a pipe, which has no old
    /// contents to keep and must not be replaced.
    staging: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<AtomicFile> {
        AtomicFile::open(path).with_context(|| cannot_write(path))
    }

    pub fn write(path: &Path, contents: &str) -> Result<()> {
        AtomicFile::with_contents(path, contents)?.commit()
    }

    /// Complete, but not yet under its name.
    pub fn with_contents(path: &Path, contents: &str) -> Result<AtomicFile> {
        let mut file = AtomicFile::create(path)?;
        file.append(contents)?;
        Ok(file)
    }

    pub fn append(&mut self, contents: &str) -> Result<()> {
        Ok(self.write_all(contents.as_bytes())?)
    }

    pub fn handle(&self) -> Result<File> {
        self.file.try_clone().with_context(|| cannot_write(&self.path))
    }

    pub fn commit(self) -> Result<()> {
        interrupt::check()?;
        let Some((temporary, target)) = self.staging else { return Ok(()) };
        let renamed = temporary.persist(target).map_err(|error| error.error);
        renamed.with_context(|| cannot_write(&self.path))
    }

    fn open(path: &Path) -> io::Result<AtomicFile> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|about| !about.is_file()) {
            let file = File::options().write(true).open(path)?;
            return Ok(AtomicFile { path: path.to_owned(), file, staging: None });
        }
        if let Some(about) = &existing {
            // A rename would get past the file's own permissions, and root past any.
            if about.permissions().readonly() {
                return Err(io::Error::other("the file is read-only"));
            }
            File::options().write(true).open(path)?;
        }
        let target = resolve(path)?;
        let folder = target.parent().unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        let (file, temporary) =
            builder.prefix(".pipefft-").make_in(folder, interrupt::create_temporary)?.into_parts();
        if let Some(about) = existing {
            file.set_permissions(about.permissions())?;
        }
        Ok(AtomicFile { path: path.to_owned(), file, staging: Some((temporary, target)) })
    }
}

/// Errors name the file.
impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let named = |error: io::Error| {
            io::Error::new(error.kind(), format!("{}: {error}", cannot_write(&self.path)))
        };
        self.file.write(bytes).map_err(named)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Refuses outputs that would overwrite an input or one another.
pub fn check_distinct(inputs: impl IntoIterator<Item = PathBuf>, outputs: &[&Path]) -> Result<()> {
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

/// The absolute path without links, of a file that need not exist.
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
