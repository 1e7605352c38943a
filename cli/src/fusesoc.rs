//! `pipefft fusesoc`: answers a FuseSoC generator request with a core and its `.core` file.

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
    /// The folder of the `.core` file that asks.
    files_root: PathBuf,
    vlnv: String,
    parameters: Option<toml::Table>,
}

pub fn run(path: &Path) -> Result<CommandStatus> {
    let text = fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let GeneratorRequest { files_root, vlnv, parameters } =
        yaml_serde::from_str(&text).with_context(|| path.display().to_string())?;
    let mut parameters = parameters.unwrap_or_default();
    super::config::resolve_files(&mut parameters, &files_root);
    let config = parameters.remove("config").map(|name| {
        name.as_str().map(|name| files_root.join(name)).context("config must be a file name")
    });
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
