//! Reads SigMF recordings: a JSON `.sigmf-meta` file and a raw `.sigmf-data` file, either side by
//! side or in a tar archive.

mod archive;
mod metadata;

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::error::Fault;
use crate::file_slice::FileSlice;
use crate::format::{FileFormat, SIGNATURE_BYTES};
use crate::opened::OpenedFile;
use crate::options::ReadOptions;
use crate::source::ByteSource;
use metadata::Metadata;

/// Opens a recording. `path` names the archive, or either file of the pair.
pub fn open(path: &Path, source: ByteSource, options: &ReadOptions) -> Result<OpenedFile, Fault> {
    let has = |extension| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    let (is_pipe, named) = (matches!(source, ByteSource::Pipe(_)), source.into_file()?);
    // `of_signature` looks at the first bytes, and reports any tar archive as `Sigmf`.
    let is_tar =
        FileFormat::of_signature(&named.copy(0..SIGNATURE_BYTES)?) == Some(FileFormat::Sigmf);
    if is_pipe || is_tar || has("sigmf") {
        return archive::open(&named, options);
    }
    let meta_path = if has("sigmf-meta") { path.to_owned() } else { sibling(path, "sigmf-meta") };
    let metadata = open_file(&meta_path).and_then(Metadata::read).map_err(|Fault(reason)| {
        Fault(format!("its metadata, {}: {reason}", meta_path.display()))
    })?;
    // The metadata may name a data file (`dataset`) in place of the `.sigmf-data` file.
    let data_path = match metadata.dataset() {
        Some(name) => path.with_file_name(name),
        None if has("sigmf-data") => path.to_owned(),
        None => sibling(path, "sigmf-data"),
    };
    let in_data = |Fault(reason)| Fault(format!("its samples, {}: {reason}", data_path.display()));
    let opened = metadata.open(options, || open_file(&data_path).map_err(in_data))?;
    Ok(OpenedFile { companions: vec![meta_path, data_path], ..opened })
}

fn open_file(path: &Path) -> Result<FileSlice, Fault> {
    Ok(FileSlice::of(File::open(path)?)?)
}

/// Returns `path` with another extension: in upper case if such a file exists, and else as given.
fn sibling(path: &Path, extension: &str) -> PathBuf {
    let capitals = path.with_extension(extension.to_ascii_uppercase());
    if capitals.exists() { capitals } else { path.with_extension(extension) }
}
