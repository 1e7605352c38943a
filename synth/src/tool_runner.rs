//! Finds the synthesis tools, and runs them in one working folder.
//!
//! A tool is either a native program or a YoWASP build, which is WebAssembly installed with pip.
//! YoWASP builds can open only relative paths, so every file that a tool needs is written into the
//! folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::Duration;

use fs_err::{self as fs, File};
use pipefft_rtl::{Circuit, verilog};
use serde::de::DeserializeOwned;
use strum::{Display, EnumString, VariantNames};

use crate::version::Version;
use crate::{Family, SynthError};

/// How often a running tool is checked for its end and for an interrupt.
const POLL: Duration = Duration::from_millis(10);
const LOG_TAIL_LINES: usize = 15;
/// The names of all files that any flow writes, without trailing numbers and extensions.
const FILE_STEMS: [&str; 11] = [
    "cells",
    "core",
    "flip_flops",
    "mapped",
    "mapping",
    "models",
    "netlist",
    "pins",
    "place",
    "synthesis",
    "timing",
];

/// Which builds of the tools to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Toolset {
    /// Prefers YoWASP builds, which are usually newer. Yosys and nextpnr are taken from the same
    /// kind of build whenever both are installed in that kind.
    #[default]
    Auto,
    Native,
    Yowasp,
}

/// An external program. `name` is its native command, and `has_yowasp` tells whether there is also
/// a `yowasp-<name>`.
#[derive(Clone, Copy)]
pub(crate) struct Tool {
    pub name: &'static str,
    /// `None` if Debian has no package of it.
    pub debian_package: Option<&'static str>,
    pub has_yowasp: bool,
    pub version_flag: &'static str,
}

pub(crate) const YOSYS: Tool =
    Tool { name: "yosys", debian_package: Some("yosys"), has_yowasp: true, version_flag: "-V" };

/// The oldest Yosys that the flows are tested with, which is Debian 12's.
pub(crate) const OLDEST_YOSYS: Version = Version(0, 23);

/// Runs tools in a working folder, and collects their versions and notes for the user.
pub struct ToolRunner<'a> {
    folder: &'a Path,
    toolset: Toolset,
    announce: &'a dyn Fn(&str),
    is_interrupted: fn() -> bool,
    /// Set if native and YoWASP builds are mixed. The text is shown as a likely cause if a tool
    /// fails.
    mismatch: Option<String>,
    /// Each tool that was used, with its version.
    pub versions: Vec<(&'static str, String)>,
    /// Remarks for the user, such as a workaround that was applied.
    pub notes: BTreeSet<String>,
}

