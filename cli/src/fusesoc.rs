//! `pipefft fusesoc`: the generator that FuseSoC calls. It reads FuseSoC's YAML request, and writes
//! two files into the current folder: `NAME.v`, and a `NAME.core` that lists `NAME.v`.
//!
//! A `.core` file is FuseSoC's description of a package, in its CAPI 2 format.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::json;

use super::CommandStatus;
use super::atomic_file::AtomicFile;
use super::core_args::CoreArgs;

#[derive(Deserialize)]
struct GeneratorRequest {
    /// The folder of the `.core` file that calls the generator. File names are relative to this
    /// folder.
    files_root: PathBuf,
    /// The vendor:library:name:version that the generated `.core` file must have.
    vlnv: String,
    /// The FFT core's options, with the keys of pipefft's TOML config file. The key `config` may
    /// name a config file.
    parameters: Option<toml::Table>,
}

/// `path` is the file of FuseSoC's request.
pub fn run(path: &Path) -> Result<CommandStatus> {
    let text = fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let GeneratorRequest { files_root, vlnv, parameters } =
        yaml_serde::from_str(&text).with_context(|| path.display().to_string())?;
    let mut parameters = parameters.unwrap_or_default();
    // This puts `files_root` before the names of the window and filter files.
    super::config::resolve_files(&mut parameters, &files_root);
    let config = parameters.remove("config").map(|name| {
        name.as_str().map(|name| files_root.join(name)).context("config must be a file name")
    });
    // The parameters act as command-line flags, so they override the config file.
    let design = CoreArgs { config: config.transpose()?, flags: parameters }.build()?;
    let name = &design.plan.spec.name;
    AtomicFile::write(Path::new(&format!("{name}.v")), &design.verilog())?;
    let description = json!({
        "name": vlnv,
        "filesets": { "rtl": { "files": [format!("{name}.v")], "file_type": "verilogSource" } },
        "targets": { "default": { "filesets": ["rtl"] } },
    });
    let core_file = format!("CAPI=2:\n{}", yaml_serde::to_string(&description)?);
    AtomicFile::write(Path::new(&format!("{name}.core")), &core_file)?;
    Ok(CommandStatus::Done)
}
