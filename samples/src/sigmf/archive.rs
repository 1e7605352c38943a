//! Reads the first recording in a `.sigmf` tar archive, without unpacking the archive.
//!
//! A recording is a JSON `.sigmf-meta` file and a file of raw samples. The metadata may name that
//! data file (`dataset`).

use std::io;
use std::path::{Path, PathBuf};

use super::metadata::Metadata;
use crate::error::{Fault, refuse};
use crate::file_slice::FileSlice;
use crate::opened::OpenedFile;
use crate::options::ReadOptions;

/// The limit on the number of regular files in an archive.
const MAX_MEMBERS: usize = 65536;

pub fn open(archive: &FileSlice, options: &ReadOptions) -> Result<OpenedFile, Fault> {
    // The `tar` crate's message is dropped, because it quotes raw bytes of the file.
    let members = members(archive).map_err(|_| {
        Fault("this is no SigMF archive: it is no whole, uncompressed tar file".to_owned())
    })?;
    if members.len() > MAX_MEMBERS {
        refuse!("the archive holds more than the limit of {MAX_MEMBERS} files");
    }
    let mut recordings = members.iter().filter(|(path, _)| is_metadata(path));
    let Some((meta_path, meta)) = recordings.next() else {
        refuse!("the archive holds no .sigmf-meta file");
    };
    let metadata = Metadata::read(meta.clone())
        .map_err(|Fault(reason)| Fault(format!("its metadata, {meta_path:?}: {reason}")))?;
    let data_path = match metadata.dataset() {
        Some(name) => meta_path.with_file_name(name),
        None => meta_path.with_extension("sigmf-data"),
    };
    let Some((_, data)) = members.iter().find(|(path, _)| *path == data_path) else {
        refuse!("the archive has no plain file {data_path:?}; if it is there, unpack it with tar");
    };
    let mut opened = metadata.open(options, || Ok(data.clone()))?;
    let others = recordings.count();
    opened.notes.extend((others > 0).then(|| {
        format!(
            "read {data_path:?}, the first of {} recordings; for another, unpack the archive with tar",
            others + 1
        )
    }));
    Ok(opened)
}

/// Lists the path and contents of each regular file in the archive. The list stops at
/// `MAX_MEMBERS + 1` files, so that the caller can tell that there are too many.
fn members(archive: &FileSlice) -> io::Result<Vec<(PathBuf, FileSlice)>> {
    let mut members = Vec::new();
    for entry in tar::Archive::new(archive.clone()).entries_with_seek()? {
        let entry = entry?;
        let start = entry.raw_file_position();
        let contents = archive.part(start..start.saturating_add(entry.size()));
        if entry.header().entry_type().is_file() {
            if contents.length() < entry.size() {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            members.push((entry.path()?.into_owned(), contents));
        }
        if members.len() > MAX_MEMBERS {
            break;
        }
    }
    Ok(members)
}

/// Whether `path` is a `.sigmf-meta` file. The `._` attribute files that macOS adds to an archive
/// do not count.
fn is_metadata(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.ends_with(".sigmf-meta") && !name.starts_with("._")
}