impl<'a> ToolRunner<'a> {
    /// `announce` is called with a description of each step as it starts. A running tool is killed
    /// once `is_interrupted` returns true.
    pub fn new(
        folder: &'a Path,
        toolset: Toolset,
        announce: &'a dyn Fn(&str),
        is_interrupted: fn() -> bool,
    ) -> Result<ToolRunner<'a>, SynthError> {
        check_is_free(folder)?;
        let (versions, notes) = Default::default();
        Ok(ToolRunner {
            folder,
            toolset,
            announce,
            is_interrupted,
            mismatch: None,
            versions,
            notes,
        })
    }

    pub(crate) fn write(&self, name: &str, contents: &str) -> Result<(), SynthError> {
        Ok(fs::write(self.folder.join(name), contents)?)
    }

    pub(crate) fn read(&self, name: &str) -> Result<String, SynthError> {
        Ok(String::from_utf8_lossy(&fs::read(self.folder.join(name))?).into_owned())
    }

    pub(crate) fn read_json<T: DeserializeOwned>(&self, name: &str) -> Result<T, SynthError> {
        serde_json::from_str(&self.read(name)?).map_err(|_| SynthError::Output("a JSON report"))
    }

    /// Returns the path of the tool's program on `PATH`, in a build that the toolset allows.
    pub(crate) fn find(&self, tool: Tool) -> Result<PathBuf, SynthError> {
        let yowasp = format!("yowasp-{}", tool.name);
        let (apt, pip) = (
            tool.debian_package
                .map_or(format!("a build of {} from its source", tool.name), |name| {
                    format!("`sudo apt-get install {name}`")
                }),
            format!("`pip install {yowasp}`"),
        );
        let (names, advice) = match self.toolset {
            Toolset::Auto if tool.has_yowasp => {
                (vec![&yowasp[..], tool.name], format!("{pip} or {apt}"))
            }
            Toolset::Yowasp if tool.has_yowasp => (vec![&yowasp[..]], pip),
            _ => (vec![tool.name], apt),
        };
        let found = names.iter().find_map(|name| which::which(name).ok());
        let found =
            found.ok_or_else(|| SynthError::Missing { what: names.join(" or "), advice })?;
        Ok(std::path::absolute(found)?)
    }

    /// Chooses native or YoWASP builds for two tools that read each other's files, and notes a
    /// mismatch if no kind has both tools.
    pub(crate) fn match_builds(&mut self, tools: [Tool; 2]) -> Result<(), SynthError> {
        tools.iter().try_for_each(|&tool| self.find(tool).map(drop))?;
        if self.toolset != Toolset::Auto {
            return Ok(());
        }
        for toolset in [Toolset::Yowasp, Toolset::Native] {
            self.toolset = toolset;
            if tools.iter().all(|&tool| self.find(tool).is_ok()) {
                return Ok(());
            }
        }
        self.toolset = Toolset::Auto;
        let [first, second] = tools.map(|tool| tool.name);
        self.mismatch = Some(format!(
            "only one of {first} and {second} is a YoWASP build, so their versions may not go \
             together; `pip install yowasp-{first} yowasp-{second}` gives a pair"
        ));
        self.notes.extend(self.mismatch.clone());
        Ok(())
    }

    /// Writes `circuit` to `core.v`, and runs `script` as `<name>.ys`. `step` describes the run for
    /// the user.
    pub(crate) fn yosys(
        &mut self,
        circuit: &Circuit,
        name: &str,
        step: &str,
        script: &str,
    ) -> Result<(), SynthError> {
        let file = format!("{name}.ys");
        self.write("core.v", &verilog::emit(circuit))?;
        self.write(&file, script)?;
        self.run(YOSYS, name, step, &format!("-s {file}"))
    }

    /// Runs a tool with `arguments`, which are split at spaces. The command is saved in `<name>.sh`
    /// and its output in `<name>.log`. `step` describes the run for the user.
    pub(crate) fn run(
        &mut self,
        tool: Tool,
        name: &str,
        step: &str,
        arguments: &str,
    ) -> Result<(), SynthError> {
        let program = self.find(tool)?;
        (self.announce)(&format!("{}: {step}", tool.name));
        self.version(tool)?;
        let command = program.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.write(&format!("{name}.sh"), &format!("{command} {arguments}\n"))?;
        let log_name = format!("{name}.log");
        let log = File::create(self.folder.join(&log_name))?.into_file();
        let mut process = Command::new(&program);
        process
            .args(arguments.split(' '))
            .current_dir(self.folder)
            .stdin(Stdio::null())
            .stdout(log.try_clone()?)
            .stderr(log);
        if self.wait(process.spawn()?)?.success() {
            return Ok(());
        }
        let log = self.read(&log_name)?;
        let lines: Vec<&str> = log.lines().collect();
        Err(SynthError::Tool {
            program: command,
            hint: self.mismatch.as_ref().map_or(String::new(), |cause| format!(" ({cause})")),
            tail: lines[lines.len().saturating_sub(LOG_TAIL_LINES)..].join("\n"),
        })
    }

    /// Waits for a tool, and kills it on an interrupt. Ctrl-C reaches the tool directly, but a
    /// SIGTERM that is sent to pipefft does not.
    fn wait(&self, mut tool: Child) -> Result<ExitStatus, SynthError> {
        loop {
            if let Some(status) = tool.try_wait()? {
                return Ok(status);
            }
            if (self.is_interrupted)() {
                tool.kill()?;
            }
            thread::sleep(POLL);
        }
    }

    /// Refuses a Yosys that is older than `oldest`. A Yosys whose version cannot be read is
    /// accepted.
    pub(crate) fn require_yosys(
        &mut self,
        oldest: Version,
        family: Family,
    ) -> Result<(), SynthError> {
        let found = self.version(YOSYS)?;
        if Version::parse(&found).is_some_and(|found| found < oldest) {
            let program = self.find(YOSYS)?;
            return Err(SynthError::TooOld { family, oldest: oldest.to_string(), program, found });
        }
        Ok(())
    }

    /// Returns the tool's version number, or "unknown". Each tool is asked only once.
    pub(crate) fn version(&mut self, tool: Tool) -> Result<String, SynthError> {
        if let Some((_, version)) = self.versions.iter().find(|(name, _)| *name == tool.name) {
            return Ok(version.clone());
        }
        let output =
            Command::new(self.find(tool)?).arg(tool.version_flag).stdin(Stdio::null()).output()?;
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let mut words = text.split([' ', '\n', '(', ')', '-']);
        let version = words
            .find(|word| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.'))
            .unwrap_or("unknown");
        self.versions.push((tool.name, version.to_owned()));
        Ok(version.to_owned())
    }
}

/// Refuses a folder with files that a flow could overwrite, unless those files are from an earlier
/// run. An earlier run is recognized by its Yosys script, and by the header of its generated
/// Verilog.
fn check_is_free(folder: &Path) -> Result<(), SynthError> {
    let holds = |name: &str, words: &str| {
        fs::read_to_string(folder.join(name)).is_ok_and(|text| text.contains(words))
    };
    if holds("synthesis.ys", "read_verilog core.v") && holds("core.v", "// Made by pipefft ") {
        return Ok(());
    }
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        if path.is_file() && FILE_STEMS.contains(&stem.trim_end_matches(char::is_numeric)) {
            return Err(SynthError::Occupied(path));
        }
    }
    Ok(())
}
